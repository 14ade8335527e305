"""A page of panels. Legends lie outside the axes, so that none can cover data."""

import math
import re
import textwrap
from dataclasses import dataclass, field
from typing import Any, Callable, Iterable, Sequence, TypeAlias

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, ScalarFormatter

from ..run import Array
from .style import Axes, line_style, log_scale, marker_for, tick_formatter

# In inches. The margins are fixed, so that the layout is the same in any units.
CELL_WIDTH, AXES_HEIGHT = 4.5, 2.45
LEFT, RIGHT, COLOUR_BAR = 0.95, 0.2, 1.0
BELOW, TITLE, LEGEND_ROW, TICK_ROW, HEADING = 0.62, 0.36, 0.2, 0.16, 0.45
LEGEND_POINTS = 9.5  # the size of its font
LETTER, HANDLE = 0.072, 0.42  # the widths of a letter and of a sample of line in a legend
LEGEND_ENTRIES = 28  # beyond these the line styles repeat
LOG_RANGE = 50  # a logarithmic axis over a smaller ratio would have hardly a label
ERROR_BARS = 25  # the most that are drawn on one curve
FEW_POINTS = 12  # a curve with no more points than these gets a dot at each
SLIDE_WIDTH, SLIDE_DPI = 5.2, 240  # a small figure at a high resolution has large lettering


@dataclass(frozen=True)
class Line:
    """A curve. Its `error` is drawn as a band, or with `bars` as error bars."""

    x: Array
    y: Array
    label: str = ""
    style: dict[str, Any] = field(default_factory=dict)
    error: Array | None = None
    bars: bool = False


@dataclass(frozen=True)
class Curves:
    """A panel of lines. `log` names the logarithmic axes, and `options` go to ``Axes.set``.

    `name` is for ``--panel``. By default it is the title up to its first comma or bracket.
    """

    title: str
    xlabel: str
    ylabel: str
    lines: list[Line]
    log: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    is_count: bool = False
    decades: float = 8  # the most that a logarithmic axis shows of one curve
    name: str = ""

    def __post_init__(self) -> None:
        if not self.name:
            words = re.findall(r"\w+", re.split(r",| \(", self.title.replace("'s", ""))[0].lower())
            object.__setattr__(self, "name", "-".join(words))

    def _values(self) -> Array:
        return np.concatenate([np.empty(0), *(line.y for line in self.lines)])

    def is_flat(self) -> bool:
        """Whether all lines keep one and the same value, over more than one point."""
        return np.unique(self._values()).size == 1 and any(line.y.size > 1 for line in self.lines)

    def shows_something(self) -> bool:
        values = self._values()
        return bool(np.any(values > 0 if "y" in self.log else np.abs(values) > 0))

    def __call__(self, axes: Axes) -> None:
        for index, line in enumerate(self.lines):
            marker = marker_for(line.x) or "." * (line.x.size <= FEW_POINTS)
            style = {"linewidth": 1.4, "marker": marker, **line_style(index), **line.style}
            axes.plot(line.x, line.y, label=line.label, **style)
        if "y" in self.log:
            log_scale(axes, self.decades)
            if axes.get_ylim()[1] < LOG_RANGE * axes.get_ylim()[0]:
                axes.set_yscale("linear")
        if "x" in self.log:
            axes.set_xscale("log")
        for line, drawn in zip(self.lines, list(axes.lines)):
            if line.error is None or not (line.error > 0).any():
                continue
            if line.bars or line.x.size == 1:
                axes.errorbar(line.x, line.y, line.error, fmt="none", ecolor=drawn.get_color(),
                              errorevery=math.ceil(line.x.size / ERROR_BARS), elinewidth=1,
                              capsize=2.5)
            else:
                axes.fill_between(line.x, line.y - line.error, line.y + line.error,
                                  color=drawn.get_color(), alpha=0.25, linewidth=0)
        places = np.unique(np.concatenate([line.x for line in self.lines]))
        if places.size == 1 and "xlim" not in self.options:
            axes.set_xticks(places, [f"{places[0]:g}"])
        axes.set(title=self.title, xlabel=self.xlabel, ylabel=self.ylabel, **self.options)
        if self.is_count and "y" not in self.log:
            axes.set_ylim(0, 1.08 * max(np.nanmax(line.y, initial=1) for line in self.lines))
            axes.yaxis.get_major_locator().set_params(integer=True)


@dataclass(frozen=True)
class Picture:
    """A panel that a function draws, such as a map. `name` is for ``--panel``."""

    name: str
    draw: Callable[[Axes], Any]

    def __call__(self, axes: Axes) -> None:
        self.draw(axes)


Panel: TypeAlias = Curves | Picture


def from_zero(values: Iterable[Array]) -> tuple[float, float]:
    """Limits of an axis that begins at 0, and leaves room beyond the highest value."""
    return 0, 1.08 * max((float(np.nanmax(some, initial=0)) for some in values), default=0) or 1


def _rows(panels: Sequence[Panel], columns: int) -> list[list[Panel]]:
    """Rows of nearly equal numbers of panels. A short row is stretched, so it leaves no hole."""
    parts = np.array_split(np.arange(len(panels)), math.ceil(len(panels) / columns) or 1)
    return [[panels[index] for index in part] for part in parts if part.size]


