"""The one-page summary of a run."""

from typing import Any

import numpy as np

from ..quantities import has_fermions
from ..run import DataError, Run
from .field import View, field_panels
from .histories import history_panels
from .labels import at_time, plain, spell
from .layout import lay_out
from .spectra import spectrum_panels


def heading(run: Run, latest: float) -> str:
    parts = [spell(np.ravel(run.setting("lattice.size", [])).tolist(), "size") + " sites",
             f"spacing {run.setting('lattice.spacing', 1):g}"]
    if has_fermions(run):
        exact = run.setting("fermions.ensemble.sampling") == "modes"
        parts += [f"g = {run.setting('fermions.coupling'):g}",
                  "all modes" if exact else f"{run.setting('fermions.ensemble.pairs')} pairs"]
    if run.origin:
        parts.append(f"branched at {at_time(run, run.origin.time)}")
    if not run.finished:
        parts.append(f"unfinished, at {at_time(run, latest)} of {spell(run.setting('time.end'))}")
    folder = run.directory.resolve()
    name = f"{folder.parent.name}/" * folder.name.startswith("point-") + folder.name
    return plain(f"{name}: {', '.join(parts)} (the input's units)")


def summary(run: Run, view: View = View()) -> Any:
    """A figure with a panel for each thing that the run has to show."""
    snapshots = run.snapshots()
    times = [*(time for table in run.tables.values() for time in table.time[-1:]),
             *(snapshot.time for snapshot in snapshots)]
    curves = [*history_panels(run), *spectrum_panels(run)]
    fields = field_panels(run, snapshots, view)
    if not (curves or fields):
        raise DataError(f"{run.directory} has no series, spectra or snapshots to draw"
                        + (": set output.series_every" if run.finished else " yet"))
    return lay_out(heading(run, max(times)), curves, fields)
