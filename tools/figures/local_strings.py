"""Example: a network of local strings that scales in the radiation era."""

from typing import Any

import numpy as np

from .scaling_network import ScalingNetwork
from .study import Study


def cores(snapshot: Any) -> Any:
    """The coordinates of the sites where |phi| is small."""
    sites = np.argwhere(np.hypot(snapshot.read("phi"), snapshot.read("phi_imag")) < 0.35)
    return snapshot.spacing * sites.T


def make(study: Study) -> Any:
    run = study.run(quick={"lattice.size": [64] * 3, "time.end": 24, "output.snapshots_every": 12})
    network = ScalingNetwork(study, run)
    study.report("largest violation of Gauss's law", run.history("gauss_violation")[1].max())

    figure, panel = network.draw_strings(cores)
    panel.axvspan(network.age, network.age + run.setting("damping.until"), color="0.9",
                  label="damped")
    network.draw_separation(panel)
    panel.legend(loc="lower right")
    return figure
