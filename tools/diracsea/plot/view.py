"""What is read of a snapshot for a picture: which field, which plane, and how smooth."""

from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..run import ROUND_OFF, Array, DataError, Snapshot, same
from .labels import label, symbol

AXIS_NAMES = "xyz"
MODULUS = "modulus"
ENERGY = "energy_scalar"

_peaks: WeakKeyDictionary[Snapshot, tuple[int, ...]] = WeakKeyDictionary()


def _plane(axis: int, index: int) -> tuple[Any, ...]:
    return (*[slice(None)] * axis, index)


def _first_largest(values: Any) -> int:
    """Among values that tie, round-off must not choose."""
    values = np.nan_to_num(np.ravel(values), nan=-np.inf)
    return int(np.argmax(same(values, values.max())))


def _peak(snapshot: Snapshot) -> tuple[int, ...]:
    """The site whose 3 × 3 × 3 neighbourhood holds most energy. Three planes are held at a time."""
    if ENERGY not in snapshot.fields:
        return tuple(extent // 2 for extent in snapshot.shape)
    if snapshot not in _peaks:
        def summed(x: int) -> Array:
            values = snapshot.read(ENERGY, x % snapshot.shape[0])
            for axis in (0, 1):
                values = values + np.roll(values, 1, axis) + np.roll(values, -1, axis)
            return values

        planes, heights, places = [summed(-1), summed(0)], [], []
        for x in range(snapshot.shape[0]):
            planes = [*planes[-2:], summed(x + 1)]
            total = planes[0] + planes[1] + planes[2]
            places.append(np.unravel_index(_first_largest(total), total.shape))
            heights.append(total[places[-1]])
        x = _first_largest(heights)
        _peaks[snapshot] = (x, *map(int, places[x]))
    return _peaks[snapshot]


@dataclass(frozen=True)
class View:
    """What to show of a snapshot. `smooth` is the width σ of a Gaussian, as a length.

    The default is Φ, or |Φ| if complex. In 3+1 it is the energy density, which stays while Φ swings
    through its vacuum, in the plane through its peak that shows most.
    """

    field: str | None = None
    axis: int | None = None
    index: int | None = None
    smooth: float = 0

    def field_name(self, snapshot: Snapshot) -> str:
        if self.field:
            return self.field
        if len(snapshot.shape) == 3 and ENERGY in snapshot.fields:
            return ENERGY
        return MODULUS if "phi_imag" in snapshot.fields else "phi"

    def _modulus_of(self, snapshot: Snapshot) -> str | None:
        name = self.field_name(snapshot)
        if name in snapshot.fields or not (name == MODULUS or name.endswith("_" + MODULUS)):
            return None
        return name.removesuffix(MODULUS)[:-1] or "phi"

    def has_field(self, snapshot: Snapshot) -> bool:
        return (self._modulus_of(snapshot) or self.field_name(snapshot)) in snapshot.fields

    def label(self, snapshot: Snapshot) -> str:
        name = self.field_name(snapshot)
        if field := self._modulus_of(snapshot):
            return f"|{symbol(field)}|"
        return "Re " * (name + "_imag" in snapshot.fields) + label(name)

    def facing(self, snapshot: Snapshot) -> "View":
        """With the axis chosen: that of the plane with most contrast, which cuts a wall across."""
        if self.axis is not None or len(snapshot.shape) < 3:
            return self
        if ENERGY not in snapshot.fields or self.index is not None:
            return replace(self, axis=2)
        planes = [snapshot.read(ENERGY, _plane(axis, _peak(snapshot)[axis])) for axis in (2, 1, 0)]
        spreads = np.array([plane.std() for plane in planes])
        least = ROUND_OFF * np.abs(planes[0]).max()
        return replace(self, axis=2 - _first_largest(spreads * (spreads > least)))

    def cut(self, snapshot: Snapshot) -> tuple[int, int]:
        """The axis and the site of the plane, in 3+1."""
        axis = self.facing(snapshot).axis or 0
        if self.index is not None and not 0 <= self.index < snapshot.shape[axis]:
            raise DataError(f"there is no slice {self.index} along {AXIS_NAMES[axis]}: "
                            f"choose from 0 to {snapshot.shape[axis] - 1}")
        return axis, _peak(snapshot)[axis] if self.index is None else self.index

    def shown_axes(self, snapshot: Snapshot) -> list[int]:
        dims = len(snapshot.shape)
        hidden = self.cut(snapshot)[0] if dims == 3 else None
        return [axis for axis in range(dims) if axis != hidden]

    def _raw(self, snapshot: Snapshot, where: Any) -> Array:
        field = self._modulus_of(snapshot)
        if field is None:
            return snapshot.read(self.field_name(snapshot), where)
        parts = [snapshot.read(name, where) for name in (field, field + "_imag")
                 if name == field or name in snapshot.fields]
        return np.asarray(np.linalg.norm(parts, axis=0))

    def read(self, snapshot: Snapshot) -> Array:
        """One plane at a time leaves the disk, so a large lattice costs no memory."""
        cut = self.cut(snapshot) if len(snapshot.shape) == 3 else None
        if not self.smooth:
            return self._raw(snapshot, _plane(*cut) if cut else ())
        from scipy.ndimage import gaussian_filter  # slow to import, and needed nowhere else

        def blur(values: Array) -> Array:
            widths = [min(self.smooth / snapshot.spacing, extent) for extent in values.shape]
            return np.asarray(gaussian_filter(values, widths, mode="wrap", truncate=4.01))

        if cut is None:
            return blur(self._raw(snapshot, ()))
        axis, site = cut
        weights = blur((np.arange(snapshot.shape[axis]) == site).astype(float))
        return blur(np.asarray(sum(weight * self._raw(snapshot, _plane(axis, index))
                                   for index, weight in enumerate(weights) if weight)))
