"""Example: strings after a quench in 3+1 dimensions, with and without fermions."""

import math
from typing import Any

import numpy as np

from diracsea import Snapshot
from diracsea.plot.style import COLOURS, log_scale, page
from diracsea.run import Array

from .study import COUPLING, TIME, Study


def pierced_plaquettes(snapshot: Snapshot) -> Array:
    """The centres, shaped [3, count], of the plaquettes around which the phase winds."""
    phi = snapshot.read("phi") + 1j * snapshot.read("phi_imag")
    turn = [np.angle(np.roll(phi, -1, axis) * phi.conj()) for axis in range(3)]
    centres = []
    for i, j in ((0, 1), (1, 2), (2, 0)):
        winding = turn[i] + np.roll(turn[j], -1, i) - np.roll(turn[i], -1, j) - turn[j]
        centres.append(np.argwhere(np.abs(winding) > math.pi) + np.eye(3)[[i, j]].sum(axis=0) / 2)
    return np.asarray(snapshot.spacing * np.concatenate(centres).T)


def make(study: Study) -> Any:
    runs = study.scan(quick={"lattice.size": [24, 24, 24], "time.end": 10,
                             "output.snapshots_every": 5, "output.particles": "mean"}).runs()
    figure, panels = page(1, 3, 4, 3.8)
    for index, (run, name) in enumerate(zip(runs, ("classical", "with fermions"))):
        snapshot = run.snapshots()[1]
        time, length = run.history("string_length")
        study.report(f"string length at t = {snapshot.time:g}, g = {run.setting(COUPLING)}",
                     float(np.interp(snapshot.time, time, length)))
        panels[index].remove()
        axes = figure.add_subplot(panels[index].get_subplotspec(), projection="3d")
        axes.scatter(*pierced_plaquettes(snapshot), s=2, color=COLOURS[index], linewidths=0)
        box = (0, snapshot.shape[0] * snapshot.spacing)
        axes.set(title=f"t = {snapshot.time:g}, {name}", xlim=box, ylim=box, zlim=box,
                 xlabel="x / a", ylabel="y / a", zlabel="z / a")
        axes.set_box_aspect((1, 1, 1), zoom=0.9)
        axes.locator_params(nbins=4)
        panels[2].plot(time, length, color=COLOURS[index], linestyle="-" if index else "--",
                       label=name)
    study.report("fermion density at the start", runs[1].history("fermion_density")[1][0])
    study.report("fermion density at the end", runs[1].history("fermion_density")[1][-1])
    panels[2].set(xlabel=TIME, ylabel="string length / a")
    log_scale(panels[2])
    panels[2].legend()
    return figure
