"""Numbers of a scan against a scanned key."""

import textwrap
from typing import Any, Mapping, Sequence

import numpy as np

from ..run import DataError
from ..scan import Scan, identity
from ..trends import (LIFETIME, Quantity, When, abscissae, is_numeric, settle_time, survivors,
                      trends)
from .compare import in_order, title
from .contents import label_in
from .labels import at_time, describe, plain, spell, what_differs
from .layout import Curves, Line, lay_out
from .style import line_style

_KEYS = {"fermions.coupling": "coupling g", "fermions.ensemble.pairs": "pairs in the ensemble",
         "fermions.mass": "fermion mass", "lattice.spacing": "lattice spacing",
         "time.step": "time step"}


def _when(scan: Scan, quantity: Quantity, time: When) -> str:
    if not isinstance(quantity, str) or quantity == LIFETIME:
        return ""
    if time is None:
        return "at the end"
    low, high = np.broadcast_to(time, 2)
    start = at_time(scan.runs()[0], low)
    return f"at {start}" if low == high else f"mean from {start} to {high:g}"


def _lower_limits(scan: Scan, key: str, where: Mapping[str, Any] | None,
                  lifetimes: list[Line]) -> list[Line]:
    alive = [mean.mean > 0 for _, mean in trends(scan, key, survivors, where, None)]
    return [Line(line.x[some], line.y[some], "", {**line.style, "marker": "^", "markersize": 11,
                                                  "linestyle": "none", "fillstyle": "none"})
            for line, some in zip(lifetimes, alive) if some.any()]


def against(scan: Scan, key: str, quantities: Sequence[Quantity],
            where: Mapping[str, Any] | None, time: When) -> Any:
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
        if quantity == LIFETIME and (marks := _lower_limits(scan, key, where, lines)):
            lines, caption = lines + marks, "△ a lower limit: some outlive the run"
        panels.append(Curves(caption, _KEYS.get(key, plain(key)),
                             label_in(scan.runs()[0], name.replace("<lambda>", "value")), lines,
                             "x" * is_log, options))
    seeds = max(int(mean.count.max()) for curves in found for _, mean in curves)
    legend = [plain(describe(shared)) or "mean" * (seeds > 1) or "one run each"
              for shared in what_differs([shared for shared, _ in sets])]
    fewest = min(int(mean.count.min()) for curves in found for _, mean in curves)
    errors = f"; bars are standard errors over {'up to ' * (fewest < seeds)}{seeds} seeds"
    return lay_out(title([scan]), panels, legend=legend,
                   note="in the input's units" + errors * (seeds > 1))
