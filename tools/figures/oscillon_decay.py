"""Figure 5: the decay of the oscillon gas against the coupling."""

import math
from typing import Any, Sequence

import numpy as np
from scipy.signal import periodogram

from diracsea import Estimate, Run, Scan, average, fit_power_law, jackknife
from diracsea.plot.style import COLOURS, DASHES, Axes, band, ordered_colours, page
from diracsea.run import Array

from .study import COUPLING, PAIRS, SAMPLING, TIME, Settings, Study, seeds

G = 0.25
SCALAR_MASS = math.sqrt(0.5)
PERIOD = 10  # of an oscillon, whose size breathes twice in that time
CUT_OFF_FIT = (0.125, 0.4)
LEFT = "share of oscillon sites left"
SMALL_GAS: Settings = {"lattice.size": [48, 48], "scalar.initial.1.count": 2}


def sites_left(run: Run) -> Array:
    """The paper's estimate of the oscillon number, averaged over the period around each time."""
    time, sites = run.history("oscillon_sites")
    near = np.abs(time[:, None] - time) < PERIOD / 2
    return np.asarray(near @ sites / near.sum(axis=1) / sites[0])


def decay_rate(runs: Sequence[Run], level: float = 1 - 1 / math.e) -> float:
    """The inverse of the time to fall to `level`, or NaN where the runs do not get there."""
    left = average(runs, sites_left)
    row = int(np.argmax(left.mean < level))
    if row == 0:
        return math.nan
    return float(1 / np.interp(level, left.mean[[row, row - 1]], left.x[[row, row - 1]]))


def late_exponent(runs: Sequence[Run], window: tuple[float, float]) -> float:
    left = average(runs, sites_left)
    return fit_power_law(left.x, left.mean, window=window).exponent.value


def oscillon_frequency(runs: Sequence[Run]) -> float:
    """The strongest line in the mean field after t = 100, in scalar masses."""
    time = runs[0].series["time"]
    signals = [run.series["phi_mean"][time >= 100] for run in runs]
    cycles, power = periodogram(signals, 1 / time[1], "hann", nfft=1 << 14)
    return float(2 * math.pi * cycles[np.argmax(power.mean(axis=0))] / SCALAR_MASS)


def cut_off(scan: Scan, chosen: Sequence[int]) -> tuple[float, float]:
    """The height c and the zero of c g² (1 - g² / zero²), the rate of a decay to massive pairs."""
    by_seed = {(point.values[COUPLING], point.values["seed"]): point.run
               for point in scan.points if point.run}
    g = np.array([g for g in scan.values(COUPLING) if CUT_OFF_FIT[0] <= g <= CUT_OFF_FIT[1]])
    rate = np.array([decay_rate([by_seed[value, seed] for seed in chosen]) for value in g])
    known = np.isfinite(rate)
    slope, height = np.polyfit(g[known] ** 2, (rate / g ** 2)[known], 1)
    return height, math.sqrt(-height / slope)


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


def draw_rates(axes: Axes, rates: dict[float, Estimate], height: float, zero: float) -> None:
    axes.errorbar(list(rates), [rate.value for rate in rates.values()],
                  [rate.error for rate in rates.values()], fmt="o", color=COLOURS[0],
                  markersize=4, label="1 / time to lose 37 %")
    g = np.linspace(0, zero, 100)
    axes.plot(g, height * g ** 2 * (1 - (g / zero) ** 2), color=COLOURS[0], linewidth=1,
              label=f"fit, cut off at g = {zero:.2f}")
    axes.plot(g, g ** 2 / 16, "--", color="0.4", label="g² / 16")
    axes.axvline(0.45, linestyle=":", color=COLOURS[1], label="the paper's cut-off")
    axes.set(xlabel="coupling g", ylabel="decay rate × a", ylim=(0, None))
    axes.legend(fontsize="small")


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
    scan = study.scan(quick={**few, f"scan.{COUPLING}": [0, 0.1875, G, 0.3, 0.35, 0.5]})
    ten = study.scan("10-pairs", {COUPLING: G, PAIRS: 10}, few).runs()
    exact = study.run("modes", {COUPLING: G, SAMPLING: "modes", "seed": 1}, SMALL_GAS)
    groups = {g: scan.runs({COUPLING: g}) for g in scan.values(COUPLING)}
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
    study.report("cut-off", jackknife(scan.values("seed"), lambda some: cut_off(scan, some)[1]))
    study.report("oscillon frequency / scalar mass", jackknife(groups[0], oscillon_frequency))

    figure, panels = page(2, 2, 4.8, 3.7)
    draw_decay(panels[0], panels[1], groups)
    draw_rates(panels[2], rates, *cut_off(scan, scan.values("seed")))
    draw_ensembles(panels[3], groups[G], ten, exact)
    return figure
