"""Least-squares fits of damping rates, power laws and temperatures.

Each fit uses the points inside `window` that its model can describe. The errors of the parameters
come from the points' errors, enlarged if the points scatter by more than these. If no errors are
given, they come from the scatter alone. They assume independent points; see `jackknife`.
"""

import math
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .run import Array, DataError, within
from .statistics import Estimate

Window: TypeAlias = tuple[float, float]
Statistics: TypeAlias = Literal["bose", "fermi"]

EVERYTHING = (-math.inf, math.inf)


@dataclass(frozen=True)
class DampingFit:
    """y = amplitude exp(-rate t) cos(frequency t + phase) + offset. Call it for the curve."""

    rate: Estimate
    frequency: Estimate
    amplitude: Estimate
    phase: Estimate
    offset: Estimate

    def __call__(self, time: ArrayLike) -> Array:
        return _damped(np.asarray(time, dtype=float), self.rate.value, self.frequency.value,
                       self.amplitude.value, self.phase.value, self.offset.value)


@dataclass(frozen=True)
class PowerLawFit:
    """y = amplitude x^exponent. Call it for the curve."""

    exponent: Estimate
    amplitude: Estimate
    # A point (x, y) on the curve. In some units, a steep law's value at x = 1 overflows.
    _through: tuple[float, float] | None = field(default=None, repr=False, compare=False)

    def __call__(self, x: ArrayLike) -> Array:
        x0, y0 = self._through or (1, self.amplitude.value)
        return np.asarray(y0 * (np.asarray(x, dtype=float) / x0) ** self.exponent.value)


@dataclass(frozen=True)
class ThermalFit:
    """n = 1 / (exp(beta (energy - chemical_potential)) -+ 1). Call it for the curve."""

    beta: Estimate
    temperature: Estimate
    chemical_potential: Estimate
    statistics: Statistics

    def __call__(self, energy: ArrayLike) -> Array:
        above = np.asarray(energy, dtype=float) - self.chemical_potential.value
        return np.asarray(1 / (np.exp(self.beta.value * above) - _sign(self.statistics)))


def _sign(statistics: Statistics) -> int:
    if statistics not in ("bose", "fermi"):
        raise ValueError(f"statistics is 'bose' or 'fermi', not {statistics!r}")
    return 1 if statistics == "bose" else -1


def _damped(t: Array, rate: float, frequency: float, amplitude: float, phase: float,
            offset: float) -> Array:
    return np.asarray(amplitude * np.exp(-rate * t) * np.cos(frequency * t + phase) + offset)


def _damped_jacobian(t: Array, rate: float, frequency: float, amplitude: float, phase: float,
                     offset: float) -> Array:
    """The derivatives of `_damped`. Finite differences would need a scale for each parameter."""
    wave = np.exp((1j * frequency - rate) * t + 1j * phase)
    return np.column_stack([-t * amplitude * wave.real, -t * amplitude * wave.imag, wave.real,
                            -amplitude * wave.imag, np.ones_like(t)])


def _select(x: ArrayLike, y: ArrayLike, error: ArrayLike | None, window: Window,
            allowed: Window, needed: int) -> tuple[Array, Array, Array | None]:
    """The points with x in the window, y strictly inside `allowed`, and a usable error."""
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if xs.ndim != 1 or xs.shape != ys.shape:
        raise ValueError(f"a fit needs two lists of one length, not {xs.shape} and {ys.shape}")
    keep = within(xs, *window) & np.isfinite(xs) & (ys > allowed[0]) & (ys < allowed[1])
    errors = np.broadcast_to(np.asarray(0 if error is None else error, dtype=float), ys.shape)
    weighted = bool((errors[keep] > 0).any())  # a single run's errors are all NaN
    if weighted:
        keep &= errors > 0
    if keep.sum() < needed or np.ptp(xs[keep]) == 0:
        raise DataError(f"the fit needs {needed} usable points at different places, and has "
                        f"{keep.sum()} in the window {window}")
    return xs[keep], ys[keep], errors[keep] if weighted else None


def _covariance(jacobian: Array, residuals: Array, weighted: bool) -> Array:
    scatter = float(residuals @ residuals) / (jacobian.shape[0] - jacobian.shape[1])
    inverse = np.linalg.pinv(jacobian)
    return np.asarray(inverse @ inverse.T * (max(scatter, 1) if weighted else scatter))


def _line(x: Array, y: Array, error: Array | None) -> tuple[float, float, Array]:
    """The slope, the intercept and their covariance."""
    weight = np.ones_like(y) if error is None else 1 / error
    unit = np.array([np.abs(x).max(), 1])  # or one column would drown in the other's round-off
    design = np.column_stack([x * weight, weight]) / unit
    best = np.linalg.lstsq(design, y * weight, rcond=None)[0]
    residuals = design @ best - y * weight
    covariance = _covariance(design, residuals, error is not None) / np.outer(unit, unit)
    return float(best[0] / unit[0]), float(best[1]), covariance


