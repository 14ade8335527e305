"""Fermions at T = 1 that make no bosons."""

import math
from typing import Any, Sequence

import numpy as np

from diracsea import Run, average, average_spectrum, fit_temperature, jackknife
from diracsea.plot.style import COLOURS, band, page

from .free_fermions import shell_energy
from .study import MOMENTUM, TIME, TWIN, Study, seeds

G = 0.25
RATE = G ** 2 / 16


def temperature(runs: Sequence[Run], time: float) -> float:
    n = average_spectrum(runs, "fermion_occupation", time)
    round_shells = n.x < math.pi / 2
    return fit_temperature(shell_energy(n.x[round_shells]), n.mean[round_shells],
                           1 / np.sqrt(runs[0].spectra["fermion_modes"][round_shells]),
                           statistics="fermi").temperature.value


def energy_left(runs: Sequence[Run]) -> float:
    energy = average(runs, "energy_scalar").mean
    return float(energy[-1] / energy[0])


def amplitude_rate(runs: Sequence[Run], low: float, high: float) -> float:
    """Half the rate at which the modes with low <= k < high lose particles, over the whole run."""
    k, modes = runs[0].spectra["scalar_k"], runs[0].spectra["scalar_modes"]
    number = sum(run.spectra["scalar_occupation"] @ (modes * (k >= low) * (k < high))
                 for run in runs)
    return float(-np.polyfit(runs[0].spectra["time"], np.log(number), 1)[0] / 2)


def make(study: Study) -> Any:
    small = {"lattice.size": [48, 48], "time.end": 200, "scan.seed": seeds(2)}
    twins, runs = study.scan("classical", TWIN, small).runs(), study.scan(quick=small).runs()
    end = runs[0].series["time"][-1]
    study.report("scalar energy at the end / at the start", jackknife(runs, energy_left))
    study.report("the same with the step 0.5",
                 jackknife(study.scan("long-step", {"time.step": 0.5}, small).runs(), energy_left))
    study.report("the same for the classical twin", jackknife(twins, energy_left))
    for low, high in ((0, 0.5), (0.5, 1), (1, 2), (2, 5)):
        study.report(f"damping rate / (g²/16), k from {low} to {high}",
                     jackknife(runs, lambda some: amplitude_rate(some, low, high) / RATE))
    for time in (0, end):
        study.report(f"fermion temperature at t = {time:g}",
                     jackknife(runs, lambda some: temperature(some, time)))

    figure, (energy, spectrum) = page(1, 2, 4.8, 3.7)
    for group, name, style in ((twins, "classical twin", {"color": "0.4", "linestyle": "--"}),
                               (runs, f"g = {G}, T = 1", {"color": COLOURS[0]})):
        band(energy, average(group, "energy_scalar"), label=name, **style)
        band(spectrum, average_spectrum(group, "scalar_occupation", end), label=name, **style)
    k = runs[0].spectra["scalar_k"]
    # Along the diagonal, where the shells reach furthest.
    omega = np.sqrt(runs[0].setting("scalar.potential.mu2") + 8 * np.sin(k / math.sqrt(8)) ** 2)
    spectrum.plot(k, 1 / np.expm1(omega), color=COLOURS[1], linestyle=":",
                  label="Bose-Einstein at T = 1")
    energy.set(xlabel=TIME, ylabel="scalar energy density × a³", ylim=(0, None))
    spectrum.set(xlabel=MOMENTUM, ylabel=f"scalar occupation at t = {end:g}", yscale="log")
    energy.legend()
    spectrum.legend()
    return figure
