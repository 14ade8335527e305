"""The paths, energies and lifetimes of a run's oscillons."""

from typing import Any

import numpy as np

from ..lifetimes import real_oscillons
from ..oscillons import Track, track_oscillons
from ..run import DataError, Run
from .contents import has_defects, has_oscillons, lump_name
from .histories import longest, track_energies
from .labels import time_label
from .layout import Curves, Line, from_zero, lay_out
from .style import COLOURS
from .summary import heading

MOST_TRACKS = 21
_FATES = {"alive": ("still alive", ">"), "decayed": ("decayed", "x"), "merged": ("merged", "o")}


def _paths(run: Run, tracks: list[Track]) -> Curves:
    """In 1+1 against time, and in 3+1 seen along z. A dot marks where each was last seen."""
    box = np.ravel(run.setting("lattice.size")) * float(run.setting("lattice.spacing", 1))
    lines = []
    for track in tracks:
        laps, inside = np.divmod(track.position[:, :2], box[:2])
        edges = 1 + np.flatnonzero(np.diff(laps, axis=0).any(axis=1))
        x, y = (np.insert(values, edges, np.nan)
                for values in (inside[:, 0], track.time if box.size == 1 else inside[:, 1]))
        lines.append(Line(x, y, style={"linestyle": "-", "marker": "o", "markevery": [-1],
                                       "markersize": 4}))
    options: dict[str, Any] = {"xlim": (0, box[0])}
    if box.size > 1:
        options |= {"ylim": (0, box[1]), "box_aspect": np.clip(box[1] / box[0], 0.2, 5)}
    return Curves("Paths" + ", seen along z" * (box.size == 3), "x",
                  time_label(run) if box.size == 1 else "y", lines, options=options)


def plot_tracks(run: Run) -> Any:
    if not has_oscillons(run) and "position" in run.oscillons:
        raise DataError(f"{run.directory} has no oscillons to follow: " + (
            "its dense regions are defects" if has_defects(run) else
            "none of the lattice, or all of it, is above output.oscillon_threshold"))
    tracks = real_oscillons(run) or track_oscillons(run)
    shown = longest(tracks, MOST_TRACKS)
    fates = []
    for (fate, (text, marker)), colour in zip(_FATES.items(), COLOURS):
        if some := [track for track in tracks if track.fate == fate]:
            fates.append(Line(np.array([np.median(track.energy) for track in some]),
                              np.array([track.lifetime for track in some]), text,
                              {"linestyle": "", "marker": marker, "color": colour}))
    specks = "" if real_oscillons(run) else "; only specks of radiation were found"
    return lay_out(heading(run, run.series["time"][-1]) + specks, [
        _paths(run, shown), track_energies(run, shown),
        Curves("Lifetimes", f"median energy of the {lump_name(run)}", "lifetime", fates,
               options={"xlim": from_zero(line.x for line in fates),
                        "ylim": from_zero(line.y for line in fates)})])
