"""Figure 2: the damping of the homogeneous mode."""

from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from diracsea import Estimate, fit_damping
from diracsea.plot.style import COLOURS, page
from diracsea.run import Array

from .free_fermions import momenta
from .study import COUPLING, TIME, Study

G = 0.5
MU2 = 0.25
RATE = G ** 2 / 16


def linear_response(time: Array, extent: int) -> Array:
    """Φ(t) / Φ(0) for a vanishing amplitude and an infinite ensemble, on this lattice.

    The current y of a mode of energy E obeys y'' = -4 E² y + 4 E Φ, and starts at rest at 0 in the
    free vacuum. The counterterm takes out its static value Φ / E.
    """
    levels = np.sqrt(np.sum(np.sin(momenta(extent)) ** 2, axis=0))
    energy, count = np.unique(levels.round(12), return_counts=True)
    weight = G ** 2 * count / (4 * extent ** 2)

    def derivative(_: float, state: Array) -> Array:
        position, velocity = state.reshape(2, -1)
        phi, current = position[0], position[1:]
        force = -MU2 * phi + np.sum(weight * (current - phi / energy))
        return np.concatenate([velocity, [force], 4 * energy * (phi - energy * current)])

    start = np.zeros(2 * (energy.size + 1))
    start[0] = 1
    solution = solve_ivp(derivative, (0, time[-1]), start, "DOP853", time, rtol=1e-7, atol=1e-7)
    return np.asarray(solution.y[0])


def make(study: Study) -> Any:
    scan = study.scan(quick={"lattice.size": [256, 256], "time.end": 100})
    (twin,), (run,) = scan.runs({COUPLING: 0}), scan.runs({COUPLING: G})
    time, phi = run.history("phi_mean")
    theory = linear_response(time, run.setting("lattice.size.0"))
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
    for sign in (1, -1):
        axes.plot(time, sign * np.exp(-RATE * time), color=COLOURS[1], linestyle="--",
                  label="± exp(−g² t / 16)" if sign > 0 else None)
    axes.set(xlabel=TIME, ylabel="mean field Φ(t) / Φ(0)", xlim=(0, time[-1]))
    axes.legend(loc="upper right", framealpha=1)
    return figure
