"""What is read of a snapshot for a picture: which field, which plane or profile, and how smooth."""

import re
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..run import ROUND_OFF, Array, DataError, Run, Snapshot, same
from .labels import label, symbol

AXIS_NAMES = "xyz"
MODULUS = "modulus"
ENERGY = "energy_scalar"
OF_MOMENTUM = ("fermion_occupation", "antifermion_occupation")  # stored in the order of an FFT

_peaks: WeakKeyDictionary[Snapshot, tuple[int, ...]] = WeakKeyDictionary()


def _plane(axis: int, index: int) -> tuple[Any, ...]:
    return (*[slice(None)] * axis, index)


def _first_largest(values: Any) -> int:
    """The index of the largest value. Of several that differ only by round-off, the first."""
    values = np.nan_to_num(np.ravel(values), nan=-np.inf)
    return int(np.argmax(same(values, values.max())))


def energy_name(snapshot: Snapshot) -> str | None:
    """The energy density of the scalars, or in a run without them that of the gauge fields."""
    names = (ENERGY, "energy_gauge") if "phi" in snapshot.fields else ("energy_gauge",)
    return next((name for name in names if name in snapshot.fields), None)


def components(snapshot: Snapshot, name: str) -> list[str]:
    """The real fields that make up a scalar, a doublet, or a vector such as ``u1_electric``."""
    endings = "(_2)?(_imag)?" if name in snapshot.fields else "_[xyz][123]?"
    return [field for field in snapshot.fields if re.fullmatch(re.escape(name) + endings, field)]


