"""Example: axial charge follows the Chern-Simons number in an SU(2) Higgs quench."""

from typing import Any

from diracsea.plot.style import COLOURS, page

from .anomaly import compare_with_chern_simons
from .study import TIME, Study

QUICK = {"lattice.size": [4, 4, 40], "time.end": 26, "time.step": 0.325, "output.series_every": 13,
         "fermions.initial.resolution": 1.2, "fermions.back_reaction": False}


def make(study: Study) -> Any:
    run = study.run(quick=QUICK)
    figure, (higgs, energy, charge) = page(1, 3, 4.4, 3.6)
    time, squared = run.history("phi_squared")
    vev2 = -6 * run.setting("scalar.potential.mu2") / run.setting("scalar.potential.lambda")
    higgs.plot(time, squared / vev2, color=COLOURS[1])
    higgs.set(xlabel=TIME, ylabel="mean |Φ|² / v²")
    for kind, colour in (("electric", COLOURS[2]), ("magnetic", COLOURS[3])):
        energy.plot(*run.history(f"energy_su2_{kind}"), color=colour, label=kind)
    energy.set(xlabel=TIME, ylabel="energy density of SU(2) × a⁴")
    energy.ticklabel_format(axis="y", scilimits=(0, 0))
    energy.legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=2, frameon=False)
    compare_with_chern_simons(study, run, "su2", charge)
    return figure
