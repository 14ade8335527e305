"""Figure 3: an excited scalar fills the fermion modes up to 1/2."""

from typing import Any, Sequence

from diracsea import PowerLawFit, Run, average, average_spectrum, fit_power_law, jackknife
from diracsea.plot.style import COLOURS, band, ordered_colours, page

from .study import MOMENTUM, TWIN, Study, seeds

WINDOW = (0.5, 2)  # from the first peak to where the lattice bends the dispersion


def power_law(runs: Sequence[Run], time: float) -> PowerLawFit:
    n = average_spectrum(runs, "scalar_occupation", time)
    return fit_power_law(n.x, n.mean, window=WINDOW)


def occupation(runs: Sequence[Run], time: float, low: float, high: float) -> float:
    n = average_spectrum(runs, "fermion_occupation", time)
    modes = runs[0].spectra["fermion_modes"] * (n.x >= low) * (n.x < high)
    return float(n.mean @ modes / modes.sum())


def make(study: Study) -> Any:
    small = {"lattice.size": [32, 32], "scan.seed": seeds(2)}
    twins, runs = study.scan("classical", TWIN, small).runs(), study.scan(quick=small).runs()
    times = [50, 100, 200, 500, 1000]
    study.report("energy density at the start",
                 jackknife(runs, lambda some: float(average(some, "energy_scalar").mean[0])))
    for time in times:
        for name, group in (("with fermions", runs), ("classical", twins)):
            study.report(f"slope at t = {time}, {name}",
                         jackknife(group, lambda some: power_law(some, time).exponent.value))
        for low, high in ((0, 0.5), (1, 3)):
            study.report(f"fermion occupation at t = {time}, k from {low} to {high}",
                         jackknife(runs, lambda some: occupation(some, time, low, high)))

    figure, (fermions, scalar) = page(1, 2, 4.8, 3.9)
    band(scalar, average_spectrum(runs, "scalar_occupation", 0), color="0.6", label="t = 0")
    for time, colour in zip(times, ordered_colours(len(times))):
        for axes, name in ((fermions, "fermion_occupation"), (scalar, "scalar_occupation")):
            band(axes, average_spectrum(runs, name, time), color=colour, label=f"t = {time}")
    band(scalar, average_spectrum(twins, "scalar_occupation", times[-1]), color="black",
         linestyle="--", label=f"classical, t = {times[-1]}")
    scalar.plot(WINDOW, [6 * k ** -1.8 for k in WINDOW], color=COLOURS[1], linestyle=":",
                label="the paper's slope, −1.8")
    fermions.axhline(0.5, color="black", linestyle=":")
    fermions.set(xlabel=MOMENTUM, ylabel="fermion occupation", ylim=(0, 0.55))
    scalar.set_xscale("log", nonpositive="mask")
    scalar.set(xlabel=MOMENTUM, ylabel="scalar occupation", yscale="log", ylim=(1e-3, 40))
    fermions.legend(fontsize="small")
    scalar.legend(fontsize="small", loc="lower left")
    return figure
