"""Example: a network of local strings that scales in the radiation era."""

from typing import Any

import numpy as np

from diracsea.plot.style import COLOURS, page

from .study import Study


def make(study: Study) -> Any:
    run = study.run(quick={"lattice.size": [64] * 3, "time.end": 24, "output.snapshots_every": 12})
    box = run.setting("lattice.size")[0] * run.setting("lattice.spacing")
    age = 1 / run.setting("gravity.hubble")  # the conformal time since the Big Bang, at the start
    time, length = run.history("string_length")
    time = time + age
    separation = np.sqrt(box ** 3 / length)
    late = time > time[-1] / 3
    slope, offset = np.polyfit(time[late], separation[late], 1)
    study.report("slope of the separation", slope)
    study.report("its rms departure from the line, relative",
                 np.std(separation[late] / (slope * time[late] + offset)))
    study.report("largest violation of Gauss's law", run.history("gauss_violation")[1].max())

    figure, panels = page(1, 3, 4, 3.8)
    for panel, snapshot in zip(panels, run.snapshots()[1:]):
        panel.remove()
        axes = figure.add_subplot(panel.get_subplotspec(), projection="3d")
        cores = np.argwhere(np.hypot(snapshot.read("phi"), snapshot.read("phi_imag")) < 0.35)
        axes.scatter(*(snapshot.spacing * cores.T), s=1, color=COLOURS[0], linewidths=0)
        axes.set(title=f"conformal time {snapshot.time + age:g}", xlim=(0, box), ylim=(0, box),
                 zlim=(0, box), xlabel="x", ylabel="y", zlabel="z")
        axes.set_box_aspect((1, 1, 1), zoom=0.9)
        axes.locator_params(nbins=4)
    panels[2].axvspan(age, age + run.setting("damping.until"), color="0.9", label="damped")
    panels[2].plot(time, separation, "o", color=COLOURS[0], markersize=3, label="the run")
    panels[2].plot(time, slope * time + offset, color="black", linewidth=0.8, label="a line")
    panels[2].set(xlabel="conformal time since the Big Bang",
                  ylabel="comoving separation √(volume / length)", ylim=(0, None))
    panels[2].legend(loc="lower right")
    return figure
