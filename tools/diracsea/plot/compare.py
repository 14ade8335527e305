"""Sets of runs side by side, each averaged over its seeds."""

import math
from typing import Any, Callable, Sequence

import numpy as np

from ..run import Array, DataError, Run, same
from ..scan import Scan
from ..statistics import average, average_spectrum
from .style import Axes, band, describe, label, line_style, log_scale, note, page, plain
from .summary import counts_oscillons, defect_series, has_series, threshold_is_too_low

Group = tuple[str, list[Run]]

DRIFT = "energy_drift"
LEGEND_ENTRIES = 28  # beyond these the line styles repeat


def _groups(sources: Sequence[Run | Scan]) -> list[Group]:
    groups = []
    for source in sources:
        for values, runs in source.groups() if isinstance(source, Scan) else [({}, [source])]:
            begun = [run for run in runs if _names(run)]
            parts = [str(source.directory) if len(sources) > 1 or not values else "",
                     describe(values), f"{len(begun)} seeds" if len(begun) > 1 else ""]
            if begun:
                groups.append((plain(", ".join(filter(None, parts))), begun))
    if not groups:
        if all(source.finished for source in sources):
            raise DataError(f"{sources[0].directory} has no series or spectra to compare: set "
                            "output.series_every, or plot a single run for its snapshots")
        raise DataError(f"no run in {sources[0].directory} has written results yet")
    return groups


def _drift(run: Run) -> Array:
    total = run.series["energy_total"]
    return total - float(total[0])


def _names(run: Run) -> list[str]:
    return [*run.history_names(), *([DRIFT] if has_series(run) else []), *run.spectrum_names()]


def _default_names_of(run: Run) -> list[str]:
    hidden = ("oscillon_sites", "oscillon_count") if threshold_is_too_low(run) else ()
    return [name for name in _names(run) if name not in hidden]


def _default_names(runs: list[Run]) -> list[str]:
    defects = (defect_series(run) for run in runs if not counts_oscillons(run))
    structure = next(filter(None, defects), None)
    wanted = ["energy_scalar", "energy_fermion", DRIFT, "phi_mean", "phi_variance",
              structure or "oscillon_sites", "oscillon_count", "scalar_occupation",
              "fermion_occupation"]
    return [name for name in wanted if any(name in _default_names_of(run) for run in runs)]


def _panel(axes: Axes, groups: list[Group], name: str,
           offered: Callable[[Run], list[str]]) -> None:
    # A set is left out whole or not at all: choosing among its seeds would bias the mean.
    chosen = [[run for run in runs if name in _names(run)]
              if any(name in offered(run) for run in runs) else [] for _, runs in groups]
    first = next(run for runs in chosen for run in runs)
    if name in first.spectra and first.spectra[name].ndim == 2:
        reached = [np.concatenate([run.spectra["time"] for run in runs]) for runs in chosen if runs]
        time = next((float(time) for time in np.unique(reached[0])[::-1]
                     if all(same(times, time).any() for times in reached)), None)
        if time is None:
            note(axes, "The spectra share no time")
            return
        curves = [average_spectrum(runs, name, time) if runs else None for runs in chosen]
        axes.set(xlabel="momentum k", title=f"t = {time:g}")
    else:
        curves = [average(runs, _drift if name == DRIFT else name) if runs else None
                  for runs in chosen]
        axes.set_xlabel("time t")
    for index, curve in enumerate(curves):
        if curve is not None:
            band(axes, curve, linewidth=1.2, **line_style(index))
    if name in ("scalar_occupation", "scalar_power"):
        log_scale(axes)
    axes.set_ylabel("change of total energy density" if name == DRIFT else label(name))


def compare(sources: Sequence[Run | Scan], names: Sequence[str] = ()) -> Any:
    """A panel for each name. Spectra are taken at the latest time that all sets have reached."""
    groups = _groups(sources)
    runs = [run for _, members in groups for run in members]
    known = dict.fromkeys(name for run in runs for name in _names(run))
    for name in names:
        if name not in known:
            raise DataError(f"there is no series or spectrum '{name}'; "
                            f"choose from {', '.join(known)}")
    offered = _names if names else _default_names_of
    names = names or _default_names(runs)
    columns = min(3, len(names))
    figure, panels = page(math.ceil(len(names) / columns), columns)
    for axes, name in zip(panels, names):
        _panel(axes, groups, name, offered)
    for axes in panels[len(names):]:
        axes.set_axis_off()
    _legend(figure, [text for text, _ in groups])
    title = ", ".join(source.directory.resolve().name for source in sources)
    done = all(source.finished for source in sources)
    figure.suptitle(plain(title if done else title + " (unfinished)"))
    return figure


def _legend(figure: Any, labels: list[str]) -> None:
    """Adds a strip below the panels, so that no label hides a curve."""
    shown = labels[:LEGEND_ENTRIES]
    width, height = figure.get_size_inches()
    entry_width = 0.8 + 0.07 * max(map(len, shown))
    columns = max(1, min(len(shown), int(width / entry_width)))
    strip = 0.45 + 0.21 * math.ceil(len(shown) / columns)
    figure.set_size_inches(max(width, min(entry_width, 20)), height + strip)
    share = strip / (height + strip)
    figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))
    handles = [figure.axes[0].plot([], [], **line_style(index))[0] for index in range(len(shown))]
    title = "in the input's units; bands are standard errors"
    if len(labels) > len(shown):
        title += f"; {len(labels) - len(shown)} more sets are not named"
    figure.legend(handles, shown, loc="lower center", ncol=columns, frameon=False, title=title,
                  fontsize="small", title_fontsize="small")
