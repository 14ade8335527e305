"""Whole runs against closed forms and against independent integrations."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

from harness import ROOT

GAS = ROOT / "input" / "oscillon-gas.yaml"
QUIET = {"output.spectra_every": 0, "output.snapshots_every": 0, "checkpoint.at_end": False}


def small_gas(size, count, end):
    return {
        "lattice": {"size": size},
        "time": {"end": end},
        "scalar": {
            "potential": {"type": "quartic", "mu2": -0.25, "lambda": 3},
            "initial": [
                {"type": "homogeneous", "value": "vev"},
                {"type": "oscillons", "count": count},
            ],
        },
        "fermions": {"coupling": 0.25},
        "output": {"series_every": 0, "snapshots_every": end},
        "checkpoint": {"at_end": False},
    }


def last_phi(run):
    return run.snapshots[-1]["phi"]


def sites_left(series):
    """The late count of oscillon sites over the early one, each averaged over oscillations."""
    sites, time = series["oscillon_sites"], series["time"]
    return sites[time > 360].mean() / sites[time < 20].mean()


def test_fermions_make_the_oscillon_gas_decay(program):
    series = program.run(GAS, set=QUIET).series
    assert series["time"][-1] == pytest.approx(400)
    assert np.abs(series["energy_total"] - series["energy_total"][0]).max() < 2e-5
    assert sites_left(series) < 0.2
    twin = program.run(GAS, set={**QUIET, "fermions.coupling": 0, "time.step": 0.1})
    assert sites_left(twin.series) > 0.5


def test_a_small_homogeneous_field_is_damped_at_g_squared_over_16(program):
    series = program.run({
        "lattice": {"size": [256, 256]},
        "time": {"end": 100},
        "scalar": {
            "potential": {"type": "quartic", "mu2": 0.25, "lambda": 0},
            "initial": [{"type": "homogeneous", "value": 0.005}],
        },
        "fermions": {"coupling": 0.5, "precision": "single", "ensemble": {"pairs": 16}},
        "checkpoint": {"at_end": False},
    }).series

    def ringing(t, size, rate, frequency, phase, offset):
        return size * np.exp(-rate * t) * np.cos(frequency * t + phase) + offset

    fit, _ = curve_fit(ringing, series["time"], series["phi_mean"], [0.005, 0.01, 0.5, 0, 0])
    assert fit[1] == pytest.approx(0.5**2 / 16, rel=0.08)


def test_a_seed_means_one_run_on_every_layout(program):
    source = small_gas([50, 38], 2, 10)
    source["fermions"]["ensemble"] = {"pairs": 5}
    expected = last_phi(program.run(source))
    for domain, shares in [([1, 2], 1), ([1, 1], 3), ([2, 2], 1), ([2, 1], 2), ([1, 3], 2),
                           ([7, 1], 1), ([1, 1], 7)]:
        run = program.run(source, ranks=int(np.prod(domain)) * shares,
                          set={"parallel.domain": domain, "parallel.ensemble": shares})
        np.testing.assert_allclose(last_phi(run), expected, rtol=0, atol=1e-10)


def test_without_back_reaction_the_scalar_is_its_classical_twin(program):
    source = small_gas([40, 36], 1, 10)
    passive = program.run(source, set={"fermions.back_reaction": False})
    # With fermions, the scalar takes a leapfrog in each half of a step. Only round-off differs.
    classical = program.run(source, set={"fermions.coupling": 0, "time.step": 0.05})
    np.testing.assert_allclose(last_phi(passive), last_phi(classical), rtol=0, atol=1e-13)


def test_interlaced_sampling_is_less_noisy(program):
    source = small_gas([64, 64], 4, 50)
    source["fermions"].update(precision="single", ensemble={"pairs": 16})

    def fields(sampling):  # one seed's ratio lies anywhere from 1.2 to 3
        keys = [{"fermions.ensemble.sampling": sampling, "seed": seed} for seed in (1, 2, 3, 4)]
        return np.array([last_phi(program.run(source, set=each)) for each in keys])

    exact = fields("modes")
    assert np.std(fields("gaussian") - exact) > 1.5 * np.std(fields("interlaced") - exact)


@pytest.mark.parametrize("changes", [
    {}, {"fermions.discretisation": "naive", "lattice.size": [9]},
    {"fermions.initial.vacuum": "exact"}])
def test_enough_interlaced_fields_are_exact_even_without_charge_symmetry(program, changes):
    case = ROOT / "tests" / "reference" / "1d-wilson-complex.yaml"
    exact = program.run(case, set=changes).spectra
    found = program.run(case, set={**changes, "fermions.ensemble.sampling": "interlaced",
                                   "fermions.ensemble.pairs": 40}).spectra
    assert np.abs(exact["fermion_occupation"] - exact["antifermion_occupation"]).max() > 1e-4
    for name in ["fermion_occupation", "antifermion_occupation"]:
        np.testing.assert_allclose(found[name], exact[name], rtol=0, atol=1e-10)


@pytest.mark.parametrize("sampling", ["modes", "gaussian", "interlaced"])
def test_a_winding_field_carries_the_charge_of_goldstone_and_wilczek(program, sampling):
    series = program.run({
        "lattice": {"size": [32]},
        "time": {"end": 0},
        "scalar": {"field": "complex", "potential": {"type": "quartic", "mu2": -1, "lambda": 6},
                   "initial": [{"type": "wave", "mode": [1], "value": 1},
                               {"type": "wave", "mode": [1], "value": [0, 1],
                                "phase": -np.pi / 2}]},
        "fermions": {"coupling": 0.5, "discretisation": "wilson", "initial": {"vacuum": "exact"},
                     "ensemble": {"sampling": sampling, "pairs": 1000}},
    }).series
    error = series["fermion_charge_error"][0] if sampling == "gaussian" else 1e-8
    assert error < 0.2 / 32
    assert series["fermion_charge"][0] == pytest.approx(1 / 32, abs=4 * error)


def test_the_quartic_as_an_expression_gives_the_same_run(program):
    source = small_gas([40, 36], 1, 30)
    formula = {"type": "expression", "formula": "mu2*phi^2/2 + l*phi^4/24",
               "constants": {"mu2": -0.25, "l": 3}}
    np.testing.assert_allclose(last_phi(program.run(source, set={"scalar.potential": formula})),
                               last_phi(program.run(source)), rtol=0, atol=1e-7)


def test_a_kink_has_the_known_fermion_energy_and_its_exact_vacuum_is_quiet(program):
    mass, length = 0.05, 320  # M = mass tanh(mass x)
    source = {
        "lattice": {"size": [length]},
        "time": {"end": 60},
        "scalar": {
            "potential": {"type": "quartic", "mu2": -2 * mass**2, "lambda": 12 * mass**2},
            "initial": [{"type": "walls"}],
        },
        "fermions": {"coupling": mass, "back_reaction": False, "ensemble": {"sampling": "modes"}},
        "output": {"series_every": 60, "spectra_every": 60, "snapshots_every": 60},
        "checkpoint": {"at_end": False},
    }
    exact = program.run(source, set={"fermions.initial.vacuum": "exact"})
    mean = program.run(source)
    energy = exact.series["energy_fermion"][0] * length / 2
    assert energy == pytest.approx(0.2333 * mass, rel=0.005)

    def made(run):
        return abs(np.diff(run.spectra["fermion_density"])[0])

    assert made(exact) < 0.01 * made(mean)
    assert mean.series["energy_fermion"][0] > 5 * exact.series["energy_fermion"][0]


@pytest.mark.parametrize("discretisation", ["naive", "wilson"])
def test_preheating_follows_the_two_level_equation(program, discretisation):
    """Greene and Kofman's fermionic preheating, one momentum at a time."""
    spacing, bare, push, end = 0.25, 0.3, 4.0, 15
    spectra = program.run({
        "lattice": {"size": [48], "spacing": spacing},
        "time": {"end": end, "step": 0.005, "order": 4},
        "scalar": {
            "potential": {"type": "quartic", "mu2": 1, "lambda": 0},
            "initial": [{"type": "homogeneous", "value": 1}],
        },
        "fermions": {"coupling": push, "mass": bare, "back_reaction": False,
                     "discretisation": discretisation, "ensemble": {"sampling": "modes"}},
        "output": {"series_every": 0, "spectra_every": end},
    }).spectra

    def occupation(p):
        sine = np.sin(spacing * p) / spacing
        wilson = (1 - np.cos(spacing * p)) / spacing if discretisation == "wilson" else 0

        def hamiltonian(t):
            mass = bare - push * np.cos(t) + wilson
            return np.array([[mass, sine], [sine, -mass]], complex)

        lower = np.linalg.eigh(hamiltonian(0))[1][:, 0]
        final = solve_ivp(lambda t, psi: -1j * hamiltonian(t) @ psi, (0, end), lower,
                          method="DOP853", rtol=1e-9, atol=1e-9).y[:, -1]
        return abs(np.vdot(np.linalg.eigh(hamiltonian(end))[1][:, 1], final)) ** 2

    expected = [occupation(p) for p in spectra["fermion_k"]]
    assert max(expected) > 0.5
    for name in ("fermion_occupation", "antifermion_occupation"):
        np.testing.assert_allclose(spectra[name][-1], expected, rtol=0, atol=1e-5)
