"""One run's folder: its input, its tables of results and its snapshots."""

import math
import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import h5py
import numpy as np
import yaml
from numpy.typing import ArrayLike, NDArray

from .files import DataError as DataError
from .files import UnavailableError, exists, read_hdf5, unavailable
from .tables import Array as Array
from .tables import Table, read_table, text

PathLike: TypeAlias = str | os.PathLike[str]

ROUND_OFF = 1e-9


# PyYAML follows YAML 1.1, which reads 1e-05 as text. This subclass reads it as a number, without
# changing PyYAML for the rest of the user's program.
_Loader: Any = type("_Loader", (yaml.SafeLoader,), {})
_Loader.add_implicit_resolver("tag:yaml.org,2002:float",
                              re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "+-.0123456789")


def parse_yaml(source: str) -> Any:
    """The value that `source` spells, or the text itself where it is not YAML."""
    try:
        return yaml.load(source, _Loader)
    except (yaml.YAMLError, ValueError):
        return source


def same(first: ArrayLike, second: ArrayLike) -> NDArray[np.bool_]:
    """Where numbers agree but for round-off. No absolute tolerance suits every choice of units."""
    return np.asarray(np.isclose(first, second, rtol=ROUND_OFF, atol=0))


def within(values: Array, low: float, high: float) -> NDArray[np.bool_]:
    """Where values lie in a range. Both ends are included, with an allowance for round-off."""
    return np.asarray(((values >= low) | same(values, low))
                      & ((values <= high) | same(values, high)))