def _propagate(value: float, gradient: list[float], covariance: Array) -> Estimate:
    return Estimate(value, math.sqrt(max(0, float(gradient @ covariance @ gradient))))


def fit_power_law(x: ArrayLike, y: ArrayLike, error: ArrayLike | None = None, *,
                  window: Window = EVERYTHING) -> PowerLawFit:
    """A straight line through log y against log x, for the points where both are positive."""
    positive = (max(window[0], math.ulp(0)), window[1])
    xs, ys, errors = _select(x, y, error, positive, (0, math.inf), 3)
    slope, intercept, covariance = _line(np.log(xs), np.log(ys),
                                         None if errors is None else errors / ys)
    with np.errstate(over="ignore"):
        amplitude = float(np.exp(intercept))
    return PowerLawFit(_propagate(slope, [1, 0], covariance),
                       Estimate(amplitude, amplitude * math.sqrt(covariance[1, 1])),
                       (float(xs[0]), math.exp(intercept + slope * math.log(xs[0]))))


def fit_temperature(energy: ArrayLike, occupation: ArrayLike, error: ArrayLike | None = None, *,
                    statistics: Statistics, window: Window = EVERYTHING) -> ThermalFit:
    """A straight line through log(1/n + 1) ("bose") or log(1/n - 1) ("fermi") against energy."""
    sign = _sign(statistics)
    allowed = (0, math.inf if statistics == "bose" else 1)
    xs, n, errors = _select(energy, occupation, error, window, allowed, 3)
    beta, intercept, covariance = _line(xs, np.log(1 / n + sign),
                                        None if errors is None else errors / (n * (1 + sign * n)))
    if beta == 0 or np.ptp(n) == 0:
        raise DataError("the occupation does not depend on the energy: the temperature is infinite")
    return ThermalFit(_propagate(beta, [1, 0], covariance),
                      _propagate(1 / beta, [-1 / beta ** 2, 0], covariance),
                      _propagate(-intercept / beta, [intercept / beta ** 2, -1 / beta], covariance),
                      statistics)


def _guess_damping(t: Array, y: Array) -> list[float]:
    """A first guess: the FFT's strongest frequency, and the best of a few rates. `t[0]` is 0."""
    even = np.interp(np.linspace(0, t[-1], t.size), t, y)
    padded = 16 * t.size
    peak = int(np.argmax(np.abs(np.fft.rfft(even - even.mean(), padded))))
    frequency = 2 * math.pi * peak / padded * (t.size - 1) / t[-1]
    trials = []
    for rate in np.array([-8, -2, 0, 1, 2, 4, 8, 16, 32, 64]) / t[-1]:
        wave = np.exp((1j * frequency - rate) * t)
        design = np.column_stack([wave.real, -wave.imag, np.ones_like(t)])
        best = np.linalg.lstsq(design, y, rcond=None)[0]
        trials.append((np.sum((design @ best - y) ** 2),
                       [rate, frequency, math.hypot(*best[:2]), math.atan2(best[1], best[0]),
                        best[2]]))
    return min(trials)[1]


def fit_damping(time: ArrayLike, values: ArrayLike, error: ArrayLike | None = None, *,
                window: Window = EVERYTHING) -> DampingFit:
    """A damped oscillation about a constant. The window should hold a period or more."""
    from scipy.optimize import least_squares  # slow to import, and needed nowhere else

    t, y, errors = _select(time, values, error, window, EVERYTHING, 6)
    order = np.argsort(t)
    start, centre, scale = t.min(), y.mean(), float(np.ptp(y))
    if scale <= 8 * np.spacing(np.abs(y).max()):
        raise DataError("the values are constant: there is no oscillation to fit")
    span = float(np.ptp(t))
    t, y = (t[order] - start) / span, (y[order] - centre) / scale
    weight = np.ones_like(y) if errors is None else scale / errors[order]
    result = least_squares(lambda p: (_damped(t, *p) - y) * weight, _guess_damping(t, y),
                           lambda p: _damped_jacobian(t, *p) * weight[:, None], method="lm")
    if not result.success:
        raise DataError("the values do not fit a damped oscillation")
    unit = np.array([span, span, 1, 1, 1])  # the solver's steps suit numbers near 1
    covariance = _covariance(result.jac, result.fun, errors is not None) / np.outer(unit, unit)
    rate, frequency, amplitude, phase, offset = (float(value) for value in result.x / unit)
    growth = scale * float(np.exp(rate * start))  # back to t = 0, in the values' own units
    return DampingFit(
        _propagate(rate, [1, 0, 0, 0, 0], covariance),
        _propagate(frequency, [0, 1, 0, 0, 0], covariance),
        _propagate(amplitude * growth, [amplitude * growth * start, 0, growth, 0, 0], covariance),
        _propagate(math.remainder(phase - frequency * start, 2 * math.pi),
                   [0, -start, 0, 1, 0], covariance),
        _propagate(offset * scale + centre, [0, 0, 0, 0, scale], covariance))
