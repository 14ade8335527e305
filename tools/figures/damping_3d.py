"""The damping rate in 3+1, and the steps that lead to it from the paper's formula."""

import math
from typing import Any, Sequence

import numpy as np

from diracsea import DampingFit, Run, average, fit_damping, jackknife
from diracsea.plot.style import COLOURS, page
from diracsea.run import Array

from .damping import draw_envelope
from .free_fermions import linear_response
from .study import Study, seeds

ENDLESS = 512  # an extent whose levels are dense beside WIDTH
WIDTH = 0.06  # how far above the real axis the self-energy is summed


def sea(extent: int, g: float) -> tuple[Array, Array]:
    """Energies and weights for `linear_response`: one naive flavour, in narrow bins of energy."""
    squares = np.sin((2 * np.arange(extent // 4) + 1) * math.pi / extent) ** 2  # a quarter repeats
    levels = np.sqrt(np.add.outer(np.add.outer(squares, squares), squares)).ravel()
    bins = (4000 * levels).astype(int)
    count, total = np.bincount(bins), np.bincount(bins, levels)
    used = count > 0
    return total[used] / count[used], g ** 2 * count[used] / (4 * levels.size)


def golden_rule(frequency: float, g: float) -> float:
    """The rate for the energy |sin p|: the paper's, times the shell's mean of dp / d(sin p)."""
    height, angle = np.meshgrid(*2 * [(np.arange(64) + 0.5) / 64])
    across = np.sqrt(1 - height ** 2)
    directions = [height, across * np.cos(math.pi * angle), across * np.sin(math.pi * angle)]
    cosines = np.sqrt(1 - (frequency / 2 * np.array(directions)) ** 2)
    return g ** 2 * frequency / (16 * math.pi) * float(np.mean(1 / cosines.prod(axis=0)))


def wave_function_renormalisation(energy: Array, weight: Array, mass: float) -> float:
    return 1 - float(np.sum(weight * energy ** 2 / np.hypot(energy, mass) ** 5)) / 4


def pole(g: float, mu: float, mass: float) -> complex:
    """Frequency - i rate on an endless lattice: the root of Z Ω² + Π(Ω) = μ².

    It lies below the cut of the self-energy Π, so a polynomial continues Π from above.
    """
    energy, weight = sea(ENDLESS, g)
    points = mu * np.linspace(0.7, 1.3, 13) + 1j * WIDTH
    square = points[:, None] ** 2
    self_energy = np.sum(weight / energy * square / (4 * energy ** 2 - square), axis=1)
    z = wave_function_renormalisation(energy, weight, mass)
    roots = np.roots(np.polyfit(points, z * points ** 2 + self_energy - mu ** 2, 5))
    return complex(roots[np.argmin(np.abs(roots - mu))])


def fit_after_start(time: Array, phi: Array) -> DampingFit:
    return fit_damping(time, phi, window=(10, time[-1]))


def mean_rate(runs: Sequence[Run]) -> float:
    phi = average(runs, "phi_mean")
    return fit_after_start(phi.x, phi.mean).rate.value


def make(study: Study) -> Any:
    runs = study.scan(quick={"lattice.size": [64, 64, 64], "time.end": 28,
                             "scan.seed": seeds(1)}).runs()
    run = runs[0]
    g, mass = run.setting("fermions.coupling"), run.setting("fermions.renormalisation_mass")
    mu = math.sqrt(run.setting("scalar.potential.mu2"))
    time, phi = run.series["time"], average(runs, "phi_mean").mean
    energy, weight = sea(run.setting("lattice.size.0"), g)
    z = wave_function_renormalisation(energy, weight, mass)
    theory = linear_response(time, energy, weight, mu ** 2, z)
    endless = pole(g, mu, mass)
    paper = g ** 2 * mu / (16 * math.pi)

    study.report("Z", z)
    study.report("rate, the paper's formula", paper)
    study.report("rate, with the lattice's dispersion", golden_rule(mu, g))
    study.report("frequency, endless lattice", endless.real)
    study.report("rate, at that frequency", golden_rule(endless.real, g))
    study.report("rate, with Z and the pole's residue", -endless.imag)
    study.report("rate, linear response in this box", fit_after_start(time, theory).rate)
    study.report("rate, runs", jackknife(runs, mean_rate))
    study.report("frequency, runs", fit_after_start(time, phi).frequency)
    study.report("rms difference from linear response / Φ(0)",
                 np.sqrt(np.mean((phi / phi[0] - theory) ** 2)))

    figure, (axes,) = page(1, 1, 8, 4)
    axes.plot(time, phi / phi[0], "o", color=COLOURS[0], label="runs")
    axes.plot(time, theory, color="0.5", label="linear response")
    draw_envelope(axes, time, paper, "± exp(−g² μ t / 16π)")
    return figure
