"""Numbers of a scan against a scanned key."""

import textwrap
from dataclasses import replace
from typing import Any, Mapping, Sequence

import numpy as np

from ..run import DataError
from ..scan import Scan, identity
from ..statistics import Average
from ..trends import (DECAYS, LIFETIMES, Quantity, When, abscissae, is_numeric, settle_time,
                      trends)
from .compare import in_order, title
from .contents import label_in
from .labels import at_time, describe, plain, spell, what_differs
from .layout import Curves, Line, from_zero, lay_out
from .style import line_style

_KEYS = {"fermions.coupling": "coupling g", "fermions.ensemble.pairs": "pairs in the ensemble",
         "fermions.mass": "fermion mass", "lattice.spacing": "lattice spacing",
         "time.step": "time step"}


def _when(scan: Scan, quantity: Quantity, time: When) -> str:
    """A panel's title: when its numbers were taken."""
    if not isinstance(quantity, str) or quantity in LIFETIMES:
        return ""
    if time is None:
        return "" if quantity in DECAYS else "at the end"
    low, high = np.broadcast_to(time, 2)
    start = at_time(scan.runs()[0], low)
    if quantity in DECAYS:
        return f"from {start}" + f" to {high:g}" * bool(low != high)
    return f"at {start}" if low == high else f"mean from {start} to {high:g}"


def _lower_limits(means: list[Average], lines: list[Line]) -> list[Line]:
    """Triangles around the points that are only lower limits."""
    return [Line(line.x[some], line.y[some], "", {**line.style, "marker": "^", "markersize": 11,
                                                  "linestyle": "none", "fillstyle": "none"})
            for line, mean in zip(lines, means)
            if (some := mean.is_lower_limit) is not None and some.any()]


def against(scan: Scan, key: str, quantities: Sequence[Quantity],
            where: Mapping[str, Any] | None, time: When, for_slide: bool = False) -> Any:
    """A figure with a panel for each quantity."""
    if not quantities:
        raise DataError("name a quantity to draw against " + key)
    times = [settle_time(scan, quantity, time) for quantity in quantities]
    found = [trends(scan, key, quantity, where, when) for quantity, when in zip(quantities, times)]
    sets = in_order(list({identity(shared): (shared, None)
                          for curves in found for shared, _ in curves}.values()))
    styles = {identity(shared): line_style(index) for index, (shared, _) in enumerate(sets)}
    values = abscissae(scan, key)[1]
    numeric, options = is_numeric(values), {}
    if not numeric:
        names = [spell(next(iter(one.values())), key).replace(" × ", "×")
                 for one in what_differs([{key: value} for value in values])]
        width = max(8, 40 // len(values))
        options = {"xticks": range(len(values)), "xlim": (-0.5, len(values) - 0.5),
                   "xticklabels": [textwrap.fill(plain(name), width) for name in names]}
    is_log = numeric and min(values) > 0 and max(values) >= 29 * min(values) and key != "seed"
    points = {"marker": "o", "markersize": 4, "linewidth": 1,
              **({} if numeric else {"linestyle": "none"})}
    panels = []
    for quantity, when, curves in zip(quantities, times, found):
        name = quantity if isinstance(quantity, str) else getattr(quantity, "__name__", "<lambda>")
        lines = [Line(mean.x, mean.mean, "", {**styles[identity(shared)], **points}, mean.error,
                      True)
                 for shared, mean in curves]
        caption = _when(scan, quantity, when)
        if marks := _lower_limits([mean for _, mean in curves], lines):
            # A line through lower limits would suggest a trend that nobody has measured.
            lines = [replace(line, style={**line.style, "linestyle": "none"})
                     for line in lines] + marks
            caption = "; ".join(filter(None, [caption, "△ a lower limit: the run is too short"]))
        # From 0, so that a small difference between two lifetimes does not look large.
        scale = ({"ylim": from_zero(line.y + np.nan_to_num(line.error) for line in lines
                                    if line.error is not None)}
                 if name in (*LIFETIMES, "oscillon_half_life") else {})
        panels.append(Curves(caption, _KEYS.get(key, plain(key)),
                             label_in(scan.runs()[0], name.replace("<lambda>", "value")), lines,
                             "x" * is_log, options | scale))
    seeds = max(int(mean.count.max()) for curves in found for _, mean in curves)
    legend = [plain(describe(shared)) or "mean" * (seeds > 1) or "one run each"
              for shared in what_differs([shared for shared, _ in sets])]
    fewest = min(int(mean.count.min()) for curves in found for _, mean in curves)
    errors = f"; bars are standard errors over {'up to ' * (fewest < seeds)}{seeds} seeds"
    if for_slide:
        return lay_out("", panels, legend=legend * (len(legend) > 1), note=errors[2:] * (seeds > 1))
    return lay_out(title([scan]), panels, legend=legend,
                   note="in the input's units" + errors * (seeds > 1))