class Snapshot:
    """The fields at one time. They stay on disk until `read` asks for them."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        read_hdf5(self.path, self._read_header, AttributeError, TypeError, ValueError)

    def _read_header(self, file: Any) -> None:
        self.time = float(file.attrs["time"])
        self.spacing = float(file.attrs["spacing"])
        shapes = {name: item.shape for name, item in file.items()
                  if isinstance(item, h5py.Dataset) and item.shape}
        # A run of gauge fields may have no scalar.
        self.shape: tuple[int, ...] = shapes.get("phi") or max(shapes.values(), key=math.prod)
        self.fields: list[str] = [name for name, shape in shapes.items() if shape == self.shape]

    def read(self, name: str, where: Any = ()) -> Array:
        """A field, shaped as ``lattice.size``, or only a part such as ``numpy.s_[:, :, 0]``."""
        if name not in self.fields:
            raise DataError(f"{self.path} has no field '{name}'; it has {', '.join(self.fields)}")
        return read_hdf5(self.path, lambda file: np.asarray(file[name][where], dtype=np.float64))

    def momenta(self, axis: int) -> Array:
        """The momenta that go with the indices of ``fermion_occupation`` along an axis."""
        extent = self.shape[axis]
        whole_steps = np.fft.fftfreq(extent, 1 / extent)
        return np.asarray(2 * np.pi / (extent * self.spacing) * (whole_steps + self._first_step))

    @cached_property
    def _first_step(self) -> float:
        """The first of those momenta, over the step between them."""
        source = read_hdf5(self.path, lambda file: text(file["input"][()]))
        return 0 if parse_yaml(source).get("fermions", {}).get("boundary") == "periodic" else 0.5

    def __repr__(self) -> str:
        return f"Snapshot({str(self.path)!r}, time={self.time:g})"


@dataclass(frozen=True)
class Origin:
    """The checkpoint of another run at which a run began, with ``--from``."""

    checkpoint: Path
    time: float


def _origin_in(source: str) -> Origin | None:
    found = re.search(r"^# origin: (\{.*\})$", source, re.MULTILINE)
    record = parse_yaml(found[1]) if found else None
    if not isinstance(record, dict):
        return None
    # The program writes a byte b that is not UTF-8 as the private character U+10FE00 + b.
    name = record["checkpoint"].translate({0x10FE00 + b: 0xDC00 + b for b in range(0x80, 0x100)})
    return Origin(Path(name), float(record["time"]))


class Run:
    """What a run had written when it was loaded. Load it again to follow a running job.

    `series`, `spectra` and `oscillons` map the dataset names of results.h5 to arrays, and are
    empty where the run has none. `tables` holds these and every other group of the file. `input` is
    the run's input, with its defaults filled in. `origin` is None unless it began from another run.
    """

    def __init__(self, directory: PathLike) -> None:
        self.directory = Path(directory)
        read_hdf5(self.directory / "results.h5", self._read, AttributeError, TypeError, ValueError)
        self.series, self.spectra, self.oscillons = (
            self.tables[name].data if name in self.tables else {}
            for name in ("series", "spectra", "oscillons"))

    def _read(self, file: Any) -> None:
        self.finished = bool(file.attrs["finished"])
        self.code_version = text(file.attrs["code_version"])
        source = text(file["input"][()])
        self.input: dict[str, Any] = parse_yaml(source)
        self.origin = _origin_in(source)
        self.tables: dict[str, Table] = {name: read_table(file[name]) for name in file
                                         if isinstance(file[name], h5py.Group)}

    def setting(self, key: str, default: Any = None) -> Any:
        """The input's value for a dotted key, such as ``fermions.coupling``."""
        node: Any = self.input
        for part in key.split("."):
            if isinstance(node, dict) and part in node:
                node = node[part]
            elif isinstance(node, list) and part.isdigit() and int(part) < len(node):
                node = node[int(part)]
            else:
                return default
        return node

    def _named(self) -> list[tuple[str, Table]]:
        """Each table with the prefix of its names. The series are last, so their names prevail."""
        groups = sorted(self.tables, key=lambda group: group == "series")
        return [("" if group in ("series", "spectra") else group + "/", self.tables[group])
                for group in groups]

    def _histories(self) -> dict[str, tuple[Array, Array]]:
        histories = {prefix + name: (table.time, values) for prefix, table in self._named()
                     for name, values in table.numbers().items()}
        if self.setting("gravity.expansion", "none") == "none":
            # In flat space, the spectra of waves still come with a = 1 and H = 0.
            for name in {"scale_factor", "hubble"} - set(self.series):
                histories.pop(name, None)
        return histories

    def _spectra(self) -> dict[str, tuple[Table, str]]:
        return {prefix + name: (table, name) for prefix, table in self._named()
                for name in table.axes if table.time.size}

    def history_names(self) -> list[str]:
        """The names that `history` takes. A column of another table is ``table/column``."""
        return sorted(self._histories())

    def spectrum_names(self) -> list[str]:
        """The names that `spectrum` takes."""
        return sorted(self._spectra())

    def _spectrum(self, name: str) -> tuple[Table, str]:
        spectra = self._spectra()
        if not spectra:
            raise DataError(f"{self.directory} has no spectra: set output.spectra_every")
        if name not in spectra:
            raise DataError(f"{self.directory} has no spectrum '{name}'; "
                            f"it has {', '.join(spectra)}")
        return spectra[name]

    def spectrum_axis(self, name: str) -> str:
        """The name of the dataset that a spectrum is drawn against, such as ``scalar_k``."""
        table, column = self._spectrum(name)
        return table.axes[column]

    def spectrum_times(self, name: str) -> Array:
        """The times at which a spectrum was measured."""
        return self._spectrum(name)[0].time

    def spectrum(self, name: str, time: float | None = None) -> tuple[Array, Array]:
        """Momenta and values of a spectrum at the output nearest to `time`, or at the last."""
        table, column = self._spectrum(name)
        row = -1 if time is None else nearest(table.time, time)
        return table.data[table.axes[column]], table.data[column][row]

    def history(self, name: str) -> tuple[Array, Array]:
        """Times and values of a series, or of a number in another table, such as the spectra's."""
        if name in self.series:
            return self.series["time"], self.series[name]
        histories = self._histories()
        if name in histories:
            return histories[name]
        if not self.series and self.setting("output.series_every") == 0:
            raise DataError(f"{self.directory} has no series: set output.series_every")
        raise DataError(f"{self.directory} has no series '{name}'; "
                        f"it has {', '.join(self.history_names())}")

    def snapshots(self) -> list[Snapshot]:
        """The snapshots on disk now, in order of time, without one that is still being written."""
        folder = self.directory / "snapshots"
        try:
            paths = [path for path in (folder.iterdir() if exists(folder) else ())
                     if path.suffix == ".h5" and path.stem.isdecimal()]
        except OSError as error:
            raise unavailable(folder, error) from None
        paths.sort(key=lambda path: int(path.stem))
        found = []
        for path in paths:
            try:
                found.append(Snapshot(path))
            except DataError as error:
                if self.finished or path != paths[-1] or not self._may_be_unwritten(path, error):
                    raise
        return found

    def _may_be_unwritten(self, snapshot: Path, error: DataError) -> bool:
        """The running job locks the snapshot that it is writing, and lists it only afterwards."""
        listed = self.tables["snapshots"].time.size if "snapshots" in self.tables else 0
        return not isinstance(error, UnavailableError) or int(snapshot.stem) >= listed

    def __repr__(self) -> str:
        return f"Run({str(self.directory)!r}, finished={self.finished})"


def nearest(times: Array, time: float) -> int:
    """The row nearest to a time. Of two that are equally near, the first."""
    distance = np.abs(times - time)
    return int(np.argmax(same(distance, distance.min())))
