"""Figure 5: the decay of the oscillon gas against the coupling."""

import math
from typing import Any, Sequence

import numpy as np
from scipy.signal import periodogram

from diracsea import Estimate, Run, Scan, average, fit_power_law, jackknife
from diracsea.plot.style import COLOURS, DASHES, Axes, band, ordered_colours, page
from diracsea.run import Array

from .study import COUPLING, PAIRS, SAMPLING, TIME, TWIN, Settings, Study, seeds

G = 0.25
SCALAR_MASS = math.sqrt(0.5)
PERIOD = 10  # of an oscillon, whose size breathes twice in that time
FLANK = (0.35, 0.4)  # couplings
BEYOND = 0.5
LEFT = "share of oscillon sites left"
SMALL_GAS: Settings = {"lattice.size": [48, 48], "scalar.initial.1.count": 2}
# One oscillon at rest, in its share of the gas's area.
LONE: Settings = {"lattice.size": [32, 32], "scalar.initial.1.count": 1, **TWIN,
                  "scalar.initial.1.speed": 0, "output.snapshots_every": 2, "scan.seed": seeds(8)}


def sites_left(run: Run) -> Array:
    """The paper's estimate of the oscillon number, averaged over the period around each time."""
    time, sites = run.history("oscillon_sites")
    near = np.abs(time[:, None] - time) < PERIOD / 2
    return np.asarray(near @ sites / near.sum(axis=1) / sites[0])


def decay_rate(runs: Sequence[Run], level: float = 1 - 1 / math.e) -> float:
    """The inverse of the time above `level`, or NaN where the runs end there.

    The oscillons breathe, so the curve may cross the level more than once.
    """
    left = average(runs, sites_left)
    if left.mean[-1] >= level:
        return math.nan
    time = np.linspace(0, left.x[-1], 100_000)
    return float(1 / (time[-1] * np.mean(np.interp(time, left.x, left.mean) > level)))


def late_exponent(runs: Sequence[Run], window: tuple[float, float]) -> float:
    left = average(runs, sites_left)
    return fit_power_law(left.x, left.mean, window=window).exponent.value


def oscillon_frequency(runs: Sequence[Run], window: tuple[float, float]) -> float:
    """The strongest line in the field at the core of a lone oscillon, in scalar masses."""
    found = []
    for run in runs:
        snapshots = [each for each in run.snapshots() if window[0] <= each.time <= window[1]]
        phi = np.array([snapshot.read("phi").ravel() for snapshot in snapshots])
        core = phi[:, np.argmax(phi.var(axis=0))]
        cycles, power = periodogram(core, 1 / (snapshots[1].time - snapshots[0].time), "hann",
                                    nfft=1 << 14)
        found.append(2 * math.pi * cycles[np.argmax(power)] / SCALAR_MASS)
    return float(np.mean(found))


def report_frequencies(study: Study) -> None:
    """The frequency of the gas's young oscillons, and of one that has had time to settle."""
    lone = study.scan("lone", LONE, {"scan.seed": seeds(2), "time.end": 100}).runs()
    for window in [(0, 100)] if study.quick else [(0, 100), (300, 400)]:
        study.report(f"oscillon frequency / scalar mass for t in {window}",
                     jackknife(lone, lambda some: oscillon_frequency(some, window)))
    age = 400 if study.quick else 10_000
    box = {"lattice.size": [256, 256], **TWIN, "seed": 1}
    settled = study.run("settling", {
        **box, "time.end": age, "output": {"series_every": 100, "snapshots_every": age},
        "scalar.initial.1": {"type": "oscillons", "positions": [[128, 128]], "radius": 5.8}})
    watched = study.run("settled", {
        **box, "time.end": 100, "output.snapshots_every": 2,
        "scalar.initial": {"type": "file", "path": str(settled.snapshots()[-1].path.resolve())}})
    study.report(f"oscillon frequency / scalar mass after t = {age}",
                 oscillon_frequency([watched], (0, 100)))


def cut_off(scan: Scan, chosen: Sequence[int]) -> float:
    """Where the line through the rate's falling flank meets the rate that is left beyond it."""
    by_seed = {(point.values[COUPLING], point.values["seed"]): point.run
               for point in scan.points if point.run}
    high, low, floor = (decay_rate([by_seed[g, seed] for seed in chosen]) for g in (*FLANK, BEYOND))
    return FLANK[1] + (FLANK[1] - FLANK[0]) * (low - floor) / (high - low)


