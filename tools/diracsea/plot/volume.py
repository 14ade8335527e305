"""Strings, walls and other surfaces, drawn in a view of the whole three-dimensional box."""

from itertools import product

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from ..potential import wall_values
from ..run import Array, DataError, Run, Snapshot
from .contents import defect_series
from .labels import at_time
from .shapes import string_segments, surface_tiles
from .style import Axes
from .view import AXIS_NAMES, MODULUS, View, blur

MOST_PIECES = 400_000  # more segments or tiles than these would be a blur, and slow to draw
MOST_POINTS = 128  # along an axis; a surface in a larger lattice is found from every n-th site

# The rows are the directions to the right on the page, upwards, and towards the viewer.
_TURN, _TILT = np.radians([-62, 22])
_CAMERA = np.array([
    [-np.sin(_TURN), np.cos(_TURN), 0],
    [-np.sin(_TILT) * np.cos(_TURN), -np.sin(_TILT) * np.sin(_TURN), np.cos(_TILT)],
    [np.cos(_TILT) * np.cos(_TURN), np.cos(_TILT) * np.sin(_TURN), np.sin(_TILT)]])
_LIGHT = np.array([-0.36, 0.48, 0.8]) @ _CAMERA
_SIDES = np.array([[0.25, 0.6, 0.88], [0.98, 0.65, 0.25]])  # facing the higher and the lower values


def subject(run: Run, view: View) -> str:
    """What a three-dimensional picture shows: "strings", "walls", or the "surface" of a field."""
    defects = None if view.field else defect_series(run)
    return {"string_length": "strings", "wall_area": "walls"}.get(defects or "", "surface")


def _draw_box(axes: Axes, box: Array) -> None:
    hidden = box * (_CAMERA[2] < 0)  # the corner that is farthest from the viewer
    for corner, axis in product(product(*((0, side) for side in box)), range(3)):
        if corner[axis] == 0:
            edge = np.array([corner, corner + box * (np.arange(3) == axis)])
            is_behind = (edge == hidden).all(axis=1).any()
            axes.plot(*(edge @ _CAMERA[:2].T).T, color="0.75" if is_behind else "0.25",
                      linewidth=0.8, zorder=0 if is_behind else 3)
    for axis, (middle, shift) in enumerate([((0.5, 0, 0), (-4, -11)), ((1, 0.5, 0), (9, -9)),
                                            ((0, 0, 0.5), (-10, 0))]):
        direction = _CAMERA[:2, axis]
        axes.annotate(f"{AXIS_NAMES[axis]} from 0 to {box[axis]:g}", _CAMERA[:2] @ (box * middle),
                      shift, textcoords="offset points", ha="center", va="center",
                      rotation=np.degrees(np.arctan2(direction[1], direction[0])))
    axes.set(aspect="equal", xmargin=0.07, ymargin=0.05)
    axes.set_axis_off()


def _nearness(points: Array, box: Array) -> Array:
    """From 0 at the box's farthest corner to 1 at its nearest."""
    return np.asarray(0.5 + (points - box / 2) @ _CAMERA[2] / (box @ np.abs(_CAMERA[2])))


def _draw_strings(axes: Axes, snapshot: Snapshot, box: Array) -> bool:
    """Returns False if there are too many to draw."""
    segments = string_segments(
        lambda x: snapshot.read("phi", x) + 1j * snapshot.read("phi_imag", x), snapshot.shape,
        MOST_PIECES)
    if segments is None:
        return False
    segments = segments * snapshot.spacing
    near = _nearness(segments.mean(axis=1), box)
    order = np.argsort(near)  # nearer strings are drawn later, darker and thicker
    # A dense network gets thinner lines, so that it does not cover the page.
    width = np.clip(60 * max(snapshot.shape) / max(len(segments), 1), 0.3, 2.6)
    axes.add_collection(LineCollection(
        segments[order] @ _CAMERA[:2].T, linewidths=width * (0.45 + 0.9 * near[order]),
        colors=matplotlib.colormaps["Blues"](0.25 + 0.9 * near[order]), capstyle="round",
        rasterized=len(segments) > 20_000), autolim=False)
    return True


