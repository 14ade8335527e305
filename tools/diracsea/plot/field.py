"""Pictures of snapshots: curves and space-time in 1+1, maps in 2+1, slices in 3+1."""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, Sequence

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.patches import Circle

from ..quantities import expands
from ..run import ROUND_OFF, Array, Run, Snapshot, nearest, same
from .contents import has_oscillons_at, is_detailed_map, scalar_names, seeks_oscillons
from .labels import at_time, time_label
from .layout import Curves, Line, Panel
from .style import COLOURS, Axes, ordered_colours, tick_formatter
from .view import AXIS_NAMES, ENERGY, MODULUS
from .view import View as View

MOST_RINGS = 60  # more regions than these are a hot field's
MOST_ROWS, FEWEST_ROWS = 600, 4  # of a space-time plot
FAINT = 0.05  # of a shared colour scale: a map with less contrast gets a scale of its own

Limits = tuple[float, float]


def _ends(values: Array) -> list[float]:
    finite = values[np.isfinite(values)]
    return [float(finite.min()), float(finite.max())] if finite.size else []


def _limits(ends: list[float]) -> Limits:
    low, high = min(ends, default=0), max(ends, default=0)
    margin = 0 if high - low > ROUND_OFF * abs(high) else (abs(high) or 1) / 20
    return low - margin, high + margin


def value_range(snapshots: list[Snapshot], view: View) -> Limits:
    """One scale for several snapshots."""
    return _limits([end for snapshot in snapshots for end in _ends(view.read(snapshot))])


def _colours(name: str, limits: Limits) -> dict[str, Any]:
    if name.endswith("_charge"):
        most = max(-limits[0], limits[1])
        return {"cmap": "RdBu_r", "vmin": -most, "vmax": most}
    if name.endswith("fermion_number") and abs(limits[0]) < FAINT * limits[1]:
        # Bound particles are far denser than those that have left.
        return {"cmap": "magma", "norm": PowerNorm(0.5, 0, limits[1], clip=True)}
    return {"cmap": "cividis", "vmin": limits[0], "vmax": limits[1]}


def _colour_bar(axes: Axes, image: Any, text: str) -> None:
    bar = axes.figure.colorbar(image, cax=axes.inset_axes([1.04, 0, 0.05, 1]), label=text,
                               format=tick_formatter(3))
    bar.ax.yaxis.set_offset_position("left")
    if isinstance(image.norm, PowerNorm):  # even steps would crowd at the top
        top = image.norm.vmax
        steps = np.outer([0.01, 0.1, 1], [1, 2, 5]).ravel() * 10 ** np.floor(np.log10(top))
        bar.set_ticks([0, *steps[(top / 30 < steps) & (steps <= top)]])


def colour_label(snapshot: Snapshot, view: View) -> str:
    return view.label(snapshot) + (f"\nsmoothed over {view.smooth:g}" if view.smooth else "")


def draw_field(axes: Axes, run: Run, snapshot: Snapshot, view: View, limits: Limits) -> Any:
    """Draws the field and marks its oscillons. Returns the image, or None in 1+1."""
    view = view.facing(snapshot)
    values, spacing = view.read(snapshot), snapshot.spacing
    names = [AXIS_NAMES[axis] for axis in view.shown_axes(snapshot)]
    image, title = None, at_time(run, snapshot.time)
    if values.ndim == 1:
        axes.plot(spacing * np.arange(values.size), values, color=COLOURS[0])
        margin = (limits[1] - limits[0]) / 20
        axes.set(xlim=(0, spacing * values.size), ylim=(limits[0] - margin, limits[1] + margin),
                 ylabel=colour_label(snapshot, view))
    else:
        edges = [spacing * edge for extent in values.shape for edge in (-0.5, extent - 0.5)]
        image = axes.imshow(values.T, origin="lower", extent=edges, aspect="auto",
                            **_colours(view.field_name(snapshot), limits))
        if max(values.shape) < 5 * min(values.shape):
            axes.set_box_aspect(values.shape[1] / values.shape[0])
        axes.set(xlim=edges[:2], ylim=edges[2:], ylabel=names[1])
    if len(snapshot.shape) == 3:
        axis, site = view.cut(snapshot)
        title += f", {AXIS_NAMES[axis]} = {site * spacing:g}"
    axes.set(xlabel=names[0], title=title)
    _mark_oscillons(axes, run, snapshot, view)
    return image


def _mark_oscillons(axes: Axes, run: Run, snapshot: Snapshot, view: View) -> None:
    if "position" not in run.oscillons or not has_oscillons_at(run, snapshot.time):
        return
    now = same(run.oscillons["time"], snapshot.time)
    shown = view.shown_axes(snapshot)
    box = snapshot.spacing * np.array(snapshot.shape)
    positions, radii = run.oscillons["position"][now], run.oscillons["radius"][now]
    if len(box) == 3:
        axis, site = view.cut(snapshot)
        offset = np.abs(positions[:, axis] - site * snapshot.spacing)
        is_cut = np.minimum(offset, box[axis] - offset) <= radii
        positions, radii = positions[is_cut], radii[is_cut]
    for position, radius in zip(positions, radii) if radii.size <= MOST_RINGS else ():
        if len(box) == 1:
            axes.axvspan(position[0] - radius, position[0] + radius, color=COLOURS[1], alpha=0.2,
                         linewidth=0)
            continue
        ring = radius + 2 * snapshot.spacing
        for laps in product((0, -1, 1), repeat=2):  # one that straddles an edge shows on both sides
            centre = position[shown] + box[shown] * laps
            if (np.abs(centre - box[shown] / 2) < box[shown] / 2 + radius).all():
                axes.add_patch(Circle(centre, ring, fill=False, color=COLOURS[1], linewidth=1.2))


