"""The stationary Dirac equation of naive fermions at a moving wall, at a spacing of 1.

The wall's mass is M(z − vt) exp(iΩt). With ψ = exp(iΩtγ₅/2 − iKt) χ(z − vt),

    K χ = (H + Ωγ₅/2 − v p) χ

where p is a difference over four neighbours. That ties five sites together, so a 16 × 16 matrix
carries χ on four sites one site further. Nothing here is shared with the program.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from diracsea.run import Array

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
ALPHA = np.array([np.kron(-PAULI[2], sigma) for sigma in PAULI])
BETA, BETA5, GAMMA5 = (np.kron(matrix, np.eye(2)) for matrix in (PAULI[0], PAULI[1], -PAULI[2]))
ONE = np.eye(4)
# K has this imaginary part. A wave that moves at u relative to the wall then grows as
# exp(GROWTH z / u), which tells the waves that come in from those that go out, and gives their u.
GROWTH = 1e-7


@dataclass
class Sources:
    """Levels that leave the wall to the front, and the 16 that may have fed each of them."""

    energy: Array
    speed: Array
    probabilities: Array  # of the sources: the first 8 reflect, and the others come from behind
    energies: Array       # of the sources


@dataclass
class Wall:
    masses: Any  # M at successive sites, from behind the wall to its front; it is 0 beyond them
    speed: float
    turning: float               # Ω
    across: tuple[float, float]  # the momentum along the wall

    def free(self, p: Array) -> Any:
        """H at M = 0."""
        return (sum(np.sin(k) * alpha for k, alpha in zip(self.across, ALPHA))
                + np.sin(p)[..., None, None] * ALPHA[2])

    def transfer(self, mass: complex, conserved: Array) -> Any:
        near = -0.5j * ALPHA[2] + 2j / 3 * self.speed * ONE
        far = -1j / 12 * self.speed
        centre = (self.free(np.zeros(1)) + mass.real * BETA + mass.imag * BETA5
                  + self.turning / 2 * GAMMA5 - (conserved[:, None, None] - 1j * GROWTH) * ONE)
        matrix = np.tile(np.eye(16, k=4, dtype=complex), (conserved.size, 1, 1))
        for site, term in enumerate([np.conj(far) * ONE, near.conj().T, centre, near]):
            matrix[:, 12:, 4 * site:4 * site + 4] = -term / far
        return matrix

    def sources(self, p: Array, chirality: int, band: int) -> Sources:
        """Of the levels with these momenta along z, those that are faster than the wall."""
        own = slice(2, 4) if chirality > 0 else slice(0, 2)
        energies, spinors = np.linalg.eigh(self.free(p)[:, own, own])
        energy = energies[:, max(band, 0)]
        speed = np.sin(p) * np.cos(p) / energy
        spinor = spinors[:, :, max(band, 0)] @ ONE[own]
        p, energy, spinor, speed = (x[speed > self.speed] for x in (p, energy, spinor, speed))
        conserved = (energy + chirality * self.turning / 2
                     - self.speed * (8 * np.sin(p) - np.sin(2 * p)) / 6)

        # The free waves exp(ipz): the first 8 come in from the front, and the others from behind.
        factors, waves = np.linalg.eig(self.transfer(0, conserved))
        order = np.argsort(abs(factors))
        factors = np.take_along_axis(factors, order, 1)
        waves = np.take_along_axis(waves, order[:, None], 2)

        # Those from behind are carried through the wall, in a basis that is kept orthogonal.
        carried, to_waves = waves[:, :, 8:], np.eye(8)
        for mass in self.masses:
            carried, triangle = np.linalg.qr(self.transfer(mass, conserved) @ carried)
            to_waves = to_waves @ np.linalg.inv(triangle)
        leaving = np.concatenate([np.exp(1j * n * p)[:, None] * spinor for n in range(4)], axis=1)
        amplitudes = np.linalg.solve(np.concatenate([-waves[:, :, :8], carried], axis=2),
                                     leaving[:, :, None])
        amplitudes[:, 8:] = to_waves @ amplitudes[:, 8:]

        parts = waves[:, :4].transpose(0, 2, 1)
        norms = np.sum(abs(parts) ** 2, axis=2)
        speeds = GROWTH / abs(np.log(abs(factors)))
        fluxes = abs(amplitudes[:, :, 0]) ** 2 * norms * speeds * (speeds > 1e-3)
        hamiltonians = self.free(np.asarray(np.angle(factors)))
        energies = np.einsum("nsi,nsij,nsj->ns", parts.conj(), hamiltonians, parts)
        return Sources(energy, speed, fluxes / fluxes.sum(axis=1, keepdims=True),
                       energies.real / np.maximum(norms, 1e-300))
