"""Every table of a run or a scan as CSV files."""

import csv
import json
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np

from .oscillons import track_oscillons
from .plot.view import View
from .run import Array, DataError, Run
from .scan import Scan
from .tables import Table, modes_name

Sheet = dict[str, Array]


def _spectra_sheet(table: Table, axis: str) -> Sheet:
    """One row for each time and bin."""
    bins = {"k" if axis.endswith("_k") else axis: axis, "modes": modes_name(axis)}
    return {"time": np.repeat(table.time, table.data[axis].size),
            **{column: np.tile(table.data[name], table.time.size)
               for column, name in bins.items() if name in table.data},
            **{name: table.data[name].ravel() for name in table.axes if table.axes[name] == axis}}


def result_sheets(run: Run) -> dict[str, Sheet]:
    """A sheet for the numbers of each table, and one for the spectra on each axis."""
    sheets = {}
    for group, table in run.tables.items():
        if numbers := table.numbers():
            sheets["densities" if group == "spectra" else group] = {"time": table.time, **numbers}
        for axis in dict.fromkeys(table.axes.values()):
            sheets[f"{axis.removesuffix('_k')}_{group}"] = _spectra_sheet(table, axis)
    return sheets


def track_sheets(run: Run) -> dict[str, Sheet]:
    """One sheet with a row for each track, and one with a row for each track and time."""
    tracks = track_oscillons(run)
    if not tracks:
        return {}
    lives = {"track": [track.number for track in tracks],
             "born": [track.time[0] for track in tracks],
             "lifetime": [track.lifetime for track in tracks],
             "fate": [track.fate for track in tracks],
             "merged_into": [track.merged_into for track in tracks]}
    rows = {"track": np.concatenate([np.full(track.time.size, track.number) for track in tracks]),
            **{name: np.concatenate([getattr(track, name) for track in tracks])
               for name in ("time", "energy", "sites", "radius", "position")}}
    return {"oscillon_lives": {name: np.array(values) for name, values in lives.items()},
            "oscillon_tracks": {"time": rows["time"], **Table(rows, {}).numbers()}}


def field_sheets(view: View, run: Run) -> dict[str, Sheet]:
    """What `view` shows of each snapshot, with one row for each time and site."""
    snapshots, parts = run.snapshots(), []
    if view.profile is not None:
        view = view.suited_to(run)
    for snapshot in [one for one in snapshots if view.has_field(one)] or snapshots:
        values, shown = view.read(snapshot), view.shown_axes(snapshot)
        grids = np.meshgrid(*(view.coordinates(snapshot, axis) for axis in shown), indexing="ij")
        places = {axis: grid.ravel() for axis, grid in zip(shown, grids)}
        if view.is_slice(snapshot):
            places[view.cut(snapshot)[0]] = np.full(values.size, view.slice_position(snapshot))
        name = view.field_name(snapshot)
        parts.append({"time": np.full(values.size, snapshot.time),
                      **{view.axis_name(axis): places[axis] for axis in sorted(places)},
                      name: values.ravel()})
    if not parts:
        raise DataError(f"{run.directory} has no snapshots: set output.snapshots_every")
    kind = "snapshots" if view.profile is None else "profiles"
    return {f"{kind}_{name}": {column: np.concatenate([part[column] for part in parts])
                               for column in parts[0]}}


def _cell(value: Any) -> str:
    """An input value or a name, marked as text where a spreadsheet would run it as a formula."""
    if not isinstance(value, str):
        return json.dumps(value, ensure_ascii=False, default=str)
    return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value


def _rows(labels: list[str], sheet: Sheet, columns: list[str]) -> Iterator[list[Any]]:
    blank = [""] * next(iter(sheet.values())).size
    for row in zip(*(sheet[name].tolist() if name in sheet else blank for name in columns)):
        yield [*labels, *row]


def write_csv(data: Run | Scan, folder: Path,
              sheets_of: Callable[[Run], dict[str, Sheet]] = result_sheets) -> list[Path]:
    """Writes a file for each kind of sheet. A scan's rows begin with their point's values."""
    heading: list[str] = []
    if isinstance(data, Scan):
        heading = ["point", *data.keys]
        parts = [([_cell(value) for value in (point.number, *point.values.values())],
                  sheets_of(point.run)) for point in data.points if point.run is not None]
    else:
        parts = [([], sheets_of(data))]
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for kind in dict.fromkeys(kind for _, sheets in parts for kind in sheets):
        found = [(labels, sheets[kind]) for labels, sheets in parts if kind in sheets]
        columns = list(dict.fromkeys(name for _, sheet in found for name in sheet))
        written.append(folder / f"{kind}.csv")
        with written[-1].open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(_cell(name) for name in heading + columns)
            for labels, sheet in found:
                writer.writerows(_rows(labels, sheet, columns))
    return written
