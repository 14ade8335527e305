"""Read, average and fit the runs of the diracsea lattice code.

The names in ``__all__`` are the public interface. The modules behind them may change.
"""

from .files import DataError, UnavailableError
from .fits import (DampingFit, PowerLawFit, ThermalFit, fit_damping, fit_power_law,
                   fit_temperature)
from .run import Run, Snapshot
from .scan import Point, Scan, load
from .statistics import Average, Estimate, average, average_spectrum, jackknife

__all__ = [
    "load", "Run", "Scan", "Point", "Snapshot", "DataError", "UnavailableError",
    "average", "average_spectrum", "jackknife", "Average", "Estimate",
    "fit_damping", "fit_power_law", "fit_temperature", "DampingFit", "PowerLawFit", "ThermalFit",
]
