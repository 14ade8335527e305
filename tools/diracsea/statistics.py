"""Means over runs, with their statistical errors."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Callable, Sequence, TypeVar

import numpy as np
from numpy.typing import NDArray

from .quantities import curve
from .run import Array, DataError, Run, same

Sample = TypeVar("Sample")


@dataclass(frozen=True)
class Estimate:
    """A number and its standard error. It prints as 4.93(12), or as 1.2340(50)e+65."""

    value: float
    error: float

    def __str__(self) -> str:
        if not (math.isfinite(self.value) and 0 < self.error < math.inf):
            return f"{self.value:.4g}"
        error = Decimal(f"{self.error:.1e}")
        last = error.adjusted() - 1  # the power of ten of the last digit shown
        if self.error < abs(self.value) * 1e-14:
            return f"{self.value:.15g}"  # further digits would be those of round-off
        value = Decimal(float(self.value)).quantize(Decimal(1).scaleb(last))
        first = max(abs(value), error).adjusted()
        power = 0 if last <= 0 and -4 <= first < 6 else first
        digits = error.scaleb(-power if error.adjusted() == power else -last)
        return f"{value.scaleb(-power):f}({digits:f})" + (f"e{power:+03}" if power else "")


@dataclass(frozen=True)
class Average:
    """The mean of `count` runs at each time or momentum `x`. One run has an `error` of NaN.

    For a lifetime, `is_lower_limit` marks where a run ended too soon to give the whole of it.
    """

    x: Array
    mean: Array
    error: Array
    count: NDArray[np.int64]
    is_lower_limit: NDArray[np.bool_] | None = None


def _combine(curves: Sequence[tuple[Array, Array]]) -> Average:
    if not curves:
        raise DataError("there are no runs to average")
    x, y = (np.concatenate(parts) for parts in zip(*curves))
    values, place = np.unique(x, return_inverse=True)
    # Runs with different steps reach the same time with different round-off.
    is_new = np.ones(values.size, dtype=bool)
    is_new[1:] = ~same(values[1:], values[:-1])
    slot = (np.cumsum(is_new) - 1)[place]
    count = np.bincount(slot)
    mean = np.bincount(slot, y) / count
    squares = np.bincount(slot, (y - mean[slot]) ** 2)
    error = np.sqrt(squares / np.where(count > 1, count * (count - 1), np.nan))
    return Average(values[is_new], mean, error, count)


def average(runs: Sequence[Run], quantity: str | Callable[[Run], Array]) -> Average:
    """The mean of a series against time. Each time counts the runs that have reached it.

    `quantity` is a name, or a function that makes an array like ``run.series["time"]``.
    """
    if isinstance(quantity, str):
        return _combine([curve(run, quantity) for run in runs])
    return _combine([(run.history("time")[0], quantity(run)) for run in runs])


def average_spectrum(runs: Sequence[Run], name: str, time: float) -> Average:
    """The mean of a spectrum against momentum, over the runs that have one at `time`."""
    ready = [run for run in runs
             if run.spectrum_names() and same(run.spectrum_times(name), time).any()]
    if not ready:
        raise DataError(f"none of the {len(runs)} runs has spectra at t = {time:g}")
    return _combine([run.spectrum(name, time) for run in ready])


def jackknife(samples: Sequence[Sample],
              statistic: Callable[[Sequence[Sample]], float]) -> Estimate:
    """Any number made from a set of runs or seeds, with its error from leaving out each in turn.

    Use it for fits to averages: their points are correlated, which a fit's own error ignores.
    """
    value = float(statistic(samples))
    if len(samples) < 2:
        return Estimate(value, math.nan)
    parts = [statistic([*samples[:i], *samples[i + 1:]]) for i in range(len(samples))]
    return Estimate(value, math.sqrt((len(samples) - 1) * np.var(parts)))
