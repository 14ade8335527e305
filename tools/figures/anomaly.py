"""Example: the axial anomaly in parallel electric and magnetic fields."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from diracsea import Run
from diracsea.plot.style import COLOURS, page

from .study import TIME, Study

QUICK = {"lattice.size": [6, 6, 6], "fermions.mass": -0.043, "fermions.initial.resolution": 0.5,
         "time.end": 20}


def compare_with_chern_simons(study: Study, run: Run, group: str, axes: Axes) -> None:
    """Draws the axial charge and twice the Chern-Simons number, and reports their distance."""
    time, density = run.history("axial_charge")
    charge = density * np.prod(run.setting("lattice.size")) * run.setting("lattice.spacing")**3
    expected = 2 * run.series[f"{group}_chern_simons"]
    study.report("largest 2 N_CS", np.abs(expected).max())
    study.report("largest distance of the axial charge from it, relative",
                 np.abs(charge - expected).max() / np.abs(expected).max())
    axes.plot(time, expected, color="black", linewidth=1, label="2 × Chern–Simons number")
    axes.plot(time, charge, "o", color=COLOURS[0], markersize=4, label="axial charge")
    axes.set(xlabel=TIME, ylabel="in the whole box")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=2, frameon=False)


def make(study: Study) -> Any:
    run = study.run(quick=QUICK)
    figure, (field, charge) = page(1, 2, 5, 3.6)
    time, electric = run.history("u1_electric_mean_z")
    field.plot(time, electric, "o-", color=COLOURS[1], markersize=4)
    field.axhline(0, color="grey", linewidth=0.5)
    field.set(xlabel=TIME, ylabel="the fermions' own field along B, a² E")
    compare_with_chern_simons(study, run, "u1", charge)
    return figure
