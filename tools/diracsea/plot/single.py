"""One panel of a run as a figure of its own, sized for a slide."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..quantities import curve_names, has_curve
from ..run import DataError, Run, Snapshot, nearest, within
from .compare import compare
from .field import View, one_field
from .layout import Panel, Picture, lay_out
from .spectra import spectrum_panel
from .summary import panels_of, snapshots_of
from .volume import draw_volume, subject

Times = tuple[float, float] | None


def _snapshots_at(run: Run, times: Times) -> list[Snapshot]:
    """All, or those in a range of times, or the one nearest to a single time."""
    snapshots = snapshots_of(run)
    if times is None:
        return snapshots
    taken = np.array([snapshot.time for snapshot in snapshots])
    return ([snapshot for snapshot, inside in zip(snapshots, within(taken, *times)) if inside]
            or [snapshots[nearest(taken, sum(times) / 2)]])


def named_panels(run: Run, view: View) -> dict[str, Panel]:
    """The summary's panels by name. A name that comes again gets a number."""
    found: dict[str, Panel] = {}
    for group in panels_of(run, view):
        for panel in group:
            name, number = panel.name, 1
            while name in found:
                number += 1
                name = f"{panel.name}-{number}"
            found[name] = panel
    return found


def alone(panel: Panel) -> Any:
    return lay_out("", [panel])


def volume(run: Run, view: View, times: Times, level: float | None) -> Any:
    """The three-dimensional picture of the last snapshot within `times`."""
    return alone(Picture("3d", partial(draw_volume, run, _snapshots_at(run, times)[-1], view,
                                       level)))


def single(run: Run, name: str, view: View, times: Times = None) -> Any:
    """A field of the snapshots, or else a panel of the summary, a spectrum or a series."""
    snapshots = run.snapshots()
    as_field = replace(view, field=name)
    if any(as_field.has_field(snapshot) for snapshot in snapshots[-1:]):
        return alone(one_field(run, _snapshots_at(run, times), as_field))
    if times:
        if name == subject(run, view):
            return volume(run, view, times, None)
        raise DataError(f"--at chooses a snapshot, but '{name}' is no field of the snapshots")
    panels = named_panels(run, view)
    if name in panels:
        return alone(panels[name])
    if name in run.spectrum_names():
        return alone(spectrum_panel(run, name))
    if has_curve(run, name):
        return compare([run], [name], for_slide=True)
    choices = {"panels": list(panels), "fields": snapshots[-1].fields if snapshots else [],
               "series and spectra": curve_names(run) + run.spectrum_names()}
    raise DataError(f"{run.directory} has no panel '{name}'" + "".join(
        f"\n  its {kind}: {', '.join(names)}" for kind, names in choices.items() if names))
