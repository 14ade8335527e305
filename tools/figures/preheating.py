"""Example: fermionic preheating from an oscillating field."""

import math
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from diracsea import Run
from diracsea.plot.style import COLOURS, page
from diracsea.run import Array

from .free_fermions import shell_energy
from .study import COUPLING, MOMENTUM, TIME, Study

HIGHEST_K = 0.5


def two_level_occupation(run: Run, k: Array, time: float) -> Array:
    """Each momentum alone, with H = p σx + M(t) σz in the run's own mean field."""
    mass = CubicSpline(run.series["time"], -run.setting(COUPLING) * run.series["phi_mean"])
    p = shell_energy(k)

    def precession(t: float, state: Array) -> Array:
        x, y, z = state.reshape(3, -1)
        return np.concatenate([-2 * mass(t) * y, 2 * (mass(t) * x - p * z), 2 * p * y])

    def upper_level(t: float) -> Array:
        return np.asarray(np.array([p, 0 * p, mass(t) + 0 * p]) / np.hypot(p, mass(t)))

    end = solve_ivp(precession, (0, time), -upper_level(0).ravel(), "DOP853", rtol=1e-7).y[:, -1]
    return np.asarray((1 + np.sum(end.reshape(3, -1) * upper_level(time), axis=0)) / 2)


def make(study: Study) -> Any:
    run = study.run(quick={"lattice.size": [128, 128]})
    period = 2 * math.pi / math.sqrt(run.setting("scalar.potential.mu2"))
    figure, (spectrum, density) = page(1, 2, 4.8, 3.7)
    fine = np.linspace(0, HIGHEST_K, 400)
    for colour, marker, time in zip(COLOURS, "os", (30, 120)):
        k, n = run.spectrum("fermion_occupation", time)
        _, error = run.spectrum("fermion_occupation_error", time)
        k, n, error = (values[k < HIGHEST_K] for values in (k, n, error))
        study.report(f"rms difference from the two-level equation at t = {time}",
                     np.sqrt(np.mean((n - two_level_occupation(run, k, time)) ** 2)))
        spectrum.errorbar(k, n, error, fmt=marker, color=colour, markersize=3, linewidth=0.8,
                          label=f"after {time / period:.1f} periods")
        spectrum.plot(fine, two_level_occupation(run, fine, time), color=colour, linewidth=0.8)
    spectrum.set(xlabel=MOMENTUM, ylabel="fermion occupation")
    spectrum.legend(title="lines: the two-level equation")
    density.plot(*run.history("fermion_density"), "o-", color=COLOURS[0], markersize=3.5)
    density.set(xlabel=TIME, ylabel="fermion number density × a²")
    return figure
