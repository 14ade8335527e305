"""Example: the lifetime of a lone oscillon against its coupling, and against the box."""

from typing import Any

import numpy as np

from diracsea import Run, averaged_energy, real_oscillons
from diracsea.plot.style import COLOURS, DASHES, ordered_colours, page

from .study import COUPLING, TIME, Study

ENDS = {0.05: 3400, 0.07: 1900, 0.1: 1000, 0.14: 600, 0.2: 360}  # by coupling; each is past death
BOXES = (64, 96, 128)
QUICK_COUPLINGS, QUICK_BOXES = (0.14, 0.2), (64,)


def life(study: Study, coupling: float, size: int) -> Run:
    return study.run(f"g{coupling}-{size}", {
        COUPLING: coupling, "time.end": ENDS[coupling], "lattice.size": [size, size],
        "scalar.initial.1.positions": [[size / 2, size / 2]]})


def make(study: Study) -> Any:
    couplings, boxes = (QUICK_COUPLINGS, QUICK_BOXES) if study.quick else (tuple(ENDS), BOXES)
    figure, (history, trend) = page(1, 2, 5, 3.8)
    for size, dashes, marker, box_colour in zip(boxes[::-1], DASHES, "os^", COLOURS):
        lifetimes = []
        for coupling, colour in zip(couplings, ordered_colours(len(couplings))[::-1]):
            run = life(study, coupling, size)
            oscillon = real_oscillons(run)[0]
            history.plot(*averaged_energy(run, oscillon), dashes, color=colour, linewidth=1.2,
                         label=f"g = {coupling}" if size == boxes[-1] else None)
            lifetimes.append(oscillon.lifetime if oscillon.fate == "decayed" else np.nan)
            study.report(f"lifetime at g = {coupling} on {size}²", lifetimes[-1])
        trend.plot(couplings, lifetimes, marker, linestyle=dashes, color=box_colour, markersize=5,
                   label=f"{size}²")
        study.report(f"power of g on {size}²",
                     np.polyfit(np.log(couplings), np.log(lifetimes), 1)[0])
    history.set(xlabel=TIME, ylabel="energy above the threshold × a", xlim=(0, None),
                ylim=(0, None))
    history.legend(title="dashes as on the right")
    trend.set(xlabel="coupling g", ylabel="lifetime / a", xscale="log", yscale="log")
    trend.minorticks_off()
    trend.set_xticks(couplings, [f"{coupling:g}" for coupling in couplings])
    times = [250 * 2 ** power for power in range(5)]
    trend.set_yticks(times, [str(time) for time in times])
    trend.legend(title="box, with a layer of 16", handlelength=4)
    return figure
