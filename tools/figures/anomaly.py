"""Example: the axial anomaly in parallel electric and magnetic fields."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from diracsea import Run
from diracsea.plot.style import COLOURS, legend_above, page
from diracsea.run import Array

from .study import TIME, Study, first_zero

QUICK = {"lattice.size": [6, 6, 6], "fermions.mass": -0.043, "fermions.initial.resolution": 0.5,
         "time.end": 20}


def axial_charge_and_anomaly(run: Run, group: str) -> tuple[Array, Array, Array]:
    """The times, the axial charge of the whole box, and twice the Chern-Simons number."""
    time, density = run.history("axial_charge")
    volume = np.prod(run.setting("lattice.size")) * run.setting("lattice.spacing")**3
    return time, density * volume, 2 * run.series[f"{group}_chern_simons"]


def compare_with_chern_simons(study: Study, run: Run, group: str, axes: Axes,
                              **style: Any) -> None:
    """Draws the axial charge, and twice the Chern-Simons number in `style`. Reports their gap."""
    time, charge, expected = axial_charge_and_anomaly(run, group)
    study.report("largest 2 N_CS", np.abs(expected).max())
    study.report("largest distance of the axial charge from it, relative",
                 np.abs(charge - expected).max() / np.abs(expected).max())
    axes.plot(time, expected, color="black", linewidth=1, label="2 × Chern–Simons number", **style)
    axes.plot(time, charge, "o", color=COLOURS[0], markersize=4, label="axial charge")
    axes.set(xlabel=TIME, ylabel="in the whole box")
    legend_above(axes, 2)


def report_frequency(study: Study, run: Run, pulse_time: float) -> None:
    """Compares two zeros of the axial charge with the lowest Landau level's w² = e³ B / 2 pi²."""
    time, charge, _ = axial_charge_and_anomaly(run, "u1")
    falls = first_zero(time[time > pulse_time], charge[time > pulse_time])
    rises = first_zero(time[time > falls], -charge[time > falls])
    area = np.prod(run.setting("lattice.size")[:2]) * run.setting("lattice.spacing")**2
    expected = run.setting("gauge.u1.coupling") / np.sqrt(np.pi * area)  # for eB = 2 pi / area
    study.report("frequency / the lowest Landau level's", np.pi / (rises - falls) / expected)


def make(study: Study) -> Any:
    run = study.run(quick=QUICK)
    figure, (field, charge) = page(1, 2, 5, 3.6)
    time, electric = run.history("u1_electric_mean_z")
    height, centre, width = (run.setting(f"gauge.u1.constants.{key}")
                             for key in ("height", "centre", "width"))
    fine = np.linspace(0, time[-1], 400)
    field.plot(fine, height / np.cosh((fine - centre) / width)**2, "--", color="black", linewidth=1,
               label="from outside")
    field.plot(time, electric, color=COLOURS[1], label="made by the fermions")
    legend_above(field, 2)
    field.axhline(0, color="grey", linewidth=0.5)
    field.set(xlabel=TIME, ylabel="electric field along B, a² E")
    compare_with_chern_simons(study, run, "u1", charge)
    if not study.quick:
        report_frequency(study, run, centre)
    return figure
