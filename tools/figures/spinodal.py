"""Figure 4: the spinodal instability, with and without fermions."""

from typing import Any, Sequence

import numpy as np

from diracsea import Run, ThermalFit, average, average_spectrum, fit_temperature, jackknife
from diracsea.plot.style import COLOURS, DASHES, band, page
from diracsea.run import Array

from .free_fermions import shell_energy
from .study import MOMENTUM, PAIRS, TIME, TWIN, Settings, Study, seeds

WHEN = 150
BROKEN_MASS = 0.5 ** 0.5
HIGHEST_K = 2  # the paper leaves out the end of the spectrum, but does not say from where
SMALL: Settings = {"lattice.size": [32, 32], "scan.seed": seeds(2)}


def points(runs: Sequence[Run], against: str = "ω", highest_k: float = HIGHEST_K,
           time: float = WHEN) -> tuple[Array, Array]:
    """Each shell's measured frequency, momentum or frequency in the vacuum, and its occupation."""
    k = runs[0].spectra["scalar_k"]
    n, omega = np.transpose([[run.spectrum(name, time)[1] for run in runs]
                             for name in ("scalar_occupation", "scalar_frequency")], (0, 2, 1))
    # One run's frequency is a noisy ratio, so average the powers of Φ and of its velocity first.
    keep = (k > 0) & (k < highest_k)
    field, velocity = (n / omega)[keep].mean(axis=1), (n * omega)[keep].mean(axis=1)
    energies = {"ω": np.sqrt(velocity / field), "k": k[keep],
                "vacuum ω": np.hypot(2 * shell_energy(k[keep] / 2), BROKEN_MASS)}
    return energies[against], np.sqrt(field * velocity)


def bose_fit(runs: Sequence[Run], **choices: Any) -> ThermalFit:
    return fit_temperature(*points(runs, **choices), statistics="bose")


def report_beta(study: Study, name: str, runs: Sequence[Run], **choices: Any) -> None:
    study.report(f"β, {name}", jackknife(runs, lambda some: bose_fit(some, **choices).beta.value))


def report_open_choices(study: Study, runs: Sequence[Run]) -> None:
    """How β depends on what the paper does not state."""
    for against in ("k", "vacuum ω"):
        report_beta(study, f"against {against}", runs, against=against)
    for highest_k in (1, 3):
        report_beta(study, f"k below {highest_k}", runs, highest_k=highest_k)
    report_beta(study, "t = 300", runs, time=300)
    height = "scalar.initial.0.occupation"
    scan = study.scan("noise", {PAIRS: 16, "time.end": WHEN,
                                "scalar.initial.0.cutoff": 0.5,
                                f"scan.{height}": [1e-6, 1e-2, 0.5]}, SMALL)
    for n in scan.values(height):
        report_beta(study, f"n = {n:g} in the unstable modes alone", scan.runs({height: n}))


def make(study: Study) -> Any:
    scan = study.scan(quick=SMALL)
    groups = {"classical": study.scan("classical", {**TWIN, PAIRS: 16}, SMALL).runs(),
              **{f"{pairs} pairs": scan.runs({PAIRS: pairs}) for pairs in scan.values(PAIRS)}}
    for name, runs in groups.items():
        report_beta(study, name, runs)
        study.report(f"scalar energy at t = {WHEN}, {name}", jackknife(
            runs, lambda some: float(np.mean([np.interp(WHEN, *run.history("energy_scalar"))
                                              for run in some]))))
    report_open_choices(study, groups["64 pairs"])

    figure, (energy, spectrum, line) = page(1, 3, 4, 3.7)
    for index, (name, runs) in enumerate(groups.items()):
        style = {"color": COLOURS[index - 1], "linestyle": DASHES[(index + 1) % 4], "label": name}
        band(energy, average(runs, "energy_scalar"), **style)
        band(spectrum, average_spectrum(runs, "scalar_occupation", WHEN), **style)
    for name, colour, marker in (("classical", COLOURS[-1], "s"), ("64 pairs", COLOURS[2], "o")):
        omega, n = points(groups[name], highest_k=np.pi)
        fit = bose_fit(groups[name])
        line.plot(omega, np.log(1 / n + 1), marker, color=colour, markersize=3,
                  label=f"{name}, β = {fit.beta.value:.1f}")
        line.plot(omega, np.log(1 / fit(omega) + 1), color=colour, linestyle=":")
    energy.set(xlabel=TIME, ylabel="scalar energy density × a³")
    spectrum.set(xlabel=MOMENTUM, ylabel=f"scalar occupation n at t = {WHEN}", yscale="log")
    line.set(xlabel="measured frequency a ω", ylabel="log(1/n + 1)")
    for axes in (energy, spectrum, line):
        axes.legend(fontsize="small")
    return figure