def _peak(snapshot: Snapshot) -> tuple[int, ...]:
    """The site whose 3 × 3 × 3 neighbourhood holds most energy. Three planes are held at a time."""
    energy = energy_name(snapshot)
    if energy is None:
        return tuple(extent // 2 for extent in snapshot.shape)
    if snapshot not in _peaks:
        def summed(x: int) -> Array:
            values = snapshot.read(energy or "", x % snapshot.shape[0])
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


def blur(values: Array, width: float | Array) -> Array:
    """The periodic average with a Gaussian whose σ is `width` sites."""
    from scipy.ndimage import gaussian_filter  # slow to import, and needed nowhere else

    return np.asarray(gaussian_filter(values, np.minimum(width, values.shape), mode="wrap",
                                      truncate=4.01))


@dataclass(frozen=True)
class View:
    """What to show of a snapshot.

    `field` is by default Φ, or |Φ| if that is complex. For a slice in 3+1 it is the energy density,
    since an oscillon's Φ passes through the vacuum twice in each period. `axis` and `index` choose
    the slice. `profile` is an axis: the field is then averaged over all the others. `smooth` is the
    width σ of a Gaussian, as a length.
    """

    field: str | None = None
    axis: int | None = None
    index: int | None = None
    smooth: float = 0
    profile: int | None = None

    def suited_to(self, run: Run) -> "View":
        """This view, or a profile if no slice was chosen and the fields vary along one axis."""
        size, uniform = np.ravel(run.setting("lattice.size")), run.setting("lattice.uniform") or ()
        varying = [axis for axis in range(size.size) if axis not in uniform and size[axis] > 1]
        if self.profile is not None and self.profile >= size.size:
            raise DataError(f"{run.directory} has no axis {AXIS_NAMES[self.profile]}: choose from "
                            + ", ".join(AXIS_NAMES[:size.size]))
        is_chosen = self.profile is not None or self.axis is not None or self.field in OF_MOMENTUM
        return self if is_chosen or len(varying) != 1 else replace(self, profile=varying[0])

    def is_slice(self, snapshot: Snapshot) -> bool:
        return len(snapshot.shape) == 3 and self.profile is None

    def field_name(self, snapshot: Snapshot) -> str:
        if self.field:
            return self.field
        if "phi" in snapshot.fields and not (self.is_slice(snapshot) and energy_name(snapshot)):
            return MODULUS if "phi_imag" in snapshot.fields else "phi"
        if len(snapshot.shape) == 1 and "u1_electric_x" in snapshot.fields:
            return "u1_electric_x"
        return energy_name(snapshot) or snapshot.fields[0]

    def _modulus_of(self, snapshot: Snapshot) -> str | None:
        name = self.field_name(snapshot)
        if name in snapshot.fields or not (name == MODULUS or name.endswith("_" + MODULUS)):
            return None
        return name.removesuffix(MODULUS)[:-1] or "phi"

    def has_field(self, snapshot: Snapshot) -> bool:
        if field := self._modulus_of(snapshot):
            return bool(components(snapshot, field))
        return self.field_name(snapshot) in snapshot.fields

    def label(self, snapshot: Snapshot) -> str:
        name = self.field_name(snapshot)
        if field := self._modulus_of(snapshot):
            return f"|{symbol(field)}|"
        return "Re " * (name + "_imag" in snapshot.fields) + label(name)

    def facing(self, snapshot: Snapshot) -> "View":
        """This view with its slice fixed, so that snapshots of other times are cut at one place.

        The slice passes through the peak of the energy density, or the lowest momentum. Of the
        three such planes it is the one with the most contrast, which cuts across a wall.
        """
        if not self.is_slice(snapshot):
            return self
        if self.index is not None:
            return replace(self, axis=2 if self.axis is None else self.axis)
        of_momentum = self.field in OF_MOMENTUM
        site = (0, 0, 0) if of_momentum else _peak(snapshot)
        axis, guide = self.axis, self.field if of_momentum else energy_name(snapshot)
        if axis is None and guide:
            planes = [snapshot.read(guide, _plane(axis, site[axis])) for axis in (2, 1, 0)]
            spreads = np.array([plane.std() * (min(plane.shape) > 1) for plane in planes])
            least = ROUND_OFF * np.abs(planes[0]).max()
            axis = 2 - _first_largest(spreads * (spreads > least))
        axis = 2 if axis is None else axis
        return replace(self, axis=axis, index=site[axis])

    def cut(self, snapshot: Snapshot) -> tuple[int, int]:
        """The axis and the site of the slice."""
        fixed = self.facing(snapshot)
        axis, index = fixed.axis or 0, fixed.index or 0
        if not 0 <= index < snapshot.shape[axis]:
            raise DataError(f"there is no slice {index} along {AXIS_NAMES[axis]}: "
                            f"choose from 0 to {snapshot.shape[axis] - 1}")
        return axis, index

    def shown_axes(self, snapshot: Snapshot) -> list[int]:
        if self.profile is not None:
            return [self.profile]
        hidden = self.cut(snapshot)[0] if self.is_slice(snapshot) else None
        return [axis for axis in range(len(snapshot.shape)) if axis != hidden]

    def axis_name(self, axis: int) -> str:
        return "k_" * (self.field in OF_MOMENTUM) + AXIS_NAMES[axis]

    def step(self, snapshot: Snapshot, axis: int) -> float:
        """The distance between neighbouring sites, or between neighbouring momenta."""
        if self.field in OF_MOMENTUM:
            return 2 * np.pi / (snapshot.shape[axis] * snapshot.spacing)
        return snapshot.spacing

    def coordinates(self, snapshot: Snapshot, axis: int) -> Array:
        """The positions, or the momenta, that go with the values from `read` along an axis."""
        if self.field in OF_MOMENTUM:
            return np.asarray(np.fft.fftshift(snapshot.momenta(axis)))
        return np.asarray(snapshot.spacing * np.arange(snapshot.shape[axis]), dtype=float)

    def slice_position(self, snapshot: Snapshot) -> float:
        axis, index = self.cut(snapshot)
        coordinates = self.coordinates(snapshot, axis)
        return float((np.fft.ifftshift(coordinates) if self.field in OF_MOMENTUM
                      else coordinates)[index])

    def read_part(self, snapshot: Snapshot, where: Any) -> Array:
        """The field at the sites that `where` selects, without smoothing."""
        field = self._modulus_of(snapshot)
        if field is None:
            return snapshot.read(self.field_name(snapshot), where)
        parts = [snapshot.read(name, where) for name in components(snapshot, field) or [field]]
        return np.asarray(np.linalg.norm(parts, axis=0))

    def _unsmoothed(self, snapshot: Snapshot) -> Array:
        if self.is_slice(snapshot):
            axis, site = self.cut(snapshot)
            weights = (np.arange(snapshot.shape[axis]) == site).astype(float)
            if self.smooth:  # across the slice; `read` smooths within it
                weights = blur(weights, self.smooth / snapshot.spacing)
            return np.asarray(sum(weight * self.read_part(snapshot, _plane(axis, index))
                                  for index, weight in enumerate(weights) if weight))
        if self.profile is None:
            return self.read_part(snapshot, ())
        others = tuple(axis for axis in range(len(snapshot.shape)) if axis != self.profile)
        slabs = ([np.s_[x:x + 1] for x in range(snapshot.shape[0])] if len(snapshot.shape) == 3
                 else [np.s_[:]])
        means = [self.read_part(snapshot, slab).mean(axis=others) for slab in slabs]
        return np.asarray(np.concatenate(means) if self.profile == 0 else np.mean(means, axis=0))

    def read(self, snapshot: Snapshot) -> Array:
        """The values to draw. In 3+1 one plane is read at a time, so any lattice fits in memory."""
        values = self._unsmoothed(snapshot)
        if self.smooth:
            values = blur(values, self.smooth / snapshot.spacing)
        return np.asarray(np.fft.fftshift(values)) if self.field in OF_MOMENTUM else values
