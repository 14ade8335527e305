"""A scan's folder: an index of points, each of them a run."""

import csv
import math
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Hashable, Mapping

from .files import DataError, UnavailableError, exists, unavailable
from .run import PathLike, Run, parse_yaml, same


@dataclass(frozen=True)
class Point:
    """One combination of the scanned values. `run` is None if not yet begun, or damaged."""

    number: int
    values: dict[str, Any]
    run: Run | None


def _unguarded(cell: str) -> str:
    """A cell of index.csv, without the apostrophe that stops a spreadsheet from evaluating it."""
    text = cell[1:]
    is_number = re.fullmatch(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text, re.ASCII)
    is_guarded = re.match(r"' *[-=+@\t\r\n]", cell)
    return text if is_guarded and not (is_number and math.isfinite(float(text))) else cell


def _matches(value: Any, wanted: Any) -> bool:
    """Equality of input values, up to round-off in those that are not whole numbers."""
    if isinstance(value, list) and isinstance(wanted, list):
        return len(value) == len(wanted) and all(map(_matches, value, wanted))
    if isinstance(value, dict) and isinstance(wanted, dict):
        return value.keys() == wanted.keys() and all(_matches(value[k], wanted[k]) for k in value)
    if {type(value), type(wanted)} != {int} and _is_number(value) and _is_number(wanted):
        return bool(same(float(value), float(wanted)))
    return bool(value == wanted)


def _is_number(value: Any) -> bool:
    return isinstance(value, (int, float))


def identity(value: Any) -> Hashable:
    """A dictionary key for an input value. 1 and 1.0 get the same, as does a map in any order."""
    if isinstance(value, dict):
        return frozenset((key, identity(item)) for key, item in value.items())
    if isinstance(value, list):
        return tuple(map(identity, value))
    return value if isinstance(value, (int, float)) and not math.isnan(value) else repr(value)


def _scanned_end(point: Point, default: Any = None) -> Any:
    section = point.values.get("time")
    return point.values.get("time.end",
                            section.get("end", default) if isinstance(section, dict) else default)


def _has_reached(run: Run, end: Any) -> bool:
    reached, step = run.setting("time.end"), run.setting("time.step")
    if not (run.finished and _is_number(end) and _is_number(reached)):
        return run.finished
    if _is_number(step):
        # The program rounds an end up to whole steps, with this allowance for round-off.
        start = run.origin.time if run.origin else 0
        reached, end = (math.ceil((time * (1 - 1e-14) - start) / step - 1e-6)
                        for time in (reached, end))
    return bool(reached >= end)


