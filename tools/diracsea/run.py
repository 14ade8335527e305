"""One run's folder: its input, series, spectra, oscillon catalogue and snapshots."""

import os
import re
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator, TypeAlias

import h5py
import numpy as np
import yaml
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
PathLike: TypeAlias = str | os.PathLike[str]

FORMAT_VERSION = 1


class DataError(ValueError):
    """A folder or file does not hold what was asked of it."""


# PyYAML follows YAML 1.1, which takes 1e-05 for text. A loader of our own leaves its others alone.
_Loader: Any = type("_Loader", (yaml.SafeLoader,), {})
_Loader.add_implicit_resolver("tag:yaml.org,2002:float",
                              re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "+-.0123456789")


def parse_yaml(text: str) -> Any:
    """The value that `text` spells, or the text itself where it is not YAML."""
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError):
        return text


def same(first: ArrayLike, second: ArrayLike) -> NDArray[np.bool_]:
    """Where numbers agree but for round-off. No absolute tolerance suits every choice of units."""
    return np.asarray(np.isclose(first, second, rtol=1e-9, atol=0))


@contextmanager
def _open(path: Path, *faults: type[Exception]) -> Iterator[Any]:
    """`faults` are further errors that mean damage, where no caller's argument can cause them."""
    damage = (OSError, KeyError, RuntimeError) + faults
    try:
        # A lock would fail on many cluster file systems, and could stop the running job.
        with h5py.File(path, "r", locking=False) as file:
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise DataError(f"{path} has format {version}, and this package reads up to "
                                f"{FORMAT_VERSION}: install a newer one")
            yield file
    except FileNotFoundError:
        raise DataError(f"{path} does not exist") from None
    except DataError:
        raise
    except damage as error:
        raise DataError(f"{path} is damaged, or was not written by diracsea: {error}") from None


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _group(file: Any, name: str) -> dict[str, Array]:
    return {key: data[()] for key, data in file.get(name, {}).items()}


class Snapshot:
    """The fields at one time. They stay on disk until `read` asks for them."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        with _open(self.path) as file:
            self.time = float(file.attrs["time"])
            self.spacing = float(file.attrs["spacing"])
            self.shape: tuple[int, ...] = file["phi"].shape
            self.fields: list[str] = [name for name in file if file[name].shape == self.shape]

    def read(self, name: str, where: Any = ()) -> Array:
        """A field, shaped as ``lattice.size``, or only a part such as ``numpy.s_[:, :, 0]``."""
        if name not in self.fields:
            raise DataError(f"{self.path} has no field '{name}'; it has {', '.join(self.fields)}")
        with _open(self.path) as file:
            return np.asarray(file[name][where], dtype=np.float64)

    def __repr__(self) -> str:
        return f"Snapshot({str(self.path)!r}, time={self.time:g})"


class Run:
    """What a run had written when it was loaded. Load it again to follow a running job.

    `series`, `spectra` and `oscillons` map the dataset names of results.h5 to arrays, and are
    empty where the run has none. `input` is the run's input, with its defaults filled in.
    """

    def __init__(self, directory: PathLike) -> None:
        self.directory = Path(directory)
        with _open(self.directory / "results.h5", AttributeError, TypeError, ValueError) as file:
            self.finished = bool(file.attrs["finished"])
            self.code_version = _text(file.attrs["code_version"])
            self.input: dict[str, Any] = parse_yaml(_text(file["input"][()]))
            self.series = _group(file, "series")
            self.spectra = _group(file, "spectra")
            self.oscillons = _group(file, "oscillons")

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

    def spectrum(self, name: str, time: float | None = None) -> tuple[Array, Array]:
        """Momenta and values of a spectrum at the output nearest to `time`, or at the last."""
        times = self.spectra.get("time", np.empty(0))
        if times.size == 0:
            raise DataError(f"{self.directory} has no spectra: set output.spectra_every")
        names = [key for key, values in self.spectra.items() if values.ndim == 2]
        if name not in names:
            raise DataError(f"{self.directory} has no spectrum '{name}'; "
                            f"it has {', '.join(names)}")
        row = -1 if time is None else int(np.argmin(np.abs(times - time)))
        return self.spectra[momentum_name(name)], self.spectra[name][row]

    def history(self, name: str) -> tuple[Array, Array]:
        """Times and values of a series, or of a number that is measured with the spectra."""
        if name in self.series:
            return self.series["time"], self.series[name]
        if name in histories_in_spectra(self.spectra):
            return self.spectra["time"], self.spectra[name]
        if not self.series and self.setting("output.series_every") == 0:
            raise DataError(f"{self.directory} has no series: set output.series_every")
        names = [*self.series, *histories_in_spectra(self.spectra)]
        raise DataError(f"{self.directory} has no series '{name}'; it has {', '.join(names)}")

    def snapshots(self) -> list[Snapshot]:
        """The snapshots on disk now, in order of time, less one that is still being written."""
        paths = [path for path in (self.directory / "snapshots").glob("*.h5")
                 if path.stem.isdecimal()]
        paths.sort(key=lambda path: int(path.stem))
        found = []
        for path in paths:
            try:
                found.append(Snapshot(path))
            except DataError:
                if self.finished or path != paths[-1]:
                    raise
        return found

    def __repr__(self) -> str:
        return f"Run({str(self.directory)!r}, finished={self.finished})"


def momentum_name(spectrum: str) -> str:
    """The dataset that holds a spectrum's momenta."""
    return "scalar_k" if spectrum.startswith("scalar") else "fermion_k"


def histories_in_spectra(spectra: dict[str, Array]) -> list[str]:
    """The datasets beside the spectra that hold one number for each time."""
    return [name for name, values in spectra.items()
            if values.ndim == 1 and name != "time" and not name.endswith(("_k", "_modes"))]
