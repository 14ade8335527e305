"""Figure 2: the damping of the homogeneous mode."""

from typing import Any

import numpy as np

from diracsea import Estimate, fit_damping
from diracsea.plot.style import COLOURS, legend_above, page
from diracsea.run import Array

from .free_fermions import linear_response, momenta
from .study import TIME, TWIN, Study

G = 0.5
MU2 = 0.25
RATE = G ** 2 / 16


def draw_envelope(axes: Any, time: Array, rate: float, label: str) -> None:
    for sign in (1, -1):
        axes.plot(time, sign * np.exp(-rate * time), color=COLOURS[1], linestyle="--",
                  label=label if sign > 0 else None)
    axes.set(xlabel=TIME, ylabel="mean field Φ(t) / Φ(0)", xlim=(0, time[-1]))
    legend_above(axes)


def make(study: Study) -> Any:
    small = {"lattice.size": [256, 256], "time.end": 100}
    run = study.run(quick=small)
    twin = study.run("classical", {**TWIN, "lattice.size": [8, 8]}, small)  # it stays homogeneous
    time, phi = run.history("phi_mean")
    levels = np.hypot(*np.sin(momenta(run.setting("lattice.size.0"))))
    energy, count = np.unique(levels.round(12), return_counts=True)
    theory = linear_response(time, energy, G ** 2 * count / (4 * levels.size), MU2)
    window = (10, min(150, time[-1]))  # after the start's transient, and well above the noise
    for name, values in (("run", phi), ("linear response", theory)):
        fit = fit_damping(time, values, window=window)
        study.report(f"rate / (g²/16), {name}",
                     Estimate(fit.rate.value / RATE, fit.rate.error / RATE))
        study.report(f"frequency, {name}", fit.frequency)
    study.report("rms difference from linear response / Φ(0)",
                 np.sqrt(np.mean((phi / phi[0] - theory) ** 2)))

    figure, (axes,) = page(1, 1, 8, 4)
    axes.plot(time, twin.series["phi_mean"] / phi[0], color="0.82", linewidth=0.8,
              label="classical twin")
    axes.plot(time, phi / phi[0], color=COLOURS[0], label=f"g = {G}")
    draw_envelope(axes, time, RATE, "± exp(−g² t / 16)")
    return figure