def _arrange(groups: Sequence[Sequence[Panel]]) -> list[list[Panel]]:
    """The rows that best fill a page of 3 by 2. Each group begins a row, where that fits."""
    panels = [panel for group in groups for panel in group]

    def badness(rows: list[list[Panel]]) -> float:
        columns = max(map(len, rows))
        unfilled = 1 - len(panels) / (columns * len(rows))
        return unfilled + abs(math.log(columns / len(rows) / 1.5)) / 3

    apart = [[row for group in groups for row in _rows(group, columns)] for columns in (3, 4, 5)]
    together = [_rows(panels, columns) for columns in (3, 4, 5)]
    if len(panels) <= 3:
        return [panels]
    return min(apart + together, key=lambda rows: badness(rows) - 0.15 * (rows in apart))


def _legend_columns(labels: Sequence[str], width: float) -> int:
    for columns in range(len(labels), 1, -1):
        parts = np.array_split(np.array([max(map(len, text.split("\n"))) for text in labels]),
                               columns)
        if sum(HANDLE + LETTER * part.max() for part in parts) <= width:
            return math.ceil(len(labels) / math.ceil(len(labels) / columns))
    return 1


def _legend_above(axes: Axes, width: float) -> int:
    """Puts the panel's legend above it, and returns the legend's number of rows."""
    labels = axes.get_legend_handles_labels()[1]
    if not labels:
        return 0
    columns = _legend_columns(labels, width)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=columns, frameon=False,
                fontsize=LEGEND_POINTS, borderaxespad=0.1, borderpad=0.2, handlelength=1.5,
                handletextpad=0.4, columnspacing=1, labelspacing=0.3)
    return math.ceil(len(labels) / columns)


def _legend_below(figure: Any, labels: Sequence[str], note: str, width: float) -> float:
    """One legend for all panels, whose lines are styled in this order. Returns its height."""
    shown = [textwrap.fill(text, int((width - 1) / LETTER / 1.1), drop_whitespace=False)
             for text in labels[:LEGEND_ENTRIES]]
    if len(labels) > len(shown):
        note += f"; {len(labels) - len(shown)} more sets are not named"
    handles = [figure.axes[0].plot([], [], **line_style(index))[0] for index in range(len(shown))]
    legend = figure.legend(handles, shown, loc="lower center", frameon=False, title=note,
                           ncol=_legend_columns(shown, width * 0.85), fontsize=LEGEND_POINTS,
                           title_fontsize=LEGEND_POINTS)
    for handle in handles:
        handle.remove()
    return float(legend.get_window_extent(figure.canvas.get_renderer()).height / figure.dpi + 0.15)


def _tidy_ticks(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            low, high = axis.get_view_interval()
            axis.set_minor_formatter("")
            if high > 1e4 * low:
                axis.set_minor_locator(NullLocator())
            elif high < 100 * low:  # it may hold no two powers of ten
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter("{x:g}")
        elif isinstance(axis.get_major_formatter(), ScalarFormatter):
            axis.set_major_formatter(tick_formatter(4))
            axis.get_major_locator().set_params(nbins=6)
    axes.yaxis.get_offset_text().set(x=0, horizontalalignment="right")  # clear of the legend
    axes.yaxis.OFFSETTEXTPAD = 6  # and of a tick at the very top


def lay_out(heading: str, *groups: Sequence[Panel], legend: Sequence[str] = (),
            note: str = "") -> Any:
    """Draws the panels on one figure, with a shared `legend` below them if there is one.

    Without a `heading`, the figure is made for a slide.
    """
    rows = _arrange(groups)
    width = max(CELL_WIDTH * max(map(len, rows)), 6.5 if heading else SLIDE_WIDTH)
    figure = Figure(figsize=(width, 1), dpi=110 if heading else SLIDE_DPI)
    FigureCanvasAgg(figure)
    title = figure.suptitle(textwrap.fill(heading, int(width * 9)), fontsize=13, va="top")
    top = HEADING + 0.22 * title.get_text().count("\n") if heading else 0
    places = []
    for row in rows:
        cell = width / len(row)
        drawn = [figure.add_axes((0, 0, 1, 1)) for _ in row]
        for axes, panel in zip(drawn, row):
            panel(axes)
            _tidy_ticks(axes)
        room = LEGEND_ROW * max(_legend_above(axes, cell - LEFT - RIGHT) for axes in drawn)
        height = AXES_HEIGHT * (1.25 if len(rows) == 1 or all(axes.images for axes in drawn) else 1)
        top += TITLE + room + height
        for column, axes in enumerate(drawn):
            axes.set_title(axes.get_title(), y=1, pad=6 + 72 * room)
            if not axes.axison:  # a view in three dimensions also takes the room for the labels
                places.append((axes, column * cell, top + BELOW - 0.1, cell, height + BELOW - 0.1))
                continue
            places.append((axes, column * cell + LEFT, top,
                           cell - LEFT - RIGHT - COLOUR_BAR * bool(axes.child_axes), height))
        names = [name for panel in row
                 for name in getattr(panel, "options", {}).get("xticklabels", ())]
        top += BELOW + TICK_ROW * max((name.count("\n") for name in names), default=0)
    total = top + (_legend_below(figure, legend, note, width) if legend else 0)
    figure.set_size_inches(width, total)
    title.set_y(1 - 0.12 / total)
    for axes, left, bottom, across, height in places:
        axes.set_position((left / width, 1 - bottom / total, across / width, height / total))
    return figure