class Scan:
    """What a scan had written when it was loaded. `keys` are the scanned input keys.

    `case_keys` are those of them that ``scan.cases`` sets together.
    """

    def __init__(self, directory: PathLike) -> None:
        self.directory = Path(directory)
        index = self.directory / "index.csv"
        try:
            with index.open(newline="", encoding="utf-8-sig", errors="replace") as file:
                rows = [[_unguarded(cell) for cell in row] for row in csv.reader(file) if row]
        except (FileNotFoundError, csv.Error) as error:
            raise DataError(f"cannot read {index}: {error}") from None
        except OSError as error:
            raise unavailable(index, error) from None
        if (not rows or rows[0][:2] != ["point", "directory"]
                or any(len(row) != len(rows[0]) or not row[0].isdecimal() for row in rows[1:])):
            raise DataError(f"{index} is not the index of a scan")
        self.keys = rows[0][2:]
        self.points = [self._point(row) for row in rows[1:]]
        self._input = self._read_input()
        self._end = self._shared_end()
        self.case_keys = self._case_keys()

    def _read_input(self) -> Any:
        path = self.directory / "input.yaml"
        try:
            return parse_yaml(path.read_text(encoding="utf-8", errors="replace"))
        except FileNotFoundError:
            return None
        except OSError as error:
            raise unavailable(path, error) from None

    def _case_keys(self) -> list[str]:
        try:
            named = {re.sub(r"\[(\d+)\]", r".\1", key).lower()
                     for case in self._input["scan"]["cases"] for key in case}
        except (KeyError, TypeError):
            return []
        return [key for key in self.keys if key.lower() in named]

    def keys_set_with(self, key: str) -> list[str]:
        """The other keys that the cases change along with `key`: one value for each of its own."""
        def follows(other: str) -> bool:
            pairs = {(identity(point.values[key]), identity(point.values[other]))
                     for point in self.points}
            return len(pairs) == len(self.values(key))

        return [other for other in self.case_keys
                if key in self.case_keys and other != key and follows(other)]

    def _shared_end(self) -> Any:
        """The scan's present ``time.end``, or None if that is scanned or is not on record."""
        if self.points and _scanned_end(self.points[0]) is not None:
            return None  # input.yaml then holds only the first point's end
        try:
            return self._input["time"]["end"]
        except (KeyError, TypeError):
            return None

    def _point(self, row: list[str]) -> Point:
        folder = self.directory / row[1]
        values = {key: parse_yaml(text) for key, text in zip(self.keys, row[2:])}
        try:
            run = Run(folder) if exists(folder / "results.h5") else None
        except UnavailableError:
            raise  # the point may be intact, and leaving it out would change every average
        except DataError as error:
            warnings.warn(f"point {row[0]} is left out: {error}")
            run = None
        return Point(int(row[0]), values, run)

    @property
    def finished(self) -> bool:
        """Whether every point has reached the scan's present end, which a resume may have moved."""
        return all(point.run is not None and _has_reached(point.run, _scanned_end(point, self._end))
                   for point in self.points)

    def runs(self, where: Mapping[str, Any] | None = None) -> list[Run]:
        """The runs that have begun: all, or those with values like {"fermions.coupling": 0}."""
        wanted = {}
        for key, value in (where or {}).items():
            known = self.values(key)
            # An exact match comes first, so that the finest scan can still be told apart.
            wanted[key] = [value] if value in known else [v for v in known if _matches(v, value)]
            if not wanted[key]:
                raise DataError(f"no point of {self.directory} has {key} = {value!r}; "
                                f"its values are {known}")
        return [point.run for point in self.points if point.run is not None
                and all(point.values[key] in values for key, values in wanted.items())]

    def values(self, key: str) -> list[Any]:
        """The values that a scanned key takes, in the order of their first points."""
        if key not in self.keys:
            raise DataError(f"{self.directory} does not scan '{key}'; "
                            f"it scans {', '.join(self.keys)}")
        found: dict[Hashable, Any] = {}
        for point in self.points:
            found.setdefault(identity(point.values[key]), point.values[key])
        return list(found.values())

    def groups(self) -> list[tuple[dict[str, Any], list[Run]]]:
        """Sets of runs that differ only by their seed, each with its values of the other keys."""
        found: dict[Hashable, tuple[dict[str, Any], list[Run]]] = {}
        for point in self.points:
            if point.run is not None:
                shared = {key: value for key, value in point.values.items() if key != "seed"}
                found.setdefault(identity(shared), (shared, []))[1].append(point.run)
        return list(found.values())

    def __repr__(self) -> str:
        return f"Scan({str(self.directory)!r}, keys={self.keys}, points={len(self.points)})"


def load(directory: PathLike) -> Run | Scan:
    """The run or the scan in a folder, finished or not."""
    folder = Path(directory)
    if folder.name in ("results.h5", "index.csv") and exists(folder) and folder.is_file():
        folder = folder.parent
    if exists(folder / "index.csv"):
        return Scan(folder)
    if exists(folder / "results.h5"):
        return Run(folder)
    if not folder.is_dir():
        raise DataError(f"{folder} is not a folder: name the one that 'diracsea run' wrote")
    raise DataError(f"{folder} holds neither results.h5 (a run) nor index.csv (a scan)")