def _spread(snapshots: Sequence[Snapshot], count: int) -> list[Snapshot]:
    rows = np.unique(np.ceil(np.linspace(0, len(snapshots) - 1, count)).astype(int))
    return [snapshots[row] for row in rows]


def _map(run: Run, snapshot: Snapshot, view: View, limits: Limits, axes: Axes) -> None:
    _colour_bar(axes, draw_field(axes, run, snapshot, view, limits), colour_label(snapshot, view))


def _maps(run: Run, shown: list[Snapshot], view: View) -> list[Panel]:
    ends = [_ends(view.read(snapshot)) for snapshot in shown]
    own = [_limits(pair) for pair in ends]
    shared = _limits([end for pair in ends for end in pair])
    # An even field has no contrast to lose, and a diluting one has no scale to keep.
    faint = expands(run) or any(ROUND_OFF * abs(high) < high - low < FAINT * (shared[1] - shared[0])
                                for low, high in filter(None, ends))
    scales = own if faint else [shared] * len(shown)
    if view.field_name(shown[0]).endswith(("fermion_number", "fermion_charge")):
        # On a scale of its own, the vacuum's tiny remainder would look like a cloud of particles.
        scales = [_limits([end for pair in ends[row:] for end in pair]) if expands(run) else shared
                  for row in range(len(shown))]
    return [partial(_map, run, snapshot, view, limits) for snapshot, limits in zip(shown, scales)]


def _profiles(run: Run, shown: list[Snapshot], view: View) -> Curves:
    x = shown[0].spacing * np.arange(shown[0].shape[0])
    lines = [Line(x, view.read(snapshot), at_time(run, snapshot.time), {"color": colour})
             for snapshot, colour in zip(shown, ordered_colours(len(shown)))]
    if "phi_noise" in run.series and view.field_name(shown[0]) in ("phi", MODULUS):
        noise = run.series["phi_noise"][nearest(run.series["time"], shown[-1].time)]
        lines[-1] = replace(lines[-1], label=lines[-1].label + " ± noise",
                            error=np.full(x.size, noise))
    return Curves("Profiles", "x", colour_label(shown[0], view), lines)


def _space_time(run: Run, snapshots: list[Snapshot], view: View, axes: Axes) -> None:
    shown = _spread(snapshots, MOST_ROWS)
    values = np.array([view.read(snapshot) for snapshot in shown])
    x = shown[0].spacing * np.arange(values.shape[1])
    times = [snapshot.time for snapshot in shown]
    mesh = axes.pcolormesh(x, times, values, shading="nearest", rasterized=True,
                           **_colours(view.field_name(shown[0]), _limits(_ends(values))))
    axes.set(title="Space-time", xlabel="x", ylabel=time_label(run), ylim=(times[0], times[-1]))
    _colour_bar(axes, mesh, colour_label(shown[0], view))


def field_panels(run: Run, snapshots: list[Snapshot], view: View) -> list[Panel]:
    """The chosen field through time, and by default each other field that is no detail."""
    if not snapshots:
        return []
    last, shown = snapshots[-1], _spread(snapshots, 3)
    view = view.facing(shown[len(shown) // 2])
    names = [name + "_" + MODULUS if name + "_imag" in last.fields and name in scalar_names(run)
             else name for name in last.fields if not is_detailed_map(run, name)]
    if "fermion_charge" in names and not any(snapshot.read("fermion_charge").any()
                                             for snapshot in shown
                                             if "fermion_charge" in snapshot.fields):
        names = [name for name in names if name not in ("fermion_charge", "antifermion_number")]
    names.sort(key=lambda name: (name.removesuffix("_" + MODULUS) not in scalar_names(run),
                                 name.endswith("_charge"), name.startswith("anti")))
    others = [] if view.field else [replace(view, field=name) for name in names
                                    if name not in ("phi", "phi_" + MODULUS)]

    def having(other: View, among: list[Snapshot]) -> list[Snapshot]:
        """A resumed run may have switched a field on."""
        return [snapshot for snapshot in among if other.has_field(snapshot)] or [last]

    if len(last.shape) == 2 and not view.field and ENERGY in last.fields and seeks_oscillons(run):
        # Twice in each period, a living oscillon's Φ passes through the vacuum.
        view = replace(view, field=ENERGY)
    if len(last.shape) > 1:
        return _maps(run, having(view, shown), view) + [
            panel for other in others for panel in _maps(run, [last], other)]
    panels: list[Panel] = [_profiles(run, having(view, shown), view)]
    energy = [replace(view, field=ENERGY)] if ENERGY in last.fields and not view.field else []
    for other in [view, *energy, *others]:
        if len(having(other, snapshots)) >= FEWEST_ROWS:
            panels.append(partial(_space_time, run, having(other, snapshots), other))
        elif other is not view:
            panels.append(_profiles(run, having(other, shown), other))
    return panels
