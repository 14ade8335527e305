"""Example: a network of strings that scales in the radiation era."""

from typing import Any

from .scaling_network import ScalingNetwork
from .string_network import pierced_plaquettes
from .study import Study


def make(study: Study) -> Any:
    run = study.run(quick={"lattice.size": [64] * 3, "time.end": 30, "output.snapshots_every": 15})
    network = ScalingNetwork(study, run)
    time, separation = network.time, network.separation
    for row in (time.size // 2, -1):
        study.report(f"length per horizon at {time[row]:g}", (time[row] / separation[row]) ** 2 / 4)

    figure, panel = network.draw_strings(pierced_plaquettes)
    network.draw_separation(panel)
    panel.legend()
    return figure
