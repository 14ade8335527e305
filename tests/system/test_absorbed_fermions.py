"""The fermions beside an absorbing layer, in the samplings that have no noise."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from test_absorber import IN_1D, INTERLACED, LUMP, MODES, WILSON, gamma, laplacian

CURRENTS = {"output.currents": True}
DENSITIES = "fermion_density", "antifermion_density"


@pytest.mark.parametrize("order, imag_mass, mu, sampling", [
    (2, 0, 0, MODES), (4, 0.4, 0, MODES), (4, 0, 1.2, MODES),
    (2, 0.4, 0, {**INTERLACED, "fermions.ensemble.pairs": 7})])
def test_fermions_obey_the_damped_dirac_equation(program, order, imag_mass, mu, sampling):
    """Every level is evolved, and counts with the weight f - 1/2. Only a complex mass or a
    chemical potential makes a charge."""
    sites, spacing, g, r = 14, 0.5, 0.6, 0.5
    run = program.run(LUMP, set={
        **IN_1D, **WILSON, **sampling, **CURRENTS, "lattice.absorber.rate": 1, "time.step": 0.005,
        "time.order": order, "fermions.mass": [0, imag_mass],
        "fermions.initial.chemical_potential": mu})
    first, last = run.snapshots
    rate = gamma([sites], spacing, 1.7, 1, [0])
    up = np.roll(np.eye(sites), 1, axis=1)
    up[-1, 0] = -1
    alpha, beta = -np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]])
    constant = (np.kron(-1j * (up - up.T), alpha)
                - r * np.kron(up + up.T - 2 * np.eye(sites), beta)) / (2 * spacing)
    constant += imag_mass * np.kron(np.eye(sites), -1j * beta @ alpha)
    momenta = (2 * np.arange(sites) + 1) * np.pi / sites

    def hamiltonian(phi):
        return constant - g * np.kron(np.diag(phi * np.ones(sites)), beta)

    levels, modes = np.linalg.eigh(hamiltonian(np.average(first["phi"], weights=rate)))
    filled = levels < mu

    def mean(psi, matrix, hop=np.eye(sites)):
        there = (np.kron(hop, matrix) @ psi).reshape(sites, 2, -1)
        products = psi.reshape(there.shape).conj() * there
        return products.sum(1).real @ (filled - 0.5) / spacing

    def slope(time, state):
        phi, pi, psi = state[:sites].real, state[sites:2 * sites].real, state[2 * sites:]
        psi = psi.reshape(modes.shape)
        mass = -g * phi[:, None] + r * (1 - np.cos(momenta)) / spacing
        energy = np.sqrt(mass ** 2 + imag_mass ** 2 + (np.sin(momenta) / spacing) ** 2)
        counterterm = -g * np.mean(mass / energy, 1) / spacing
        force = laplacian(phi, spacing, [0]) + phi - phi ** 3 - counterterm + g * mean(psi, beta)
        scattered = psi - modes * np.exp(-1j * levels * time)
        turn = -1j * hamiltonian(phi) @ psi - np.repeat(rate, 2)[:, None] * scattered
        return np.concatenate([pi, force - 2 * rate * pi, turn.ravel()])

    start = np.concatenate([first["phi"], first["pi"], modes.ravel()])
    exact = solve_ivp(slope, (0, 3), start, "DOP853", rtol=1e-8, atol=1e-10).y[:, -1]
    psi = exact[2 * sites:].reshape(modes.shape)
    charge = mean(psi, np.eye(2))
    np.testing.assert_allclose(last["phi"], exact[:sites].real, atol=1e-4)
    np.testing.assert_allclose(last["current"], g * mean(psi, beta), atol=5e-4)
    np.testing.assert_allclose(last["vector_density"], charge, atol=5e-4)
    np.testing.assert_allclose(last["vector_current_x"], mean(psi, alpha - 1j * r * beta, up),
                               atol=5e-4)
    assert run.series["fermion_charge"][-1] == pytest.approx(charge.mean(), abs=1e-5)
    in_levels = np.abs(modes.conj().T @ psi) ** 2 / (sites * spacing)
    counts = in_levels[levels > 0][:, filled].sum(), in_levels[levels < 0][:, ~filled].sum()
    assert [run.spectra[name][-1] for name in DENSITIES] == pytest.approx(counts, abs=1e-5)


@pytest.mark.parametrize("settings", [
    {"fermions.operator": "full", "lattice.absorber.width": 0.6},
    {**WILSON, "fermions.initial.vacuum": "exact", "output.particles": "exact"}])
def test_a_real_mass_makes_no_charge(program, settings):
    run = program.run(LUMP, set={**IN_1D, **MODES, **CURRENTS, **settings})
    assert np.abs(run.series["fermion_charge"]).max() < 1e-8
    for name in ("vector_density", "vector_current_x"):
        assert np.abs(run.snapshots[-1][name]).max() < 1e-7
    fermions, antifermions = (run.spectra[name][-1] for name in DENSITIES)
    assert fermions == pytest.approx(antifermions, abs=1e-8) and fermions > 1e-3


def test_the_staggered_form_equals_the_full_operator(program):
    settings = {**IN_1D, **MODES, "time": "{end: 3, step: 0.025, order: 4}"}
    staggered, full = (program.run(LUMP, set={**settings, "fermions.operator": operator})
                       for operator in ("auto", "full"))
    for name in ("phi", "current", "energy_fermion"):
        np.testing.assert_allclose(staggered.snapshots[-1][name], full.snapshots[-1][name],
                                   atol=1e-5)
    np.testing.assert_allclose(staggered.spectra["fermion_density"],
                               full.spectra["fermion_density"], atol=1e-6)


@pytest.mark.parametrize("start", [{}, {"temperature": 0.3, "chemical_potential": 0.9}])
def test_a_layer_lies_across_uniform_axes(program, start):
    wall = {"lattice.size": [14, 4], "scalar.initial": [
        {"type": "expression", "value": "1 - 0.5 * exp(-(x - 3.5)^2)"}], **MODES, **CURRENTS,
        "fermions.operator": "full", "fermions.initial": start}
    run = program.run(LUMP, set={**wall, "lattice.uniform": [1]})
    whole = program.run(LUMP, set={**wall, "lattice.absorber.axes": [0]})
    for name in ("energy_absorbed", "phi_variance", "condensate", "fermion_charge",
                 "vector_current_x"):
        np.testing.assert_allclose(run.series[name], whole.series[name], 1e-9, 1e-12)
    for name in DENSITIES:
        np.testing.assert_allclose(run.spectra[name], whole.spectra[name], 1e-9, 1e-12)
