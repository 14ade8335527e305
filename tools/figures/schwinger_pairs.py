"""Example: Schwinger's pairs in 1+1, and the plasma oscillation that they start."""

from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid

from diracsea.plot.style import COLOURS, page

from .momentum_equations import Plasma, schwinger_rate
from .study import Study, first_zero

TIME = "time m t"
FIELD = "gauge.u1.initial.0.electric"


def make(study: Study) -> Any:
    figure, (rates, field, number) = page(1, 3, 4.4, 3.6)
    forces = np.array([1.0] if study.quick else [0.625, 1, 1.25, 2, 2.5])
    found = []
    for force in forces:
        held = study.run(f"held-{force:g}", {
            FIELD: [force], "fermions.back_reaction": False, "lattice.size": [2000],
            "lattice.spacing": 0.02, "time.step": 0.01, "time.end": 10 / force,
            "output.spectra_every": 0.2 / force}, {"lattice.size": [500]})
        time, density = held.history("fermion_density")
        found.append(np.polyfit(time[time.size // 2:], density[time.size // 2:], 1)[0])
        study.report(f"rate / Schwinger's, eE = {force:g}", found[-1] / schwinger_rate(force, 1, 1))
    fine = np.linspace(0.55, 2.7, 100)
    rates.semilogy(fine, schwinger_rate(fine, 1, 1), color="black", linewidth=1, label="Schwinger")
    rates.plot(forces, found, "o", color=COLOURS[0], label="runs")
    rates.set(title="in a constant field", xlabel="eE / m²",
              ylabel="pairs per length and time / m²")

    run = study.run(quick={"lattice.size": [200], "time.end": 16, "time.step": 0.02,
                           "output.spectra_every": 1})
    time, electric = run.history("u1_electric_mean_x")
    plasma = Plasma(run.setting("lattice.size"), run.setting("lattice.spacing"), 1, 1)
    expected = plasma.electric_field(electric[0], time)
    study.report("largest error of E / first E", np.abs(electric - expected).max() / electric[0])
    study.report("time at which E first reverses", first_zero(time, electric))
    field.plot(time, electric, color=COLOURS[0], linewidth=3, label="run")
    field.plot(time, expected, "--", color="black", linewidth=1, label="each momentum's equation")
    field.set(title="with back-reaction", xlabel=TIME, ylabel="eE / m²", ylim=(-1.6, 2.5))

    by_rate = cumulative_trapezoid(schwinger_rate(electric, 1, 1), time, initial=0)
    counted_at, density = run.history("fermion_density")
    study.report("density at the end", density[-1])
    study.report("the same from Schwinger's rate", by_rate[-1])
    number.plot(counted_at, density, color=COLOURS[0], label="run")
    number.plot(time, by_rate, "--", color="black", linewidth=1, label="Schwinger's rate in E(t)")
    number.set(title="with back-reaction", xlabel=TIME, ylabel="pairs per length / m")
    for axes, place in ((rates, "lower right"), (field, "upper right"), (number, "lower right")):
        axes.legend(loc=place)
    return figure
