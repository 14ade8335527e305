"""Example: a Q-ball loses its charge to fermions."""

import math
from typing import Any

import numpy as np

from diracsea.plot.style import COLOURS, ordered_colours, page

from .study import Study

TIME, POSITION = "time m t", "position m x"


def make(study: Study) -> Any:
    run = study.run(quick={"time.end": 45, "fermions.initial.resolution": 0.25,
                           "output.spectra_every": 45, "output.snapshots_every": 45})
    snapshots = run.snapshots()
    x = snapshots[0].spacing * np.arange(snapshots[0].shape[0])
    length = x.size * snapshots[0].spacing
    time, charge = run.history("phi_charge")
    lost = length * (charge[0] - charge)
    counted_at, density = run.history("fermion_density")
    pairs = length * (density - density[0])
    # The ball holds nearly all of the field, so the mean of phi turns with it.
    turns = np.unwrap(np.arctan2(run.series["phi_mean_imag"], run.series["phi_mean"])) / math.tau
    study.report("charge at the start", length * charge[0])
    study.report("charge lost", lost[-1])
    study.report("fermions at the start", length * density[0])
    study.report("pairs made", pairs[-1])
    study.report("turns of the phase", turns[-1])

    figure, panels = page(1, 3, 4, 3.6)
    shown = snapshots[::math.ceil((len(snapshots) - 1) / 3)]
    for snapshot, colour in zip(shown, ordered_colours(len(shown))):
        style = {"color": colour, "label": f"m t = {snapshot.time:g}"}
        panels[0].plot(x, np.hypot(snapshot.read("phi"), snapshot.read("phi_imag")), **style)
        panels[1].plot(x, snapshot.read("fermion_number"), **style)
    panels[0].set(xlabel=POSITION, ylabel="|Φ|", xlim=(length / 2 - 12, length / 2 + 12))
    panels[0].legend(loc="upper right", fontsize="small")
    panels[1].set(xlabel=POSITION, ylabel="fermion number density / m")
    panels[2].plot(time, lost, color=COLOURS[0], label="charge that Φ has lost")
    panels[2].plot(counted_at, pairs, "o", color=COLOURS[1], markersize=4,
                   label="pairs made")
    panels[2].plot(time, turns, "--", color="black", linewidth=1, label="turns of the phase")
    panels[2].set(xlabel=TIME, ylabel="number")
    panels[2].legend(loc="upper left")
    return figure
