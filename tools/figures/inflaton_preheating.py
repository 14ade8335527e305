"""Example: preheating into a boson and into fermions at once."""

from typing import Any

import numpy as np

from diracsea.plot.style import COLOURS, ordered_colours, page

from .study import Study

TIMES = (20, 40, 60, 100)
HIGHEST_K = 4


def make(study: Study) -> Any:
    run = study.run(quick={"lattice.size": [12] * 3, "lattice.spacing": 0.8, "time.end": 60,
                           "output.spectra_every": 20})
    volume = np.prod(run.setting("lattice.size")) * run.setting("lattice.spacing") ** 3
    time, fermions = run.history("fermion_density")
    fermions = fermions + run.history("antifermion_density")[1]
    fermions *= np.interp(time, *run.history("scale_factor")) ** 3
    # Less the half quantum of the vacuum noise. The first bin is the homogeneous field.
    quanta = run.spectra["chi_occupation"] - run.spectra["chi_occupation"][0]
    bosons = quanta[:, 1:] @ run.spectra["scalar_modes"][1:] / volume
    for name, numbers in (("fermions", fermions), ("bosons", bosons)):
        for when in (20, time[-1]):
            study.report(f"comoving density of {name} at {when:g}",
                         float(np.interp(when, time, numbers)))
    study.report("largest fermion occupation", run.spectra["fermion_occupation"].max())
    study.report("fermions' share of the energy at the end",
                 run.series["energy_fermion"][-1] / run.series["energy_total"][-1])
    study.report("largest violation of Friedmann's constraint",
                 np.abs(run.series["friedmann_violation"]).max())

    figure, (density, *spectra) = page(1, 3, 4, 3.6)
    density.plot(time[1:], bosons[1:], "o-", color=COLOURS[0], markersize=3, label="χ")
    density.plot(time[1:], fermions[1:], "s-", color=COLOURS[1], markersize=3,
                 label="fermions and antifermions")
    density.set(xlabel="conformal time τ", ylabel="a³ × number density", yscale="log")
    density.legend()
    shown = [when for when in TIMES if when <= time[-1] + 1]
    for axes, name in zip(spectra, ("chi_occupation", "fermion_occupation")):
        for colour, when in zip(ordered_colours(len(shown)), shown):
            k, n = run.spectrum(name, when)
            inside = (k > 0) & (k < HIGHEST_K)
            axes.plot(k[inside], n[inside], "o-", color=colour, markersize=3, label=f"τ = {when}")
        axes.set(xlabel="comoving momentum k")
    spectra[0].set(ylabel="occupation of χ", yscale="log")
    spectra[1].set(ylabel="fermion occupation", ylim=(0, 1))
    spectra[1].legend()
    return figure
