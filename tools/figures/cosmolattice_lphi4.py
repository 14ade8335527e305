"""CosmoLattice's shipped run of preheating in λφ⁴, from vacuum noise."""

from collections.abc import Callable
from typing import Any

import numpy as np

from diracsea import Estimate, Run
from diracsea.plot.style import COLOURS, page
from diracsea.run import Array

from .study import Study, seeds

LEVEL = 1e-3
LATE = 250
# CosmoLattice 1.3's own figures, from three seeds.
THEIR_CROSSING = 77.3
THEIR_LATE_MEANS = {"phi": 0.0131, "chi": 0.0077}
THEIR_LAST_TIME = 299.9


def variance(run: Run, name: str) -> Array:
    """That of the conformal field, over the inflaton's first value squared."""
    unit = run.setting("scalar.initial.0.value")
    return np.asarray(run.series[f"{name}_variance"] * (run.series["scale_factor"] / unit) ** 2)


def make(study: Study) -> Any:
    runs = study.scan(quick={"scan.seed": seeds(2), "time.end": 100, "time.step": 0.025,
                             "lattice.size": [16] * 3, "lattice.spacing": np.pi / 6}).runs()
    time = runs[0].series["time"]

    def report(label: str, of_run: Callable[[Run], Any]) -> None:
        values = np.array([of_run(run) for run in runs])
        study.report(label, Estimate(values.mean(), values.std(ddof=1) / np.sqrt(len(runs))))

    crossings = [time[np.argmax(variance(run, "chi") > LEVEL)] for run in runs]
    study.report(f"earliest time at which the variance of chi passes {LEVEL:g}", min(crossings))
    study.report("latest such time", max(crossings))
    study.report("largest violation of Friedmann's constraint",
                 max(np.abs(run.series["friedmann_violation"]).max() for run in runs))
    if time[-1] > LATE:
        report(f"scale factor at {THEIR_LAST_TIME}",
               lambda run: np.interp(THEIR_LAST_TIME, time, run.series["scale_factor"]))
        for name in THEIR_LATE_MEANS:
            report(f"late variance of {name}", lambda run: variance(run, name)[time > LATE].mean())

    figure, (growth, late) = page(1, 2, 4.8, 3.7)
    period = 75  # rows in one oscillation of the inflaton
    for colour, symbol, (name, theirs) in zip(COLOURS, "φχ", THEIR_LATE_MEANS.items()):
        growth.plot(time, variance(runs[0], name), color=colour, linewidth=0.7, label=symbol)
        for run in runs:
            late.plot(*(np.convolve(values, np.ones(period) / period, "valid")
                        for values in (time, variance(run, name))), color=colour, linewidth=0.6)
        late.plot([LATE, 300], [theirs] * 2, color="black", linewidth=2)
    growth.plot(THEIR_CROSSING, LEVEL, "o", color="black", fillstyle="none", label="CosmoLattice")
    growth.set(xlabel="conformal time τ ω*", ylabel="a² variance / φ(0)²", yscale="log")
    growth.legend()
    late.set(xlabel="conformal time τ ω*", ylabel="the same, over a period", xlim=(60, 300))
    late.legend(late.get_lines()[-1:], ["CosmoLattice's late means"])
    return figure
