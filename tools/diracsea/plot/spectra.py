"""The summary's panels of spectra."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..run import Array, Run
from .contents import is_detail
from .histories import spans_decades
from .labels import at_time, axis_label, label, plain, symbol
from .layout import Curves, Line
from .style import COLOURS, NOISE, ordered_colours

TIMES_SHOWN = 5
_TITLES = {"scalar_occupation": "Scalar spectrum", "fermion_occupation": "Fermion spectrum",
           "gw_spectrum": "Spectrum of the waves", "gw_energy_spectrum": "Spectrum of the waves"}


def _all_rows(run: Run, name: str) -> Array:
    return np.array([run.spectrum(name, time)[1] for time in run.spectrum_times(name)])


def shown_bins(run: Run, name: str, x: Array) -> NDArray[np.bool_]:
    """A boson's zero mode is its mean field, which would set the scale and hide all else."""
    axis = run.spectrum_axis(name)
    if axis == "scalar_k" or (axis.endswith("_k") and _zero_mode_towers(run, name)):
        return np.asarray((x != 0) | (x.size == 1))
    return np.ones(x.size, dtype=bool)


def _zero_mode_towers(run: Run, name: str, factor: float = 100) -> bool:
    k, values = run.spectrum(name)[0], np.abs(np.nan_to_num(_all_rows(run, name)))
    return bool(values[:, k == 0].max(initial=0) > factor * values[:, k != 0].max(initial=0))


def is_only_round_off(run: Run, name: str) -> bool:
    """As beside a homogeneous field, whose other modes hold the square of its round-off."""
    return _zero_mode_towers(run, name, NOISE ** -1.75)


def log_axes(run: Run, name: str) -> str:
    if name in ("gw_spectrum", "gw_energy_spectrum"):
        return "xy"
    if name.endswith("fermion_occupation"):
        return ""
    values = _all_rows(run, name)[:, shown_bins(run, name, run.spectrum(name)[0])]
    return "y" * (name.endswith(("_occupation", "_power")) and not (values < 0).any()
                  or spans_decades(values))


def without_empty_tail(lines: list[Line]) -> dict[str, Any]:
    """The x range for a linear spectrum, of which the lattice's high modes may fill most."""
    x, y = np.hstack([np.empty((2, 0)), *([line.x, line.y] for line in lines)])
    seen = x[np.abs(y) > 0.01 * np.nanmax(np.abs(y), initial=0)]
    if seen.size and x.min() >= 0 and 0 < 2 * seen.max() < x.max():
        return {"xlim": (0, 2 * seen.max())}
    return {}


def _panel(run: Run, name: str) -> Curves:
    times, names = run.spectrum_times(name), run.spectrum_names()
    rows = np.unique(np.linspace(0, times.size - 1, TIMES_SHOWN).round().astype(int))
    k = run.spectrum(name)[0]
    bins, log = shown_bins(run, name, k), log_axes(run, name)
    lines = []
    for time, colour in zip(times[rows], ordered_colours(rows.size)):
        values = run.spectrum(name, time)[1][bins]
        has_error = name + "_error" in names and time == times[-1]
        if (values > 0 if "y" in log else np.isfinite(values)).any():
            lines.append(Line(k[bins], values, at_time(run, time),
                              {"color": colour, "linestyle": "-", "linewidth": 1.2,
                               "marker": "." if bins.sum() <= 40 else ""},
                              run.spectrum(name + "_error", time)[1][bins] if has_error else None))
    if "anti" + name in names:
        lines.append(Line(k[bins], run.spectrum("anti" + name)[1][bins], "antiparticles",
                          {"color": COLOURS[1], "linestyle": ":", "marker": ""}))
    title = plain(name)
    if name.endswith("_occupation"):
        title = "Spectrum of " + symbol(name.removesuffix("_occupation"))
    return Curves(_TITLES.get(name, title), axis_label(run, run.spectrum_axis(name)), label(name),
                  lines, log, {} if log else without_empty_tail(lines))


def spectrum_panels(run: Run) -> list[Curves]:
    """One for each spectrum that holds anything, the scalars' first."""
    names = run.spectrum_names()
    shown = [name for name in names
             if not is_detail(run, name) and not is_only_round_off(run, name)
             and not (name.startswith("anti") and name.removeprefix("anti") in names)]
    shown.sort(key=lambda name: (not name.endswith("_occupation"),
                                 run.spectrum_axis(name) != "scalar_k", name not in _TITLES))
    return [panel for panel in (_panel(run, name) for name in shown) if panel.shows_something()]
