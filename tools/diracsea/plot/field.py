"""Pictures of a snapshot: a curve in 1+1, a map in 2+1, a slice in 3+1."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.patches import Circle
from numpy.typing import ArrayLike, NDArray

from ..run import Array, DataError, Run, Snapshot, same
from .style import COLOURS, Axes, label

AXIS_NAMES = "xyz"
MODULUS = "modulus"
FULL_SHARE = 0.9


@dataclass(frozen=True)
class View:
    """What to show of a snapshot. The default is Φ, or |Φ| if complex, in the middle of z."""

    field: str | None = None
    axis: int = 2
    index: int | None = None

    def field_name(self, snapshot: Snapshot) -> str:
        return self.field or (MODULUS if "phi_imag" in snapshot.fields else "phi")

    def label(self, snapshot: Snapshot) -> str:
        name = self.field_name(snapshot)
        if name == "phi" and "phi_imag" in snapshot.fields:
            return "Re Φ"
        return "|Φ|" if name == MODULUS else label(name)

    def plane(self, snapshot: Snapshot) -> int:
        extent = snapshot.shape[self.axis]
        if self.index is not None and not 0 <= self.index < extent:
            raise DataError(f"there is no slice {self.index} along {AXIS_NAMES[self.axis]}: "
                            f"choose from 0 to {extent - 1}")
        return extent // 2 if self.index is None else self.index

    def shown_axes(self, snapshot: Snapshot) -> list[int]:
        dims = len(snapshot.shape)
        return [axis for axis in range(dims) if dims < 3 or axis != self.axis]

    def title(self, snapshot: Snapshot) -> str:
        if len(snapshot.shape) < 3:
            return f"t = {snapshot.time:g}"
        height = self.plane(snapshot) * snapshot.spacing
        return f"t = {snapshot.time:g}, {AXIS_NAMES[self.axis]} = {height:g}"

    def read(self, snapshot: Snapshot) -> Array:
        """Only the slice leaves the disk, so a large lattice costs no memory."""
        where: list[Any] = [slice(None)] * len(snapshot.shape)
        if len(where) == 3:
            where[self.axis] = self.plane(snapshot)
        name = self.field_name(snapshot)
        if name != MODULUS:
            return snapshot.read(name, tuple(where))
        parts = [snapshot.read(part, tuple(where)) for part in ("phi", "phi_imag")
                 if part in snapshot.fields]
        return np.asarray(np.linalg.norm(parts, axis=0))


def value_range(snapshots: list[Snapshot], view: View) -> tuple[float, float]:
    """One scale for several snapshots."""
    ends = [end for values in map(view.read, snapshots) for end in (values.min(), values.max())]
    finite = [float(end) for end in ends if np.isfinite(end)] or [0.0]
    low, high = min(finite), max(finite)
    margin = 0 if high > low else (abs(high) or 1) / 20
    return low - margin, high + margin


def draw_field(axes: Axes, run: Run, snapshot: Snapshot, view: View,
               limits: tuple[float, float]) -> Any:
    """Draws the field and marks its oscillons. Returns the image, or None in 1+1."""
    values, spacing = view.read(snapshot), snapshot.spacing
    names = [AXIS_NAMES[axis] for axis in view.shown_axes(snapshot)]
    image = None
    if values.ndim == 1:
        axes.plot(spacing * np.arange(values.size), values, color=COLOURS[0])
        margin = (limits[1] - limits[0]) / 20
        axes.set(xlim=(0, spacing * values.size), ylim=(limits[0] - margin, limits[1] + margin),
                 ylabel=view.label(snapshot))
    else:
        edges = [spacing * edge for extent in values.shape for edge in (-0.5, extent - 0.5)]
        image = axes.imshow(values.T, origin="lower", extent=edges, cmap="cividis",
                            vmin=limits[0], vmax=limits[1],
                            aspect="equal" if max(values.shape) < 5 * min(values.shape) else "auto")
        axes.set(xlim=edges[:2], ylim=edges[2:], ylabel=names[1])
    axes.set(xlabel=names[0], title=view.title(snapshot))
    _mark_oscillons(axes, run, snapshot, view)
    return image


def fills_lattice(run: Run, sites: ArrayLike) -> NDArray[np.bool_]:
    """Where so many sites are above the threshold that their regions are no oscillons."""
    return np.asarray(np.asarray(sites) >= FULL_SHARE * np.prod(run.setting("lattice.size")))


def _mark_oscillons(axes: Axes, run: Run, snapshot: Snapshot, view: View) -> None:
    if "position" not in run.oscillons:
        return
    now = same(run.oscillons["time"], snapshot.time)
    if fills_lattice(run, run.oscillons["sites"][now].sum()):
        return
    shown = view.shown_axes(snapshot)
    box = snapshot.spacing * np.array(snapshot.shape)
    for position, radius in zip(run.oscillons["position"][now], run.oscillons["radius"][now]):
        if len(box) == 3:
            offset = abs(position[view.axis] - view.plane(snapshot) * snapshot.spacing)
            if min(offset, box[view.axis] - offset) > radius:
                continue
        if len(box) == 1:
            axes.axvspan(position[0] - radius, position[0] + radius, color=COLOURS[1], alpha=0.2,
                         linewidth=0)
        else:
            axes.add_patch(Circle(position[shown], radius + 2 * snapshot.spacing, fill=False,
                                  color=COLOURS[1], linewidth=1.2))
