"""Free lattice fermions in 2+1 dimensions, in NumPy: what the program's results are held to."""

import math

import numpy as np

from diracsea.run import Array


def momenta(extent: int) -> Array:
    """The antiperiodic momenta of a square lattice of spacing 1, shaped [2, extent²]."""
    axis = (2 * np.arange(extent) + 1 - extent) * math.pi / extent
    return np.reshape(np.meshgrid(axis, axis), (2, -1))


def shell_energy(k: Array) -> Array:
    """A massless naive fermion's energy, averaged over the directions of its momentum."""
    angle = np.linspace(0, math.pi / 2, 16, endpoint=False)[:, None]
    return np.asarray(np.hypot(np.sin(k * np.cos(angle)), np.sin(k * np.sin(angle))).mean(axis=0))
