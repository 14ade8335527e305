"""Series, spectra and the oscillon catalogue as CSV files."""

import csv
import json
from pathlib import Path
from typing import Any, Iterator

import numpy as np

from .run import Array, Run, histories_in_spectra, momentum_name
from .scan import Scan

Table = dict[str, Array]


def _spectra_table(run: Run, kind: str) -> Table:
    """One row for each time and bin."""
    names = [name for name, values in run.spectra.items()
             if values.ndim == 2 and momentum_name(name) == f"{kind}_k"]
    if not names:
        return {}
    time, k = run.spectra["time"], run.spectra[f"{kind}_k"]
    return {"time": np.repeat(time, k.size), "k": np.tile(k, time.size),
            "modes": np.tile(run.spectra[f"{kind}_modes"], time.size),
            **{name: run.spectra[name].ravel() for name in names}}


def _time_first(table: Table) -> Table:
    return {"time": table["time"], **table} if "time" in table else {}


def _tables(run: Run) -> dict[str, Table]:
    catalogue = {name: values for name, values in run.oscillons.items() if name != "position"}
    for axis, values in enumerate(run.oscillons.get("position", np.empty((0, 0))).T):
        catalogue[f"position_{axis}"] = values
    densities = {name: values for name, values in run.spectra.items()
                 if name in ("time", *histories_in_spectra(run.spectra))}
    return {"series": _time_first(run.series), "densities": _time_first(densities),
            "scalar_spectra": _spectra_table(run, "scalar"),
            "fermion_spectra": _spectra_table(run, "fermion"), "oscillons": _time_first(catalogue)}


def _cell(value: Any) -> str:
    """An input value or a name, marked as text where a spreadsheet would run it as a formula."""
    if not isinstance(value, str):
        return json.dumps(value, ensure_ascii=False, default=str)
    return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value


def _rows(labels: list[str], table: Table, columns: list[str]) -> Iterator[list[Any]]:
    blank = [""] * table["time"].size
    for row in zip(*(table[name].tolist() if name in table else blank for name in columns)):
        yield [*labels, *row]


def write_csv(data: Run | Scan, folder: Path) -> list[Path]:
    """Writes a file for each kind of table. A scan's rows begin with their point's values."""
    heading: list[str] = []
    if isinstance(data, Scan):
        heading = ["point", *data.keys]
        parts = [([_cell(value) for value in (point.number, *point.values.values())],
                  _tables(point.run)) for point in data.points if point.run is not None]
    else:
        parts = [([], _tables(data))]
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for kind in dict.fromkeys(kind for _, tables in parts for kind in tables if tables[kind]):
        columns = list(dict.fromkeys(name for _, tables in parts for name in tables[kind]))
        written.append(folder / f"{kind}.csv")
        with written[-1].open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(_cell(name) for name in heading + columns)
            for labels, tables in parts:
                if tables[kind]:
                    writer.writerows(_rows(labels, tables[kind], columns))
    return written
