"""Figure 1: the counterterm's derivative, from the program's table."""

from typing import Any

import numpy as np

from diracsea.plot.style import COLOURS, DASHES, page
from diracsea.run import Array

from .free_fermions import momenta
from .study import Study

LIMIT = 2.5


def direct_sum(phi: Array, mass: float, wilson: bool, extent: int) -> Array:
    """The paper's one-loop integral as a sum over the lattice's momenta, for g = 1."""
    p = momenta(extent)
    kinetic = np.sum(np.sin(p) ** 2, axis=0)
    shift = mass + wilson * np.sum(1 - np.cos(p), axis=0)
    return np.array([-np.mean((shift - value) / np.sqrt(kinetic + (shift - value) ** 2))
                     for value in phi]) / (1 if wilson else 4)


def make(study: Study) -> Any:
    extent = 64 if study.quick else 512
    figure, (axes,) = page(1, 1, 6.4, 4)
    worst = 0.0
    for index, (mass, wilson) in enumerate([(0, False), (0.5, False), (1, False), (0, True)]):
        kind = "wilson" if wilson else "naive"
        table = study.table({"lattice.size": [extent, extent], "fermions.mass": mass,
                             "fermions.discretisation": kind}, LIMIT, 201)
        phi, force = table["phi"], table["counterterm_derivative"]
        exact = direct_sum(phi[::10], mass, wilson, extent)
        worst = max(worst, np.abs(force[::10] - exact).max())
        axes.plot(phi, force, color=COLOURS[index], linestyle=DASHES[index % 3],
                  linewidth=3 if wilson else 1.5,
                  label=f"{'Wilson, r = 1' if wilson else 'naive'}, a m = {mass}")
        axes.plot(phi[::10], exact, "k.", markersize=3, label="direct sum" if wilson else None)
    study.report("largest difference from the direct sum", worst)
    axes.set(xlabel="a g Φ", ylabel="a² δV′(Φ) / g")
    axes.grid(color="0.9")
    axes.legend(loc="lower right")
    return figure
