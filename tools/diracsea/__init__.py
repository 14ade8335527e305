"""Read, average and fit the runs of the diracsea lattice code.

The names in ``__all__`` are the public interface. The modules behind them may change.
"""

from typing import Any, Mapping

from .files import DataError, UnavailableError
from .fits import (DampingFit, PowerLawFit, ThermalFit, fit_damping, fit_power_law,
                   fit_temperature)
from .lifetimes import averaged_energy, real_oscillons
from .oscillons import Track, track_oscillons
from .run import Origin, Run, Snapshot
from .scan import Point, Scan, load
from .statistics import Average, Estimate, average, average_spectrum, jackknife
from .trends import Quantity, When, average_against
from .waves import WavesToday, waves_today

__all__ = [
    "load", "Run", "Scan", "Point", "Snapshot", "Origin", "DataError", "UnavailableError",
    "average", "average_spectrum", "jackknife", "Average", "Estimate",
    "average_against", "plot_against",
    "fit_damping", "fit_power_law", "fit_temperature", "DampingFit", "PowerLawFit", "ThermalFit",
    "track_oscillons", "real_oscillons", "averaged_energy", "Track", "waves_today", "WavesToday",
]


def plot_against(scan: Scan, key: str, *quantities: Quantity,
                 where: Mapping[str, Any] | None = None, time: When = None) -> Any:
    """A Matplotlib figure with a panel for each quantity, as `average_against` finds it.

    Each combination of the other keys is a curve. A function's name labels its axis.
    """
    from .plot.against import against  # Matplotlib is slow to import

    return against(scan, key, quantities, where, time)
