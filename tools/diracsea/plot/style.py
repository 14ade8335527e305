"""Colours, labels and page layout shared by all pictures."""

import json
from typing import Any, Mapping, TypeAlias

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ..run import Array
from ..statistics import Average

Axes: TypeAlias = Any  # Matplotlib 3.6 has no type annotations

# Okabe and Ito's palette, which all kinds of colour vision tell apart, less its faint yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")

_LABELS = {
    "phi_mean": "mean of Φ",
    "phi_variance": "variance of Φ",
    "energy_scalar": "scalar energy density",
    "energy_fermion": "fermion energy density",
    "energy_total": "total energy density",
    "oscillon_count": "number of oscillons",
    "oscillon_sites": "sites above the threshold",
    "wall_area": "wall area",
    "string_length": "string length",
    "fermion_density": "fermion number density",
    "scalar_occupation": "scalar occupation n(k)",
    "fermion_occupation": "fermion occupation n(k)",
    "phi": "Φ",
    "pi": "∂Φ/∂t",
}


def plain(text: object) -> str:
    """A user's text in the form that Matplotlib draws letter for letter."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))
    # Dollars would start a formula, and a legend hides a label that starts with an underscore.
    return (" " if shown.startswith("_") else "") + shown.replace("$", r"\$")


def label(name: str) -> str:
    """The axis label for a dataset."""
    return _LABELS.get(name, plain(name))


def describe(values: Mapping[str, Any]) -> str:
    """Input values as 'key = value, ...'."""
    return ", ".join(f"{key} = " + (value if isinstance(value, str)
                                    else json.dumps(value, ensure_ascii=False, default=str))
                     for key, value in values.items())


def line_style(index: int) -> dict[str, Any]:
    """The first 28 differ in colour or in dashes."""
    return {"color": COLOURS[index % len(COLOURS)],
            "linestyle": DASHES[index // len(COLOURS) % len(DASHES)]}


def ordered_colours(count: int) -> list[Any]:
    """From light to dark, for curves that follow each other in time or in a parameter."""
    return list(matplotlib.colormaps["viridis"](np.linspace(0, 0.88, count))[::-1])


def page(rows: int, columns: int, width: float = 4.4, height: float = 3.3) -> tuple[Any, list[Any]]:
    """A figure and its panels, row by row. The sizes are one panel's, in inches."""
    figure = Figure(figsize=(width * columns, height * rows), dpi=110, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def band(axes: Axes, curve: Average, **style: Any) -> None:
    """A mean as a line, and its standard error as a band."""
    line, = axes.plot(curve.x, curve.mean, **{"marker": marker_for(curve.x), **style})
    if np.isfinite(curve.error).any():
        axes.fill_between(curve.x, curve.mean - curve.error, curve.mean + curve.error,
                          color=line.get_color(), alpha=0.25, linewidth=0)


def marker_for(x: Array) -> str:
    """A line through one point would not show."""
    return "o" if x.size == 1 else ""


def log_scale(axes: Axes, decades: float = 8) -> None:
    """Makes the y axis logarithmic if anything is positive, and keeps round-off out of view."""
    values = np.concatenate([np.empty(0), *(line.get_ydata() for line in axes.get_lines())])
    values = values[np.isfinite(values) & (values > 0)]
    if values.size:
        axes.set_ylim(max(values.min(), values.max() / 10 ** decades) / 2, values.max() * 2)
        axes.set_yscale("log", nonpositive="mask")


def note(axes: Axes, text: str) -> None:
    """Says why a panel is empty."""
    axes.text(0.5, 0.5, text, ha="center", va="center", color="0.4", transform=axes.transAxes)
    axes.set_axis_off()
