"""Example: axial charge follows the Chern-Simons number in an SU(2) Higgs quench."""

from typing import Any

import numpy as np

from diracsea.plot.style import COLOURS, page

from .anomaly import axial_charge_and_anomaly, compare_with_chern_simons
from .study import TIME, Study, seeds

# The same box with twice the spacing, which doubles the mass that Wilson's term gives.
QUICK = {"lattice.size": [6, 6, 6], "lattice.spacing": 2, "fermions.mass": -0.12, "time.end": 20,
         "time.step": 0.5, "output.series_every": 10}
RISE = 20  # the time by which the field has crossed the barrier
CLASSICAL = {"fermions": {}, "time.step": 0.1, "time.end": 90, "output.series_every": 0.2}


def make(study: Study) -> Any:
    run = study.run(quick=QUICK)
    classical = study.scan("classical", {**CLASSICAL, "scan.seed": seeds(8)},
                           {"scan.seed": seeds(2), "time.end": 45, "output.series_every": 1}).runs()
    figure, (fields, charge, later) = page(1, 3, 4.4, 3.8)

    # The run's rows are few, so the smooth curves are those of its twin without fermions.
    twin = classical[0]
    time, squared = twin.history("phi_squared")
    early = time <= run.setting("time.end")
    mu2, quartic = (run.setting(f"scalar.potential.{key}") for key in ("mu2", "lambda"))
    vev2, released = -6 * mu2 / quartic, 1.5 * mu2**2 / quartic
    in_gauge_field = twin.series["energy_su2_electric"] + twin.series["energy_su2_magnetic"]
    fields.plot(time[early], squared[early] / vev2, color=COLOURS[1], label="mean |Φ|² / v²")
    fields.plot(time[early], in_gauge_field[early] / released, color=COLOURS[2],
                label="SU(2) energy / energy released")
    fields.set(title="without fermions", xlabel=TIME, ylim=(-0.05, 1.45))
    fields.legend(loc="upper left")

    charge.plot(time[early], 2 * twin.series["su2_chern_simons"][early], color="grey", linewidth=1)
    compare_with_chern_simons(study, run, "su2", charge, marker="o", markersize=9, fillstyle="none",
                              linestyle="")
    rows, found, expected = axial_charge_and_anomaly(run, "su2")
    rising = rows <= RISE
    study.report(f"the same up to t = {RISE}",
                 np.abs(found - expected)[rising].max() / expected.max())
    if not rising.all():
        study.report("mean axial charge after that", found[~rising].mean())
        study.report("mean 2 N_CS after that", expected[~rising].mean())

    numbers = np.array([each.series["su2_chern_simons"] for each in classical])
    settled = numbers[:, time > time[-1] / 2].mean(axis=1)
    study.report("least mean N_CS in the second half, without fermions", settled.min())
    study.report("the greatest", settled.max())
    later.plot(time, numbers.T, color=COLOURS[0], linewidth=0.7, alpha=0.7)
    later.axhline(2, color="black", linestyle=":", linewidth=1)
    later.set(title=f"{len(classical)} seeds, without fermions", xlabel=TIME,
              ylabel="Chern–Simons number", ylim=(-0.1, 2.1))
    return figure
