"""What the examples of global and local strings share: the test of scaling, and its figure."""

from collections.abc import Callable
from typing import Any

import numpy as np

from diracsea import Run
from diracsea.plot.style import COLOURS, page

from .study import Study


class ScalingNetwork:
    """The strings' separation sqrt(volume / length), and a line through its late times."""

    def __init__(self, study: Study, run: Run) -> None:
        self.run = run
        self.box = run.setting("lattice.size")[0] * run.setting("lattice.spacing")
        # The conformal time since the Big Bang, at the start.
        self.age = 1 / run.setting("gravity.hubble")
        time, length = run.history("string_length")
        self.time = time + self.age
        self.separation = np.sqrt(self.box ** 3 / length)
        late = self.time > self.time[-1] / 3
        slope, offset = np.polyfit(self.time[late], self.separation[late], 1)
        self.line = slope * self.time + offset
        study.report("slope of the separation", slope)
        study.report("its rms departure from the line, relative",
                     np.std(self.separation[late] / self.line[late]))

    def draw_strings(self, positions: Callable[[Any], Any]) -> tuple[Any, Any]:
        """Draws `positions(snapshot)` at two times. Returns the figure and its free panel."""
        figure, panels = page(1, 3, 4, 3.8)
        for panel, snapshot in zip(panels, self.run.snapshots()[1:]):
            panel.remove()
            axes = figure.add_subplot(panel.get_subplotspec(), projection="3d")
            axes.scatter(*positions(snapshot), s=1, color=COLOURS[0], linewidths=0)
            axes.set(title=f"conformal time {snapshot.time + self.age:g}", xlim=(0, self.box),
                     ylim=(0, self.box), zlim=(0, self.box), xlabel="x", ylabel="y", zlabel="z")
            axes.set_box_aspect((1, 1, 1), zoom=0.9)
            axes.locator_params(nbins=4)
        return figure, panels[2]

    def draw_separation(self, panel: Any) -> None:
        panel.plot(self.time, self.separation, "o", color=COLOURS[0], markersize=3, label="the run")
        panel.plot(self.time, self.line, color="black", linewidth=0.8, label="a line")
        panel.set(xlabel="conformal time since the Big Bang",
                  ylabel="comoving separation √(volume / length)", ylim=(0, None))
