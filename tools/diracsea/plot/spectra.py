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
           "gw_spectrum": "Spectrum of the waves", "gw_energy_spectrum": "Spectrum of the waves",
           "u1_electric_power": "Electric spectrum", "u1_magnetic_power": "Magnetic spectrum",
           "u1_helicity_power": "Helicity spectrum"}


def _all_rows(run: Run, name: str) -> Array:
    return np.array([run.spectrum(name, time)[1] for time in run.spectrum_times(name)])


def shown_bins(run: Run, name: str, x: Array) -> NDArray[np.bool_]:
    """The bins to draw. A boson's zero mode is left out: as the mean field, it dwarfs the rest."""
    axis = run.spectrum_axis(name)
    if axis == "scalar_k" or (axis.endswith("_k") and _zero_mode_dominates(run, name)):
        return np.asarray((x != 0) | (x.size == 1))
    return np.ones(x.size, dtype=bool)


def _zero_mode_dominates(run: Run, name: str, factor: float = 100) -> bool:
    k, values = run.spectrum(name)[0], np.abs(np.nan_to_num(_all_rows(run, name)))
    return bool(values[:, k == 0].max(initial=0) > factor * values[:, k != 0].max(initial=0))


def is_only_round_off(run: Run, name: str) -> bool:
    """Whether the field is homogeneous, so that all modes but k = 0 hold only round-off."""
    return _zero_mode_dominates(run, name, NOISE ** -1.75)


def log_axes(run: Run, name: str) -> str:
    if name in ("gw_spectrum", "gw_energy_spectrum"):
        return "xy"
    if name.endswith(("fermion_occupation", "_helicity_power")):
        return ""
    values = _all_rows(run, name)[:, shown_bins(run, name, run.spectrum(name)[0])]
    return "y" * (name.endswith(("_occupation", "_power")) and not (values < 0).any()
                  or spans_decades(values))


def without_empty_tail(lines: list[Line]) -> dict[str, Any]:
    """The x range for a spectrum on a linear scale, without the empty modes at high momenta."""
    x, y = np.hstack([np.empty((2, 0)), *([line.x, line.y] for line in lines)])
    seen = x[np.abs(y) > 0.01 * np.nanmax(np.abs(y), initial=0)]
    if seen.size and x.min() >= 0 and 0 < 2 * seen.max() < x.max():
        return {"xlim": (0, 2 * seen.max())}
    return {}


def spectrum_panel(run: Run, name: str) -> Curves:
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
    title, key = plain(name), ""
    if name.endswith("_occupation") and name not in _TITLES:
        key = "spectrum-of-" + name.removesuffix("_occupation")
        title = "Spectrum of " + symbol(name.removesuffix("_occupation"))
    return Curves(_TITLES.get(name, title), axis_label(run, run.spectrum_axis(name)), label(name),
                  lines, log, {} if log else without_empty_tail(lines), name=key)


def spectrum_panels(run: Run) -> list[Curves]:
    """One for each spectrum that holds anything, the scalars' first."""
    names = run.spectrum_names()
    shown = [name for name in names
             if not is_detail(run, name) and not is_only_round_off(run, name)
             and not (name.startswith("anti") and name.removeprefix("anti") in names)]
    shown.sort(key=lambda name: (not name.endswith("_occupation"),
                                 run.spectrum_axis(name) != "scalar_k", name not in _TITLES))
    panels = [spectrum_panel(run, name) for name in shown]
    return [panel for panel in panels if panel.shows_something()]