def _strides(snapshot: Snapshot) -> Array:
    return np.asarray(np.ceil(np.array(snapshot.shape) / MOST_POINTS))


def _sampled(snapshot: Snapshot, view: View) -> Array:
    strides = _strides(snapshot)
    values = view.read_part(snapshot, tuple(slice(None, None, int(n)) for n in strides))
    return blur(values, view.smooth / snapshot.spacing / strides) if view.smooth else values


def middle_value(snapshots: list[Snapshot], view: View) -> float:
    """Halfway between the least and the greatest value of the field."""
    ends = [end(_sampled(snapshot, view)) for snapshot in snapshots for end in (np.min, np.max)]
    return float(min(ends) + max(ends)) / 2


def _draw_surfaces(axes: Axes, snapshot: Snapshot, box: Array, values: Array,
                   levels: list[float]) -> bool:
    """Returns False if they are too large to draw."""
    if sum(np.count_nonzero(np.diff(values > level, axis=axis))
           for level in levels for axis in range(3)) > MOST_PIECES:
        return False
    if not levels:
        return True
    surfaces = [surface_tiles(values, level) for level in levels]
    tiles, normals = (np.concatenate([surface[part] for surface in surfaces]) for part in (0, 1))
    tiles = np.minimum(tiles * _strides(snapshot) * snapshot.spacing, box)
    near = _nearness(tiles.mean(axis=1), box)[:, None]
    lit = _SIDES[(normals @ _CAMERA[2] < 0).astype(int)] * (
        0.5 + 0.5 * np.abs(normals @ _LIGHT))[:, None]
    order, colours = np.argsort(near[:, 0]), np.clip(1 - (1 - lit) * (0.6 + 0.4 * near), 0, 1)
    # Edges in the tiles' own colour close the hairlines between them.
    axes.add_collection(PolyCollection(tiles[order] @ _CAMERA[:2].T, facecolors=colours[order],
                                       edgecolors=colours[order], linewidths=0.3, rasterized=True),
                        autolim=False)
    return True


def draw_volume(run: Run, snapshot: Snapshot, view: View, level: float | None, axes: Axes) -> None:
    """The run's strings or walls; or if it has none, or `view` names a field, that field's surface.

    `level` is the field's value on the surface.
    """
    if len(snapshot.shape) != 3:
        raise DataError(f"{run.directory} is a run in {len(snapshot.shape)}+1, and --3d needs 3+1")
    box = snapshot.spacing * np.array(snapshot.shape)
    _draw_box(axes, box)
    kind = subject(run, view)
    title = kind.capitalize()
    if kind == "strings" and not run.setting("scalar.charge") and level is None:
        is_drawn = _draw_strings(axes, snapshot, box)
    else:
        # The phase of a charged Φ depends on the gauge, so its strings are drawn as tubes of |Φ|.
        field = {"strings": MODULUS, "walls": "phi"}.get(kind) or view.field_name(snapshot)
        shown = View(field, smooth=view.smooth)
        values = _sampled(snapshot, shown)
        low, high = float(values.min()), float(values.max())
        if level is None and kind == "walls":
            levels = wall_values(run, low, high)
        else:
            usual = float(np.median(values)) / 2 if kind == "strings" else (low + high) / 2
            levels = [usual if level is None else level]
            title = f"{shown.label(snapshot)} = {levels[0]:.3g}"
        is_drawn = _draw_surfaces(axes, snapshot, box, values, levels)
    if not is_drawn:
        axes.text(0.5, 0.5, "too dense to draw", transform=axes.transAxes, ha="center")
    axes.set_title(f"{title}, {at_time(run, snapshot.time)}")
