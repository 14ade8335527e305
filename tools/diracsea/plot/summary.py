"""The one-page summary of a run."""

from typing import Any

import numpy as np

from ..quantities import has_fermions
from ..run import DataError, Run, Snapshot
from .field import View, field_panels
from .histories import history_panels
from .labels import at_time, plain, spell
from .layout import Panel, lay_out
from .spectra import spectrum_panels


def heading(run: Run, latest: float) -> str:
    parts = [spell(np.ravel(run.setting("lattice.size", [])).tolist(), "size") + " sites",
             f"spacing {run.setting('lattice.spacing', 1):g}"]
    if has_fermions(run):
        exact = run.setting("fermions.ensemble.sampling") == "modes"
        coupling, charge = (run.setting("fermions." + key) for key in ("coupling", "charge"))
        parts += [f"g = {coupling:g}"] if coupling else []
        parts += [f"fermion charge {charge:g}"] if charge else []
        parts += ["fermion doublet"] if run.setting("fermions.doublet") else []
        parts.append("all modes" if exact else f"{run.setting('fermions.ensemble.pairs')} pairs")
    for group, name in (("u1", "U(1)"), ("su2", "SU(2)")):
        if coupling := run.setting(f"gauge.{group}.coupling"):
            parts.append(f"{name} coupling {coupling:g}")
    if run.origin:
        parts.append(f"branched at {at_time(run, run.origin.time)}")
    if not run.finished:
        parts.append(f"unfinished, at {at_time(run, latest)} of {spell(run.setting('time.end'))}")
    folder = run.directory.resolve()
    name = f"{folder.parent.name}/" * folder.name.startswith("point-") + folder.name
    return plain(f"{name}: {', '.join(parts)} (the input's units)")


def snapshots_of(run: Run) -> list[Snapshot]:
    """The run's snapshots, of which there must be one or more."""
    if snapshots := run.snapshots():
        return snapshots
    raise DataError(f"{run.directory} has no snapshots: set output.snapshots_every")


def panels_of(run: Run, view: View) -> tuple[list[Panel], list[Panel]]:
    """The summary's panels of series and spectra, and those of snapshots."""
    curves: list[Panel] = [*history_panels(run), *spectrum_panels(run)]
    fields = field_panels(run, run.snapshots() if view.profile is None else snapshots_of(run), view)
    if not (curves or fields):
        raise DataError(f"{run.directory} has no series, spectra or snapshots to draw"
                        + (": set output.series_every" if run.finished else " yet"))
    return curves, fields


def summary(run: Run, view: View = View()) -> Any:
    """A figure with a panel for each thing that the run has to show."""
    groups = panels_of(run, view)
    times = [*(time for table in run.tables.values() for time in table.time[-1:]),
             *(snapshot.time for snapshot in run.snapshots())]
    return lay_out(heading(run, max(times)), *groups)
