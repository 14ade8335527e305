"""Pictures of snapshots: maps, slices, profiles along one axis, and profiles against time."""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, Sequence

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.patches import Circle

from ..lifetimes import SMALLEST, typical_energy
from ..quantities import expands
from ..run import ROUND_OFF, Array, Run, Snapshot, nearest, same
from .contents import (defect_series, has_defects, has_oscillons_at, is_detailed_map,
                       is_round_off_of_the_sea, scalar_names, seeks_oscillons)
from .labels import at_time, time_label
from .layout import Curves, Line, Panel, Picture
from .style import COLOURS, Axes, ordered_colours, tick_formatter
from .view import AXIS_NAMES, MODULUS, OF_MOMENTUM, components, energy_name
from .view import View as View
from .volume import draw_volume, subject

MOST_RINGS = 60  # more regions than these are fluctuations of a hot field, and are not ringed
MOST_ROWS, FEWEST_ROWS = 600, 4  # the snapshots in a space-time plot
FAINT = 0.05  # a map that spans less of the common colour scale gets a scale of its own
_SIGNED = ("u1_potential", "u1_electric", "u1_magnetic", "su2_electric", "vector_", "axial_")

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
    if name.endswith("_charge") or (name.startswith(_SIGNED) and not name.endswith(MODULUS)):
        most = max(-limits[0], limits[1])
        return {"cmap": "RdBu_r", "vmin": -most, "vmax": most}
    if name.endswith("fermion_number") and abs(limits[0]) < FAINT * limits[1]:
        # A square-root scale shows the thin cloud of free particles beside the dense bound ones.
        return {"cmap": "magma", "norm": PowerNorm(0.5, 0, limits[1], clip=True)}
    return {"cmap": "magma" if name in OF_MOMENTUM else "cividis", "vmin": limits[0],
            "vmax": limits[1]}


def _colour_bar(axes: Axes, image: Any, text: str) -> None:
    bar = axes.figure.colorbar(image, cax=axes.inset_axes([1.04, 0, 0.05, 1]), label=text,
                               format=tick_formatter(3))
    bar.ax.yaxis.set_offset_position("left")
    if isinstance(image.norm, PowerNorm):  # evenly spaced ticks would crowd at the top
        top = image.norm.vmax
        steps = np.outer([0.01, 0.1, 1], [1, 2, 5]).ravel() * 10 ** np.floor(np.log10(top))
        bar.set_ticks([0, *steps[(top / 30 < steps) & (steps <= top)]])


def colour_label(snapshot: Snapshot, view: View) -> str:
    return view.label(snapshot) + (f"\nsmoothed over {view.smooth:g}" if view.smooth else "")


def _axis_label(view: View, axis: int) -> str:
    return ("momentum along " if view.field in OF_MOMENTUM else "") + AXIS_NAMES[axis]


def _symbol(view: View, axis: int) -> str:
    return f"${view.axis_name(axis)}$" if view.field in OF_MOMENTUM else view.axis_name(axis)


def _averaging(snapshot: Snapshot, view: View) -> str:
    """The end of a profile's title."""
    others = [_symbol(view, axis) for axis in range(len(snapshot.shape)) if axis != view.profile]
    return ", mean over " + " and ".join(others) if others and view.profile is not None else ""


def draw_field(axes: Axes, run: Run, snapshot: Snapshot, view: View, limits: Limits) -> Any:
    """Draws the field and marks its oscillons. Returns the image, or None for a profile."""
    view = view.facing(snapshot)
    values, shown = view.read(snapshot), view.shown_axes(snapshot)
    image, title = None, at_time(run, snapshot.time) + _averaging(snapshot, view)
    places = [view.coordinates(snapshot, axis) for axis in shown]
    steps = [view.step(snapshot, axis) for axis in shown]
    if values.ndim == 1:
        axes.plot(places[0], values, color=COLOURS[0])
        margin = (limits[1] - limits[0]) / 20
        axes.set(xlim=(places[0][0], places[0][-1] + steps[0]),
                 ylim=(limits[0] - margin, limits[1] + margin), ylabel=colour_label(snapshot, view))
    else:
        edges = [edge for along, step in zip(places, steps)
                 for edge in (along[0] - step / 2, along[-1] + step / 2)]
        image = axes.imshow(values.T, origin="lower", extent=edges, aspect="auto",
                            **_colours(view.field_name(snapshot), limits))
        if 0.2 < (aspect := (edges[3] - edges[2]) / (edges[1] - edges[0])) < 5:
            axes.set_box_aspect(aspect)
        axes.set(xlim=edges[:2], ylim=edges[2:], ylabel=_axis_label(view, shown[1]))
    if view.is_slice(snapshot):
        title += f", {_symbol(view, view.cut(snapshot)[0])} = {view.slice_position(snapshot):g}"
    axes.set(xlabel=_axis_label(view, shown[0]), title=title)
    if view.field not in OF_MOMENTUM and (view.profile is None or len(snapshot.shape) == 1):
        _mark_oscillons(axes, run, snapshot, view)
    return image


