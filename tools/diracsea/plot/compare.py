"""Sets of runs side by side, each averaged over its seeds."""

from typing import Any, Callable, Mapping, Sequence

import numpy as np

from ..quantities import (AVERAGED_ENERGY, CHANGE, DRIFT, SCALAR_PARTS, curve_names, expands,
                          has_curve, sector_energies)
from ..run import DataError, Run, same
from ..scan import Scan
from ..statistics import average, average_spectrum
from ..trends import is_numeric
from .contents import (defect_series, has_defects, has_oscillons, is_detail, label_in,
                       shows_total_energy)
from .histories import spans_decades
from .labels import at_time, axis_label, describe, label, plain, time_label, what_differs
from .layout import Curves, Line, lay_out
from .spectra import is_only_round_off, log_axes, shown_bins, without_empty_tail
from .style import line_style

Group = tuple[str, list[Run]]


def in_order(sets: list[tuple[dict[str, Any], Any]]) -> list[tuple[dict[str, Any], Any]]:
    """Sorts sets of runs by their scanned values. The index has them in the order of adding."""
    def rank(key: str, value: Any) -> float:
        values = [shared[key] for shared, _ in sets]
        return float(value if is_numeric(values) else values.index(value))

    return sorted(sets, key=lambda found: [rank(*item) for item in found[0].items()])


def title(sources: Sequence[Run | Scan]) -> str:
    names = ", ".join(source.directory.resolve().name for source in sources)
    return plain(names + " (unfinished)" * (not all(source.finished for source in sources)))


def _groups(sources: Sequence[Run | Scan]) -> list[Group]:
    groups = []
    for source in sources:
        sets = in_order(source.groups()) if isinstance(source, Scan) else [({}, [source])]
        differing: Sequence[Mapping[str, Any]] = what_differs([values for values, _ in sets])
        for values, (_, runs) in zip(differing, sets):
            begun = [run for run in runs if _names(run)]
            folder = source.directory if len(sources) > 1 else source.directory.resolve().name
            parts = [str(folder) if len(sources) > 1 or not values else "",
                     describe(values), f"{len(begun)} seeds" if len(begun) > 1 else ""]
            if begun:
                groups.append((plain(", ".join(filter(None, parts))), begun))
    if not groups:
        if all(source.finished for source in sources):
            raise DataError(f"{sources[0].directory} has no series or spectra to compare: set "
                            "output.series_every, or plot a single run for its snapshots")
        raise DataError(f"no run in {sources[0].directory} has written results yet")
    return groups


def _names(run: Run) -> list[str]:
    return [*curve_names(run), *run.spectrum_names()]


def _has(run: Run, name: str) -> bool:
    return has_curve(run, name) or name in run.spectrum_names()


def _standard_names(run: Run) -> list[str]:
    """What a comparison draws by default: the changes of the energies, then all but the details."""
    sectors = sector_energies(run)
    energies = [name + CHANGE * (name == "energy_fermion" or not expands(run)) for name in sectors]
    structures = ["oscillon_sites", "oscillon_count"] if has_oscillons(run) else []
    if structures and shows_total_energy(run):
        structures.append(AVERAGED_ENERGY)
    defects = defect_series(run) if has_defects(run) or not structures else None
    first = [*energies, DRIFT, "phi_mean", "phi_variance", *structures, *filter(None, [defects])]
    hidden = (*sectors, *SCALAR_PARTS, "energy_fermion", "energy_total", "oscillon_sites",
              "oscillon_count", "wall_area", "string_length", "phi_mean_imag", "phi_charge",
              "oscillon_energy", AVERAGED_ENERGY, "antifermion_density", "antifermion_occupation")
    spectra = [name for name in run.spectrum_names() if not is_only_round_off(run, name)]
    rest = [name for name in curve_names(run) + spectra[::-1]
            if name not in hidden and not is_detail(run, name)]
    return [name for name in dict.fromkeys(first + rest) if _has(run, name)]


def _panel(groups: list[Group], name: str, offered: Callable[[Run], bool]) -> Curves | None:
    """One curve for each set of runs, or None for spectra that have no time in common."""
    # A set is left out whole or not at all: choosing among its seeds would bias the mean.
    chosen = {index: [run for run in runs if _has(run, name)]
              for index, (_, runs) in enumerate(groups) if any(map(offered, runs))}
    everyone = [run for runs in chosen.values() for run in runs]
    first = everyone[0]
    if name not in first.spectrum_names():
        means = {index: average(runs, name) for index, runs in chosen.items()}
        lines = [Line(mean.x, mean.mean, style=line_style(index), error=mean.error)
                 for index, mean in means.items()]
        is_log = not name.endswith(CHANGE) and name != DRIFT and all(
            spans_decades(line.y, 3) for line in lines)
        # If one run's dense regions are not oscillons, the label must not call them so.
        labelled_by = next((run for run in everyone if not has_oscillons(run)), first)
        # A variance is a square, so it spans twice as many decades as its field.
        return Curves("", time_label(*everyone), label_in(labelled_by, name), lines,
                      "y" * is_log, decades=16 if name.endswith("_variance") else 8)
    reached = [np.concatenate([run.spectrum_times(name) for run in runs])
               for runs in chosen.values()]
    time = next((float(time) for time in np.unique(reached[0])[::-1]
                 if all(same(times, time).any() for times in reached)), None)
    if time is None:
        return None
    lines = []
    for index, runs in chosen.items():
        mean = average_spectrum(runs, name, time)
        bins = shown_bins(runs[0], name, mean.x)
        lines.append(Line(mean.x[bins], mean.mean[bins], style=line_style(index),
                          error=mean.error[bins]))
    log = log_axes(first, name)
    return Curves(at_time(first, time), axis_label(first, first.spectrum_axis(name)), label(name),
                  lines, log, {} if log else without_empty_tail(lines))


def compare(sources: Sequence[Run | Scan], names: Sequence[str] = (),
            for_slide: bool = False) -> Any:
    """A panel for each name. Spectra are taken at the latest time that all sets have reached."""
    groups = _groups(sources)
    runs = [run for _, members in groups for run in members]
    panels = []
    for name in names:
        if not any(_has(run, name) for run in runs):
            known = dict.fromkeys(name for run in runs for name in _names(run))
            raise DataError(f"there is no series or spectrum '{name}'; "
                            f"choose from {', '.join(known)}")
        panel = _panel(groups, name, lambda run: _has(run, name))
        if panel is None:
            raise DataError(f"the runs have no time in common for '{name}'")
        panels.append(panel)
    if not names:
        standard = {run: _standard_names(run) for run in runs}
        fullest_first = sorted(standard.values(), key=len, reverse=True)
        found = [_panel(groups, name, lambda run: name in standard[run])
                 for name in dict.fromkeys(name for some in fullest_first for name in some)]
        panels = [panel for panel in found if panel]
        panels = [one for one in panels if one.shows_something() and not one.is_flat()] or panels
    if not panels:
        raise DataError("the runs have nothing in common to compare")
    if for_slide:
        legend = [text.replace("fermions.coupling =", "g =") for text, _ in groups]
        return lay_out("", panels, legend=legend * (len(groups) > 1),
                       note="bands are standard errors" * (len(runs) > len(groups)))
    note = "in the input's units" + "; bands are standard errors" * (len(runs) > len(groups))
    return lay_out(title(sources), panels, legend=[text for text, _ in groups], note=note)
