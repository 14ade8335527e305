"""The spectrum of a run's gravitational waves as it would be seen today."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from .quantities import expands
from .run import Array, DataError, Run, nearest, same

# CODATA 2018, the microwave background's 2.7255 K, and three neutrinos with N_eff = 3.044.
PLANCK_MASS_GEV = 2.435323e18  # reduced
HBAR_GEV_SECONDS = 6.582119569e-25
TEMPERATURE_TODAY_GEV = 2.7255 * 8.617333262e-14
HUBBLE_100_GEV = HBAR_GEV_SECONDS * 100 / 3.0856775815e19  # 100 km/s/Mpc
ENTROPY_DEGREES_TODAY = 3.931


@dataclass(frozen=True)
class WavesToday:
    """h² dΩ/d ln f against the `frequency` in Hz. `assumptions` says in words what went in."""

    frequency: Array
    omega_h2: Array
    assumptions: str


def _background(run: Run, names: list[str], row: int) -> list[float]:
    """The values of quantities such as ``hubble`` at the time of one row of the spectra."""
    stored = [float(run.spectra[name][row]) for name in names if name in run.spectra]
    if len(stored) == len(names) and not np.isnan(stored).any():
        return stored

    # Releases up to 2 stored them only in the series, whose rows have their own times.
    time = float(run.spectra["time"][row])
    if not all(name in run.series for name in names):
        raise DataError(f"{run.directory} has no {', '.join(names)} at t = {time:g}: it was "
                        "written by an older release, with no series. Run it again.")
    times = run.series["time"]
    closest = nearest(times, time)
    if same(times[closest], time):
        return [float(run.series[name][closest]) for name in names]
    warnings.warn(f"{run.directory} was written by an older release, and its series has no row at "
                  f"t = {time:g}. The background is interpolated between rows, so today's spectrum "
                  "may be far off. Choose a time that has a row, or run it again.", stacklevel=3)
    return [_interpolated(times, run.series[name], time) for name in names]


def _interpolated(times: Array, values: Array, time: float) -> float:
    """Linear in the logarithm where that exists, since a, H and ρ change by large factors."""
    if (values > 0).all():
        return math.exp(np.interp(time, times, np.log(values)))
    return float(np.interp(time, times, values))


def waves_today(run: Run, time: float | None = None, *, degrees_of_freedom: float = 106.75,
                equation_of_state: float = 1 / 3, reheating_temperature: float | None = None,
                mass_unit: float | None = None) -> WavesToday:
    """Redshifts the waves' spectrum until today, from the output nearest to `time` or the last.

    From then on the waves are free. The universe has the `equation_of_state` w until it is thermal
    at the `reheating_temperature`, in GeV, with that many `degrees_of_freedom`. After that it keeps
    its entropy. For w = 1/3 the temperature drops out.

    `mass_unit` is the input's unit of inverse length, in GeV. By default ħ = c = 1 holds in the
    input, and ``gravity.planck_mass`` fixes it. Give it where the field has a unit of its own.
    """
    if "gw_spectrum" not in run.spectrum_names():
        raise DataError(f"{run.directory} has no spectrum of gravitational waves: set "
                        "gravity.waves and output.spectra_every")
    for name, value in (("degrees_of_freedom", degrees_of_freedom), ("mass_unit", mass_unit),
                        ("reheating_temperature", reheating_temperature),
                        ("1 + equation_of_state", 1 + equation_of_state)):
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive, not {value}")
    if reheating_temperature is None and not same(equation_of_state, 1 / 3):
        raise ValueError("an equation_of_state other than 1/3 needs the reheating_temperature, "
                         "in GeV, at which it ends")
    times = run.spectrum_times("gw_spectrum")
    row = -1 if time is None else nearest(times, time)
    time = float(times[row])
    k, omega = run.spectrum("gw_spectrum", time)
    planck_mass = float(run.setting("gravity.planck_mass", 1))
    unit = mass_unit or PLANCK_MASS_GEV / planck_mass

    # dρ/d ln k = gw_spectrum × energy_total. The universe's density is 3 M_P² H², which on a fixed
    # background is more than the lattice's energy_total.
    if expands(run):
        on_lattice, hubble, scale_factor = _background(
            run, ["energy_total", "hubble", "scale_factor"], row)
        total = 3 * (planck_mass * hubble) ** 2
    else:
        on_lattice, = _background(run, ["energy_total"], row)
        total, scale_factor = on_lattice, 1
    if not total > 0:
        raise DataError(f"{run.directory} has the energy density {total:g} at t = {time:g}, and "
                        "no universe expands from that: add a constant to the potential")
    density = total * (PLANCK_MASS_GEV * unit / planck_mass) ** 2  # in GeV⁴, as 3 M_P² H²

    radiation = math.pi ** 2 / 30 * degrees_of_freedom
    hottest = (density / radiation) ** 0.25
    temperature = reheating_temperature or hottest
    if temperature > hottest and not same(temperature, hottest):
        raise DataError(f"the energy at t = {time:g} can reheat to {hottest:.3g} GeV at most, "
                        f"not to {temperature:.3g}")
    # a(then) / a(today): as ρ ∝ a^(−3(1 + w)) until reheating, and as g a³ T³ = constant after it.
    redshift = ((temperature / hottest) ** (4 / (3 * (1 + equation_of_state)))
                * (ENTROPY_DEGREES_TODAY / degrees_of_freedom) ** (1 / 3)
                * TEMPERATURE_TODAY_GEV / temperature)
    momentum = k[k > 0] * unit / scale_factor
    critical_today = 3 * (PLANCK_MASS_GEV * HUBBLE_100_GEV) ** 2
    history = (f"w = {equation_of_state:.3g} until reheating at {temperature:.3g} GeV"
               if reheating_temperature else "radiation from then on")
    return WavesToday(
        momentum * redshift / (2 * math.pi * HBAR_GEV_SECONDS),
        omega[k > 0] * on_lattice / total * density * redshift ** 4 / critical_today,
        f"unit of mass {unit:.4g} GeV; waves free from t = {time:g}"
        + ("" if expands(run) else " of a flat run, whose energy is taken as the universe's")
        + f"; {history}; {degrees_of_freedom:g} degrees of freedom at reheating; "
        "entropy conserved since")