def _mark_oscillons(axes: Axes, run: Run, snapshot: Snapshot, view: View) -> None:
    if "position" not in run.oscillons or not has_oscillons_at(run, snapshot.time):
        return
    now = (same(run.oscillons["time"], snapshot.time)
           & (run.oscillons["energy"] >= SMALLEST * typical_energy(run)))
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
    """At most `count` snapshots, evenly spread from the first to the last."""
    rows = np.unique(np.ceil(np.linspace(0, len(snapshots) - 1, count)).astype(int))
    return [snapshots[row] for row in rows]


def _map(run: Run, snapshot: Snapshot, view: View, limits: Limits, axes: Axes) -> None:
    _colour_bar(axes, draw_field(axes, run, snapshot, view, limits), colour_label(snapshot, view))


def _maps(run: Run, shown: list[Snapshot], view: View) -> list[Panel]:
    ends = [_ends(view.read(snapshot)) for snapshot in shown]
    own = [_limits(pair) for pair in ends]
    shared = _limits([end for pair in ends for end in pair])
    # The maps share a colour scale, unless the field dilutes or one of them would look blank on it.
    faint = expands(run) or any(ROUND_OFF * abs(high) < high - low < FAINT * (shared[1] - shared[0])
                                for low, high in filter(None, ends))
    scales = own if faint else [shared] * len(shown)
    name = view.field_name(shown[0])
    if name.endswith(("fermion_number", "fermion_charge", "fermion_occupation")):
        # On a scale of its own, the vacuum's round-off would look like a cloud of particles.
        scales = [_limits([end for pair in ends[row:] for end in pair]) if expands(run) else shared
                  for row in range(len(shown))]
    names = [name + ending for ending in ("-first", "-middle")[:len(shown) - 1]] + [name]
    return [Picture(name, partial(_map, run, snapshot, view, limits))
            for name, snapshot, limits in zip(names, shown, scales)]


def _profiles(run: Run, shown: list[Snapshot], view: View) -> Curves:
    axis, = view.shown_axes(shown[0])
    x, name = view.coordinates(shown[0], axis), view.field_name(shown[0])
    colours = ordered_colours(len(shown)) if len(shown) > 1 else COLOURS
    lines = [Line(x, view.read(snapshot), at_time(run, snapshot.time), {"color": colour})
             for snapshot, colour in zip(shown, colours)]
    if "phi_noise" in run.series and name in ("phi", MODULUS) and len(shown[0].shape) == 1:
        noise = run.series["phi_noise"][nearest(run.series["time"], shown[-1].time)]
        lines[-1] = replace(lines[-1], label=lines[-1].label + " ± noise",
                            error=np.full(x.size, noise))
    return Curves("Profiles" + _averaging(shown[0], view), _axis_label(view, axis),
                  colour_label(shown[0], view), lines, name=name)


def _space_time(run: Run, snapshots: list[Snapshot], view: View, axes: Axes) -> None:
    shown = _spread(snapshots, MOST_ROWS)
    values = np.array([view.read(snapshot) for snapshot in shown])
    axis, = view.shown_axes(shown[0])
    times = [snapshot.time for snapshot in shown]
    mesh = axes.pcolormesh(view.coordinates(shown[0], axis), times, values, shading="nearest",
                           rasterized=True,
                           **_colours(view.field_name(shown[0]), _limits(_ends(values))))
    axes.set(title="Space-time" + _averaging(shown[0], view), xlabel=_axis_label(view, axis),
             ylabel=time_label(run), ylim=(times[0], times[-1]))
    _colour_bar(axes, mesh, colour_label(shown[0], view))