def draw_decay(linear: Axes, double_log: Axes, groups: dict[float, list[Run]]) -> None:
    colours = ["black", *ordered_colours(len(groups) - 1)]
    for index, (g, runs) in enumerate(groups.items()):
        for axes in (linear, double_log):
            band(axes, average(runs, sites_left), color=colours[index], label=f"g = {g}",
                 linestyle=DASHES[index % 3], linewidth=1.3)
    linear.set(xlabel=TIME, ylabel=LEFT, ylim=(0, None))
    double_log.plot([100, 400], [0.2, 0.2 / 16], ":", color=COLOURS[1], label="t⁻²")
    double_log.set(xlabel=TIME, ylabel=LEFT, xscale="log", yscale="log", xlim=(10, 400),
                   ylim=(0.005, 1.5))
    double_log.legend(fontsize="small", ncol=2, loc="lower left")


def draw_rates(axes: Axes, rates: dict[float, Estimate], end: float) -> None:
    axes.errorbar(list(rates), [rate.value for rate in rates.values()],
                  [rate.error for rate in rates.values()], fmt="o-", color=COLOURS[0],
                  markersize=4, label="1 / time to lose 37 %")
    g = np.linspace(0, BEYOND, 100)
    axes.plot(g, g ** 2 / 16, "--", color="0.4", label="g² / 16")
    axes.axvline(end, color=COLOURS[0], linewidth=0.8, label="our cut-off")
    axes.axvline(0.45, linestyle=":", color=COLOURS[1], label="the paper's cut-off")
    axes.set(xlabel="coupling g", ylabel="decay rate × a", ylim=(0, 0.018))
    axes.legend(fontsize="small", loc="upper left")


def draw_ensembles(axes: Axes, twenty: list[Run], ten: list[Run], exact: Run) -> None:
    band(axes, average(twenty, sites_left), color=COLOURS[0], label="20 pairs, all seeds")
    band(axes, average(ten, sites_left), color=COLOURS[1], linestyle="--",
         label="10 pairs, all seeds")
    band(axes, average(twenty[:1], sites_left), color=COLOURS[2], linestyle="-.", linewidth=1,
         label="20 pairs, seed 1")
    band(axes, average([exact], sites_left), color="black", linewidth=1,
         label="exact modes, seed 1")
    axes.set(xlabel=TIME, ylabel=f"{LEFT}, g = {G}", ylim=(0, None))
    axes.legend(fontsize="small")


def make(study: Study) -> Any:
    few = {**SMALL_GAS, "scan.seed": seeds(3)}
    scan = study.scan(quick={**few, f"scan.{COUPLING}": [G, *FLANK, BEYOND]})
    ten = study.scan("10-pairs", {COUPLING: G, PAIRS: 10}, few).runs()
    exact = study.run("modes", {COUPLING: G, SAMPLING: "modes", "seed": 1}, SMALL_GAS)
    groups: dict[float, list[Run]] = {0: study.scan("classical", TWIN, few).runs()}
    groups |= {g: scan.runs({COUPLING: g}) for g in scan.values(COUPLING)}
    rates = {g: jackknife(runs, decay_rate) for g, runs in groups.items()}
    for g, runs in groups.items():
        study.report(f"rate, g = {g}", rates[g])
        study.report(f"share left at the end, g = {g}",
                     jackknife(runs, lambda some: float(average(some, sites_left).mean[-1])))
    study.report(f"rate, g = {G}, 10 pairs", jackknife(ten, decay_rate))
    fine = study.run("short-step", {COUPLING: G, "seed": 1, "time.step": 0.1}, SMALL_GAS)
    for name, run in (("20 pairs", groups[G][0]), ("step 0.1", fine), ("modes", exact)):
        study.report(f"rate, g = {G}, seed 1, {name}", decay_rate([run]))
        study.report(f"rms difference from 20 pairs, seed 1, {name}",
                     np.sqrt(np.mean((sites_left(run) - sites_left(groups[G][0])) ** 2)))
    for window in ((100, 200), (100, 400), (200, 400)):
        for name, runs in (("20 pairs", groups[G]), ("10 pairs", ten), ("modes", [exact])):
            study.report(f"exponent for t in {window}, g = {G}, {name}",
                         jackknife(runs, lambda some: late_exponent(some, window)))
    study.report("cut-off", jackknife(scan.values("seed"), lambda some: cut_off(scan, some)))
    report_frequencies(study)

    figure, panels = page(2, 2, 4.8, 3.7)
    draw_decay(panels[0], panels[1], groups)
    draw_rates(panels[2], rates, cut_off(scan, scan.values("seed")))
    draw_ensembles(panels[3], groups[G], ten, exact)
    return figure
