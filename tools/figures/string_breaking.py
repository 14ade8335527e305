"""Example: the flux string between two static charges breaks, in 1+1."""

from typing import Any

import numpy as np

from diracsea.plot.style import COLOURS, page

from .study import Study, first_zero

TIME = "time m t"
QUICK = {"lattice.size": [256], "lattice.spacing": 0.2, "time.step": 0.1, "time.end": 8,
         "output.series_every": 2, "output.snapshots_every": 1}


def make(study: Study) -> Any:
    figure, (field, charge, middle) = page(1, 3, 4.3, 4.2)
    for length, colour in zip((0.8, 4, 16), COLOURS):
        run = study.run(f"{length:g}", {"gauge.u1.initial.0.constants.length": length}, QUICK)
        snapshots = run.snapshots()
        times = np.array([snapshot.time for snapshot in snapshots])
        electric = np.array([snapshot.read("u1_electric_x") for snapshot in snapshots])
        electric /= run.setting("gauge.u1.coupling")
        centre = electric[:, electric.shape[1] // 2]
        middle.plot(times, centre, color=colour, label=f"m d = {length:g}")
        study.report(f"E / e in the middle, mean of the second half, d = {length:g}",
                     centre[times.size // 2:].mean())
        study.report(f"its least value, d = {length:g}", centre.min())
    study.report("time at which the longest string's E reverses", first_zero(times, centre))
    study.report("largest violation of Gauss's law", run.series["gauss_violation"].max())
    middle.axhline(0, color="grey", linewidth=0.5)
    middle.set(xlabel=TIME, ylabel="E / e midway between the charges")
    middle.set_ylim(top=1.3)
    middle.legend(loc="upper center", ncol=3, columnspacing=0.8, handlelength=1.2)

    x = snapshots[0].spacing * (np.arange(electric.shape[1]) - electric.shape[1] / 2)
    density = np.array([snapshot.read("vector_density") for snapshot in snapshots])
    for axes, values, label, limit in ((field, electric, "E / e", 1),
                                       (charge, density, "fermions' charge density / e m", 0.4)):
        mesh = axes.contourf(x, times, values, limit * np.linspace(-1.025, 1.025, 42),
                             cmap="RdBu_r", extend="both")
        figure.colorbar(mesh, ax=axes, label=label, location="top",
                        ticks=np.linspace(-limit, limit, 5))
        axes.set(xlabel="position m x", ylabel=TIME)
    return figure