def _having(view: View, snapshots: list[Snapshot]) -> list[Snapshot]:
    """The snapshots with the view's field, which a resumed run may have switched on late."""
    return [snapshot for snapshot in snapshots if view.has_field(snapshot)] or snapshots[-1:]


def _other_fields(run: Run, shown: list[Snapshot], is_profile: bool) -> list[str]:
    """The fields that the summary draws beside the main one."""
    last = shown[-1]
    names = [name + "_" + MODULUS if name + "_imag" in last.fields and name in scalar_names(run)
             else name for name in last.fields
             if not is_detailed_map(run, name) and name not in ("phi", "antifermion_occupation")]
    for vector in ("u1_electric", "u1_magnetic"):
        parts = components(last, vector)
        names += parts if len(parts) < 2 else [vector + "_" + MODULUS]
    if "fermion_charge" in names and not any(snapshot.read("fermion_charge").any()
                                             for snapshot in shown
                                             if "fermion_charge" in snapshot.fields):
        names = [name for name in names if name not in ("fermion_charge", "antifermion_number")]
    names = [name for name in names if name not in ("vector_density", "axial_density")
             or not all(is_round_off_of_the_sea(run, snapshot.read(name))
                        for snapshot in shown if name in snapshot.fields)]
    names.sort(key=lambda name: (name.removesuffix("_" + MODULUS) not in scalar_names(run),
                                 name in OF_MOMENTUM, name.endswith("_charge"),
                                 name.startswith("anti")))
    energy = energy_name(last) if is_profile else None
    return list(dict.fromkeys(filter(None, [energy, *names])))


def _views_in_3d(run: Run, snapshots: list[Snapshot], view: View) -> list[Panel]:
    """The strings or walls, in the last snapshot that has any."""
    name = defect_series(run)
    if name is None or view.field or not view.is_slice(snapshots[-1]) or not has_defects(run):
        return []
    present = [snapshot for snapshot in snapshots
               if run.series[name][nearest(run.series["time"], snapshot.time)] > 0]
    return [Picture(subject(run, view), partial(draw_volume, run, snapshot, view, None))
            for snapshot in present[-1:]]


def one_field(run: Run, snapshots: list[Snapshot], view: View) -> Panel:
    """The map of the last of the snapshots, or the profiles of several."""
    view = view.suited_to(run)
    snapshots = _having(view, snapshots)
    if len(view.shown_axes(snapshots[-1])) == 1:
        return _profiles(run, _spread(snapshots, 5), view)
    return _maps(run, snapshots[-1:], view.facing(snapshots[-1]))[0]


def field_panels(run: Run, snapshots: list[Snapshot], chosen: View) -> list[Panel]:
    """The chosen field at several times, and if none was chosen, each other one at the last."""
    if not snapshots:
        return []
    last, shown = snapshots[-1], _spread(snapshots, 3)
    view = chosen.suited_to(run)
    with_field = _having(view, shown)
    view = view.facing(with_field[len(with_field) // 2])
    is_profile = len(view.shown_axes(last)) == 1
    if not (is_profile or view.field) and seeks_oscillons(run):
        # An oscillon's Φ passes through the vacuum twice in each period, but its energy stays.
        view = replace(view, field=energy_name(last))
    drawn = (view.field_name(last), "phi_" + MODULUS)
    names = [] if chosen.field else [name for name in _other_fields(run, shown, is_profile)
                                     if name not in drawn]
    others = [replace(view, field=name) for name in names if name not in OF_MOMENTUM]
    momenta = [one_field(run, shown, View(name)) for name in names if name in OF_MOMENTUM]
    if not is_profile:
        return [*_maps(run, with_field, view), *_views_in_3d(run, snapshots, chosen),
                *(panel for other in others for panel in _maps(run, [last], other)), *momenta]
    panels: list[Panel] = [_profiles(run, with_field, view)]
    for other in [view, *others]:
        if len(rows := _having(other, snapshots)) >= FEWEST_ROWS:
            panels.append(Picture(other.field_name(last) + "-space-time",
                                  partial(_space_time, run, rows, other)))
        elif other is not view:
            panels.append(_profiles(run, _having(other, shown), other))
    return panels + momenta
