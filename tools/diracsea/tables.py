"""One group of results.h5, with its datasets sorted into columns, spectra and their axes."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import h5py
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


def text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def modes_name(axis: str) -> str:
    """The dataset that counts the modes in each bin of an axis."""
    return axis.removesuffix("_k") + "_modes"


@dataclass(frozen=True)
class Table:
    """Datasets with a row for each `time`. `axes` names the axis of each that is a spectrum."""

    data: dict[str, Array]
    axes: dict[str, str]

    @property
    def time(self) -> Array:
        return self.data.get("time", np.empty(0))

    def columns(self) -> list[str]:
        """The datasets with a number or a vector, such as a position, in each row."""
        of_bins = {name for axis in self.axes.values() for name in (axis, modes_name(axis))}
        return [name for name, values in self.data.items()
                if name != "time" and name not in of_bins and name not in self.axes
                and values.ndim in (1, 2) and len(values) == self.time.size]

    def numbers(self) -> dict[str, Array]:
        """The columns, with each vector split into name_0, name_1, ..., which come last."""
        columns = {name: self.data[name] for name in self.columns()}
        return {**{name: values for name, values in columns.items() if values.ndim == 1},
                **{f"{name}_{index}": part for name, values in columns.items() if values.ndim == 2
                   for index, part in enumerate(values.T)}}


def read_table(group: Any) -> Table:
    datasets = {name: item for name, item in group.items() if isinstance(item, h5py.Dataset)}
    axes = {}
    for name, dataset in datasets.items():
        # Format 1 has no attribute, and only these two axes.
        released = "scalar_k" if name.startswith("scalar") else "fermion_k"
        axis = text(dataset.attrs.get("axis", released))
        if dataset.ndim == 2 and axis in datasets and datasets[axis].shape == dataset.shape[1:]:
            axes[name] = axis
    return Table({name: np.asarray(dataset[()]) for name, dataset in datasets.items()}, axes)
