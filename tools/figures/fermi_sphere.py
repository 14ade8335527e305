"""Example: fermionic preheating after inflation in m²φ², and the radius of its Fermi sphere."""

from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from diracsea import Run
from diracsea.plot.style import COLOURS, page
from diracsea.run import Array

from .study import COUPLING, Study


def resonance(run: Run) -> float:
    return float(run.setting(COUPLING) * run.series["phi_mean"][0]) ** 2


def passages(run: Run, time: float) -> Array:
    """a² |dφ/dt| / φ(0) at each zero of φ, from the equations of the inflaton alone."""
    first = run.series["phi_mean"][0]

    def rates(_: float, state: Array) -> list[float]:
        phi, velocity, a = state
        hubble = np.hypot(phi, velocity) / np.sqrt(6) * first / run.setting("gravity.planck_mass")
        return [velocity, -3 * hubble * velocity - phi, hubble * a]

    start = [1, run.setting("scalar.initial.0.velocity") / first, 1]
    zeros = solve_ivp(rates, (0, time), start, events=lambda _, y: y[0], rtol=1e-8).y_events[0]
    return np.asarray(zeros[:, 2] ** 2 * abs(zeros[:, 1]))


def landau_zener(k: Array, slopes: Array) -> Array:
    """The occupation at k in units of q^(1/4) m, if the passages add with random phases."""
    flips = np.exp(-np.pi * k[:, None] ** 2 / slopes)
    return np.asarray((1 - np.prod(1 - 2 * flips, axis=1)) / 2)


def fermi_radius(comoving_density: Any) -> Any:
    """The radius of the half-filled sphere of momenta with this density, in two spins."""
    return np.cbrt(6 * np.pi**2 * comoving_density)


def make(study: Study) -> Any:
    runs = study.scan(quick={"lattice.size": [24] * 3, "time.end": 6.25}).runs()
    figure, (first, last, radius) = page(1, 3, 4.4, 3.7)
    q = np.array([resonance(run) for run in runs])
    fine = np.linspace(0, 2.5, 300)
    times = runs[0].spectra["time"]
    for axes, row, colour, marker in ((first, 1, COLOURS[0], "o"), (last, -1, COLOURS[1], "s")):
        slopes = passages(runs[0], times[row])
        label = f"after {slopes.size} passage{'s' * (slopes.size > 1)}"
        expected = landau_zener(fine, slopes)
        axes.plot(fine, expected, color="black", linewidth=1, label="Landau-Zener")
        for run, own, shade, shape in zip(runs, q, COLOURS[2:], "osv^"):
            k, n = run.spectrum("fermion_occupation", times[row])
            axes.plot(k / own**0.25, n, shape, color=shade, markersize=4, label=f"q = {own:.0f}")
        axes.set(title=label, xlabel="comoving momentum k / (q$^{1/4}$ m)", xlim=(0, fine[-1]),
                 ylabel="fermion occupation")

        volume = np.interp(times[row], *runs[0].history("scale_factor")) ** 3
        found = fermi_radius(volume * np.array([r.spectra["fermion_density"][row] for r in runs]))
        factor = fermi_radius(np.sum(fine**2 * expected) * fine[1] / np.pi**2)
        radius.plot(q**0.25, found, marker, color=colour, label=label)
        radius.plot([0, 10], [0, 10 * factor], color=colour, linewidth=1)
        name = "first" if row == 1 else "last"
        power = np.polyfit(np.log(q), np.log(found), 1)[0]
        study.report(f"power of q in the radius, {name}", power)
        study.report(f"radius / q^(1/4), {name}", np.mean(found / q**0.25))
        study.report(f"the same by Landau and Zener, {name}", factor)
    first.legend()
    radius.set(xlabel="q$^{1/4}$", ylabel="Fermi radius / m", xlim=(0, 10), ylim=(0, None))
    radius.legend(title="lines: Landau-Zener")
    return figure
