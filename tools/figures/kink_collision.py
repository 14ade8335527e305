"""Example: a kink and an antikink collide and make fermions."""

from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm

from diracsea.plot.style import COLOURS, page

from .study import Study


def make(study: Study) -> Any:
    run = study.run(quick={"lattice.size": [400], "lattice.spacing": 0.5, "time.step": 0.05,
                           "output.snapshots_every": 5})
    time, energy = run.history("energy_fermion")
    snapshots = run.snapshots()
    length = snapshots[0].shape[0] * snapshots[0].spacing
    study.report("fermion energy at the start", energy[0] * length)
    study.report("fermion energy at the end", energy[-1] * length)
    study.report("largest change of the total energy", length * np.abs(
        run.series["energy_total"] - run.series["energy_total"][0]).max())

    figure, panels = page(1, 3, 3.8, 4.2)
    for axes, name, label, style in (
            (panels[0], "phi", "Φ", {"cmap": "cividis"}),
            (panels[1], "energy_fermion", "fermion energy density / μ²",
             {"cmap": "magma", "norm": PowerNorm(0.5, 0, 0.1, clip=True)})):
        image = axes.imshow([snapshot.read(name) for snapshot in snapshots], origin="lower",
                            extent=(0, length, 0, time[-1]), aspect="auto", **style)
        figure.colorbar(image, ax=axes, label=label, location="top").ax.locator_params(nbins=4)
        axes.set(xlabel="position |μ| x", ylabel="time |μ| t")
    panels[2].plot(time, energy * length, color=COLOURS[0])
    panels[2].set(xlabel="time |μ| t", ylabel="fermion energy / |μ|", ylim=(0, None))
    return figure
