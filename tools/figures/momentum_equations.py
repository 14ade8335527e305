"""A uniform electric field and its fermions, with one equation for each momentum.

A momentum p has the Hamiltonian d(p - eA).sigma, once in 1+1 and for each of two spins in 3+1.
Its Bloch vector s starts at -d/|d|, and

    ds/dt = 2 d x s,        Z_A dE/dt = N sum of s.(dd/dA) / volume,        dA/dt = -E.

This shares no code with the program, and so serves to test it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from diracsea.run import Array


def schwinger_rate(force: Array | float, mass: float, dims: int) -> Array:
    """The pairs made in each volume and time by the force eE, in 1+1 or 3+1."""
    prefactor = np.abs(force) / (2 * np.pi) if dims == 1 else force**2 / (4 * np.pi**3)
    return np.asarray(prefactor * np.exp(-np.pi * mass**2 / np.abs(force)))


@dataclass
class Plasma:
    """One periodic flavour of charge 1, with E along the last axis. Naive if r is 0."""

    size: list[int]
    spacing: float
    coupling: float
    mass: float
    r: float = 0

    def __post_init__(self) -> None:
        dims = len(self.size)
        angles = [2 * np.pi * np.arange(n) / n for n in self.size]
        self.angles = np.reshape(np.meshgrid(*angles), (dims, -1))
        spins, copies = (2 if dims == 3 else 1), (1 if self.r else 2**dims)
        self.weight = spins / copies / (np.prod(self.size) * self.spacing**dims)

    def hamiltonian(self, potential: float, axis: int = -1) -> tuple[Array, Array]:
        """The vector d of each momentum, and its derivative by the potential along `axis`."""
        across = np.delete(self.angles, axis, axis=0)
        along = self.angles[axis] - self.coupling * self.spacing * potential
        wilson = self.r * (1 - np.cos(along) + np.sum(1 - np.cos(across), axis=0))
        d = np.array([np.linalg.norm(np.sin(across), axis=0), np.sin(along),
                      self.mass * self.spacing + wilson]) / self.spacing
        return d, -self.coupling * np.array([0 * along, np.cos(along), self.r * np.sin(along)])

    def renormalisation(self) -> float:
        """Z_A: 1 less the polarisability of the sea, in 3+1."""
        if len(self.size) < 3:
            return 1
        sums = [np.sum(np.sum(np.cross(d, slope, axis=0)**2, axis=0) / np.sum(d**2, axis=0)**2.5)
                for d, slope in (self.hamiltonian(0, axis) for axis in range(3))]
        return float(1 - self.weight * np.mean(sums) / 4)

    def electric_field(self, first: float, times: Array) -> Array:
        inertia = self.renormalisation()

        def rates(_: float, state: Array) -> Array:
            d, slope = self.hamiltonian(state[0])
            s = state[2:].reshape(3, -1)
            return np.concatenate([[-state[1], self.weight * np.sum(s * slope) / inertia],
                                   2 * np.cross(d, s, axis=0).ravel()])

        d = self.hamiltonian(0)[0]
        start = np.concatenate([[0, first], -(d / np.linalg.norm(d, axis=0)).ravel()])
        return np.asarray(solve_ivp(rates, (0, times[-1]), start, "DOP853", times, rtol=1e-6,
                                    atol=1e-7).y[1])
