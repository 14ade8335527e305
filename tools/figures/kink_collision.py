"""Example: a kink and an antikink collide and make fermions."""

from typing import Any

import numpy as np
from matplotlib.colors import LogNorm

from diracsea.plot.style import COLOURS, page

from .study import Study

TIME = "time |μ| t"


def make(study: Study) -> Any:
    quick = {"lattice.size": [400], "lattice.spacing": 0.5, "time.step": 0.25,
             "output.spectra_every": 70, "output.snapshots_every": 70}
    run = study.run(quick=quick)
    against_mean = study.run("mean", {"output.particles": "mean", "output.snapshots_every": 0},
                             quick | {"output.snapshots_every": 0})
    snapshots = run.snapshots()
    x = snapshots[0].spacing * np.arange(snapshots[0].shape[0])
    length = x.size * snapshots[0].spacing
    for label, source, name in (("fermions", run, "fermion_density"),
                                ("fermions against the mean", against_mean, "fermion_density"),
                                ("fermion energy", run, "energy_fermion")):
        values = length * source.history(name)[1]
        study.report(f"{label} at the start", values[0])
        study.report(f"{label} at the end", values[-1])
    study.report("largest change of the total energy", length * np.abs(
        run.series["energy_total"] - run.series["energy_total"][0]).max())

    figure, panels = page(1, 3, 3.8, 4.2)
    times = [snapshot.time for snapshot in snapshots]
    for axes, name, label, style in (
            (panels[0], "phi", "Φ", {"cmap": "RdBu_r", "vmin": -17, "vmax": 17}),
            (panels[1], "fermion_number", "fermion number density / |μ|",
             {"cmap": "magma", "norm": LogNorm(1e-4, 1e-1, clip=True)})):
        mesh = axes.pcolormesh(x, times, [snapshot.read(name) for snapshot in snapshots],
                               shading="gouraud", **style)
        figure.colorbar(mesh, ax=axes, label=label, location="top")
        axes.set(xlabel="position |μ| x", ylabel=TIME, xticks=range(0, 200, 50))
    time, density = run.history("fermion_density")
    panels[2].plot(time, length * density, color=COLOURS[0], label="counted")
    panels[2].axhline(0.5, color="grey", linestyle="--", label="the two zero modes")
    panels[2].set(xlabel=TIME, ylabel="number of fermions", ylim=(0, 1.1 * length * density.max()))
    panels[2].legend(loc="lower right")
    return figure
