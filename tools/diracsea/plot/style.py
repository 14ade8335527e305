"""Colours, lines and scales shared by all pictures."""

import re
from typing import Any, TypeAlias

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from ..run import Array
from ..statistics import Average

Axes: TypeAlias = Any  # Matplotlib 3.6 has no type annotations

# Okabe and Ito's palette for colour-blind readers, without its faint yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
NOISE = 1e-16  # a value below this fraction of its neighbours is round-off
_SUPERSCRIPTS = str.maketrans("−0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def line_style(index: int) -> dict[str, Any]:
    """The style of a panel's n-th line. The first 28 differ in colour or in dashes."""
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


def legend_above(axes: Axes, columns: int = 3) -> None:
    """Puts the legend of a `page`'s panel above its frame, where it can cover no data."""
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=columns, frameon=False,
                borderaxespad=0.1, columnspacing=1.2)


def marker_for(x: Array) -> str:
    """A dot for a curve of one point, which would otherwise be invisible."""
    return "o" if x.size == 1 else ""


def tick_formatter(digits: int) -> Any:
    """Tick labels of at most `digits` digits, with any power of ten as text, which draws fast."""
    formatter = ScalarFormatter()
    formatter.set_powerlimits((1 - digits, digits))
    offset = formatter.get_offset
    formatter.get_offset = lambda: re.sub(
        r"(^1)?e(−?\d+)", lambda power: "×10" + power[2].translate(_SUPERSCRIPTS), offset())
    return formatter


def log_scale(axes: Axes, decades: float = 8) -> None:
    """Makes the y axis logarithmic if anything is positive, and keeps round-off out of view.

    Each curve gets its own `decades`, so that a late peak does not hide an early one.
    """
    curves = [np.asarray(line.get_ydata(), dtype=float) for line in axes.get_lines()]
    curves = [values[np.isfinite(values) & (values > 0)] for values in curves]
    top = max((values.max() for values in curves if values.size), default=0)
    if top:
        floors = [max(values[values > values.max() * NOISE].min(), values.max() / 10 ** decades)
                  for values in curves if values.size and values.max() > top * NOISE ** 1.5]
        margin = max(top / min(floors), 10) ** 0.05
        axes.set_ylim(min(floors) / margin, top * margin)
        axes.set_yscale("log", nonpositive="mask")
