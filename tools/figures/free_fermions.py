"""Free lattice fermions, in NumPy: what the program's results are held to."""

import math

import numpy as np
from scipy.integrate import solve_ivp

from diracsea.run import Array


def momenta(extent: int) -> Array:
    """The antiperiodic momenta of a square lattice of spacing 1, shaped [2, extent²]."""
    axis = (2 * np.arange(extent) + 1 - extent) * math.pi / extent
    return np.reshape(np.meshgrid(axis, axis), (2, -1))


def shell_energy(k: Array) -> Array:
    """A massless naive fermion's energy, averaged over the directions of its momentum."""
    angle = np.linspace(0, math.pi / 2, 16, endpoint=False)[:, None]
    return np.asarray(np.hypot(np.sin(k * np.cos(angle)), np.sin(k * np.sin(angle))).mean(axis=0))


def linear_response(time: Array, energy: Array, weight: Array, mu2: float, z: float = 1) -> Array:
    """Φ(t) / Φ(0) of a vanishing homogeneous field, with massless fermions and no sampling noise.

    The current y of a mode of energy E obeys y'' = -4 E² y + 4 E Φ, and starts at rest at 0 in the
    free vacuum. The counterterm takes out its static value Φ / E. `weight` is g² N times the
    lower-band levels per volume at each `energy`.
    """
    def derivative(_: float, state: Array) -> Array:
        position, velocity = state.reshape(2, -1)
        phi, current = position[0], position[1:]
        force = -mu2 * phi + np.sum(weight * (current - phi / energy))
        return np.concatenate([velocity, [force / z], 4 * energy * (phi - energy * current)])

    start = np.zeros(2 * (energy.size + 1))
    start[0] = 1
    solution = solve_ivp(derivative, (0, time[-1]), start, "DOP853", time, rtol=1e-7, atol=1e-7)
    return np.asarray(solution.y[0])
