"""Example: a cold electroweak transition, and its Chern-Simons number."""

from typing import Any

import numpy as np

from diracsea.plot.style import COLOURS, page

from .study import Study, seeds


def make(study: Study) -> Any:
    runs = study.scan(quick={"lattice.size": [24] * 3, "lattice.spacing": 0.7, "time.end": 20,
                             "scan.seed": seeds(2)}).runs()
    mu2, quartic = (runs[0].setting(f"scalar.potential.{key}") for key in ("mu2", "lambda"))
    released = 1.5 * mu2 ** 2 / quartic
    time = runs[0].history("phi_squared")[0]

    def of_all(name: str) -> Any:
        return np.array([run.history(name)[1] for run in runs])

    higgs = of_all("phi_squared") * quartic / (-6 * mu2)
    electric, magnetic = (of_all(f"energy_su2_{part}").mean(axis=0) / released
                          for part in ("electric", "magnetic"))
    numbers = of_all("su2_chern_simons")
    study.report("mean |phi|^2 / vev^2 at the end", higgs[:, -10:].mean())
    study.report("fraction of the energy in the gauge field at the end", (electric + magnetic)[-1])
    study.report("rms Chern-Simons number at the end", np.sqrt(np.mean(numbers[:, -1] ** 2)))
    study.report("largest drift of the energy", np.ptp(of_all("energy_total"), 1).max() / released)
    study.report("largest violation of Gauss's law", of_all("gauss_violation").max())

    figure, panels = page(1, 3, 4, 3.4)
    for index, run in enumerate(runs):
        colour = COLOURS[index % len(COLOURS)]
        panels[0].plot(time, higgs[index], color=colour, label=f"seed {run.setting('seed')}")
        panels[2].plot(time, numbers[index], color=colour)
    panels[1].plot(time, electric, color="black", label="electric")
    panels[1].plot(time, magnetic, color="black", linestyle="--", label="magnetic")
    labels = ("mean |Φ|² / v²", "gauge energy / energy released", "Chern–Simons number")
    for panel, label in zip(panels, labels):
        panel.set(xlabel="time × Higgs mass", ylabel=label)
    panels[0].legend()
    panels[1].legend()
    return figure
