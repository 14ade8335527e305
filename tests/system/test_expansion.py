"""The expanding universe against closed forms."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

CLOCKS = {"cosmic": 0, "conformal": 1, 0.5: 0.5, 2: 2}


def inflaton(potential, value, clock, end, step):
    return {
        "lattice": {"size": [2, 2, 2], "spacing": 4},
        "time": {"end": end, "step": step, "clock": clock},
        "scalar": {"potential": potential, "initial": [{"type": "homogeneous", "value": value}]},
        "gravity": {"expansion": "friedmann", "planck_mass": 30},
        "output": {"series_every": 0.1},
    }


@pytest.mark.parametrize("potential, clock, w", [({"mu2": 1}, "cosmic", 0),
                                                 ({"lambda": 6}, "conformal", 1 / 3)])
def test_an_oscillating_field_has_its_known_equation_of_state(program, potential, clock, w):
    series = program.run(inflaton(potential, 1, clock, 400, 0.02)).series
    assert series["equation_of_state"].mean() == pytest.approx(w, abs=0.005)
    slope = np.polyfit(np.log(series["scale_factor"]), np.log(series["hubble"]), 1)[0]
    assert slope == pytest.approx(-1.5 * (1 + w), abs=0.005)
    assert abs(series["friedmann_violation"]).max() < 5e-4


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("w", [1 / 3, 0, -1])
def test_a_fixed_background_is_its_closed_form(program, clock, w):
    hubble, alpha, epsilon = 0.02, CLOCKS[clock], 1.5 * (1 + w)
    series = program.run({
        "lattice": {"size": [2, 2, 2]}, "time": {"end": 10, "clock": clock},
        "gravity": {"expansion": "fixed", "hubble": hubble, "equation_of_state": w}}).series

    def power_law(power, rate):
        return np.exp(rate) if power == 0 else (1 + power * rate) ** (1 / power)

    a = power_law(epsilon - alpha, hubble * series["time"])
    for found in (series["scale_factor"], power_law(epsilon, hubble * series["cosmic_time"]),
                  power_law(epsilon - 1, hubble * series["conformal_time"])):
        np.testing.assert_allclose(found, a, rtol=1e-12)
    np.testing.assert_allclose(series["hubble"], hubble * a**-epsilon, rtol=1e-12)


def free_fermions(mass, clock, step, end, size=(8, 8, 8), **fermions):
    """The scalar stays at 0, so the mass is the bare one. Radiation has a = 1 + H eta."""
    return {
        "lattice": {"size": list(size)},
        "time": {"end": end, "step": step, "clock": clock},
        "fermions": {"coupling": 1e-3, "mass": mass, "back_reaction": False,
                     "ensemble": {"sampling": "modes"}, **fermions},
        "gravity": {"expansion": "fixed", "hubble": 0.4},
        "output": {"spectra_every": end},
    }


@pytest.mark.parametrize("clock, step, most", [("conformal", 0.5, 1e-14), ("cosmic", 0.1, 1e-6)])
def test_expansion_makes_no_massless_fermions(program, clock, step, most):
    """On the cosmic clock the conformal step shrinks, which leaves an error of order step^4."""
    run = program.run(free_fermions(0, clock, step, 20))
    assert run.series["scale_factor"][-1] > 4
    first, last = run.spectra["fermion_occupation"]
    assert abs(first).max() < 1e-7 and abs(last - first).max() < most


@pytest.mark.parametrize("clock, end, step, error", [
    ("conformal", 5, 0.1, 0.003), ("cosmic", 10, 0.1, 0.003), ("conformal", 5, 0.5, 0.06)])
def test_massive_fermions_follow_the_two_level_equation(program, clock, end, step, error):
    mass, momentum = 0.3, np.sqrt(3) * np.sin(np.pi / 8)  # the lowest shell's

    def hamiltonian(eta):
        comoving = mass * (1 + 0.4 * eta)
        return np.array([[comoving, momentum], [momentum, -comoving]])

    lower = np.linalg.eigh(hamiltonian(0))[1][:, 0].astype(complex)
    last = solve_ivp(lambda eta, psi: -1j * hamiltonian(eta) @ psi, (0, 5), lower,
                     rtol=1e-10, atol=1e-12).y[:, -1]
    expected = abs(np.linalg.eigh(hamiltonian(5))[1][:, 1] @ last) ** 2
    run = program.run(free_fermions(mass, clock, step, end))
    assert run.series["conformal_time"][-1] == pytest.approx(5)
    assert run.spectra["fermion_occupation"][-1][0] == pytest.approx(expected, rel=error)


@pytest.mark.parametrize("clock", ["cosmic", "conformal", 1.5])
@pytest.mark.parametrize("fermions, step", [({"operator": "full"}, 0.5),
                                            ({"discretisation": "wilson"}, 0.2)])
def test_the_vacuum_stays_a_vacuum_at_a_long_step(program, clock, fermions, step):
    """Slow enough that the true particles are fewer still. Unmatched, phi moves by 0.05 or more."""
    run = program.run({
        "lattice": {"size": [4, 4, 4]},
        "time": {"end": 400, "step": step, "clock": clock},
        "scalar": {"potential": {"mu2": -0.25, "lambda": 3},
                   "initial": [{"type": "homogeneous", "value": "vev"}]},
        "fermions": {"coupling": 0.3, "mass": 0.5, "ensemble": {"sampling": "modes"}, **fermions},
        "gravity": {"expansion": "fixed", "hubble": 5e-4},
        "output": {"spectra_every": 400}})
    assert run.series["scale_factor"][-1] > 1.15
    assert np.ptp(run.series["phi_mean"]) < 2e-5
    assert run.spectra["fermion_occupation"].max() < 1e-6
    np.testing.assert_allclose(run.series["equation_of_state"], -1, atol=0.01)


SAMPLED = {
    "lattice": {"size": [6, 4, 5]},
    "time": {"end": 6, "step": 0.2, "clock": "cosmic"},
    "scalar": {"potential": {"mu2": 0.3, "lambda": 1}, "initial": [
        {"type": "homogeneous", "value": 1}, {"type": "wave", "mode": [1, 0, 1], "value": 0.3}]},
    "fermions": {"coupling": 0.5, "ensemble": {"pairs": 2}},
    "gravity": {"expansion": "friedmann", "planck_mass": 3},
}


@pytest.mark.parametrize("start, error", [
    ({}, 1e-4), ({"vacuum": "free"}, 1e-4), ({"temperature": 0.5}, 1e-4),
    ({"vacuum": "exact"}, 2e-3)])
def test_a_samples_offset_stays_out_of_the_expansion(program, start, error):
    source = SAMPLED | {"fermions": SAMPLED["fermions"] | {"initial": start},
                        "time": {"end": 6, "step": 0.1}}
    exact = program.run(source, set={"fermions.ensemble.sampling": "modes", "time.end": 0}).series
    sampled = program.run(source).series
    offset = sampled["energy_total"][0] / exact["energy_total"][0] - 1
    assert abs(sampled["hubble"][0] / exact["hubble"][0] - 1) < error < abs(offset) / 5
    assert abs(sampled["friedmann_violation"]).max() < 1e-3


def test_without_back_reaction_the_fermions_do_not_gravitate(program):
    hot = {"fermions.back_reaction": False, "fermions.initial.temperature": 1, "time.substeps": 1}
    passive = program.run(SAMPLED, set=hot).series
    classical = program.run(SAMPLED, set={"fermions.coupling": 0, "time.step": 0.1}).series
    assert passive["energy_fermion"][0] > 0.1
    np.testing.assert_allclose(passive["scale_factor"], classical["scale_factor"], rtol=1e-12)


@pytest.mark.parametrize("order, ranks", [(2, 6), (4, None)])
def test_an_expanding_run_resumes_bit_for_bit(program, order, ranks):
    source = SAMPLED | {"time": SAMPLED["time"] | {"order": order, "end": 2, "step": 0.1}}
    whole = program.run(source, ranks=ranks)
    program.run(source, set={"time.end": 0.7}, output="parts", ranks=ranks)
    parts = program.run(source, "--resume", output="parts", ranks=ranks)
    for name, values in whole.series.items():
        assert np.array_equal(parts.series[name], values, equal_nan=True), name


@pytest.mark.parametrize("clock", ["cosmic", "conformal"])
@pytest.mark.parametrize("order", [2, 4])
def test_the_error_falls_with_the_order(program, order, clock):
    def last_row(step):
        series = program.run(SAMPLED, set={"time.step": step, "time.order": order, "time.end": 2,
                                           "time.clock": clock, "time.substeps": 1}).series
        return np.array([series[name][-1] for name in ("phi_mean", "scale_factor")])

    coarse, middle, fine = (last_row(step) for step in (0.1, 0.05, 0.025))
    np.testing.assert_allclose(np.log2((coarse - middle) / (middle - fine)), order, atol=0.15)


def test_negative_energy_is_refused_and_nothing_is_written(program):
    source = inflaton({"mu2": -0.25, "lambda": 3}, "vev", "cosmic", 1, 0.1)
    run = program.run(source, status=2, ranks=2)
    assert "not negative" in run.stderr and "-0.03125" in run.stderr
    assert not (run.directory / "results.h5").exists()


def test_a_drifting_constraint_brings_one_warning(program):
    run = program.run(inflaton({"mu2": 1}, 1, "cosmic", 20, 0.5))
    assert abs(run.series["friedmann_violation"]).max() > 0.01
    assert run.stderr.count("Friedmann's constraint") == 1
