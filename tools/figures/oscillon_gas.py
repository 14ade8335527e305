"""The README's picture: one gas of oscillons, and its decay."""

from typing import Any

from diracsea.plot.field import View, draw_field
from diracsea.plot.style import COLOURS, page

from .oscillon_decay import LEFT, SMALL_GAS, sites_left
from .study import TIME, TWIN, Study


def make(study: Study) -> Any:
    twin, run = study.run("classical", TWIN, SMALL_GAS), study.run(quick=SMALL_GAS)
    study.report("largest change of the total energy density",
                 abs(run.series["energy_total"] - run.series["energy_total"][0]).max())
    figure, panels = page(1, 4, 3, 3.8)
    view = View("energy_scalar")
    first = run.snapshots()[0]
    limits = (view.read(first).min(), 0.02)
    for axes, source, snapshot, name in ((panels[0], run, first, "the start"),
                                         (panels[1], twin, twin.snapshots()[-1], "classical"),
                                         (panels[2], run, run.snapshots()[-1], "with fermions")):
        image = draw_field(axes, source, snapshot, view, limits)
        axes.set(title=f"t = {snapshot.time:g}, {name}", xlabel="x / a", ylabel="y / a")
    figure.colorbar(image, ax=panels[:3], label="scalar energy density × a³", extend="max",
                    location="bottom", shrink=0.4, aspect=35)
    for source, style in ((twin, {"color": "black", "linestyle": "--", "label": "classical"}),
                          (run, {"color": COLOURS[0], "label": "with fermions"})):
        panels[3].plot(source.series["time"], sites_left(source), **style)
    panels[3].set(xlabel=TIME, ylabel=LEFT, ylim=(0, None), title="the decay")
    panels[3].legend()
    return figure
