"""The starts of all scalars, read from the snapshot at t = 0 and held to closed forms."""

import h5py
import numpy as np
import pytest


def started(program, size, spacing, scalar, ranks=None, **sections):
    source = {"lattice": {"size": size, "spacing": spacing}, "time": {"end": 0, "step": 1e-3},
              "scalar": scalar, "output": {"snapshots_every": 1}, **sections}
    return program.run(source, ranks=ranks).snapshots[0]


def modes_of(field, spacing):
    return np.fft.fftn(field) * np.sqrt(spacing**field.ndim / field.size)


def momenta(size, spacing):
    """|k| and the lattice's k^2."""
    axes = np.meshgrid(*(2 * np.pi * np.fft.fftfreq(n, spacing) for n in size), indexing="ij")
    return (np.sqrt(sum(k**2 for k in axes)),
            sum((2 * np.sin(k * spacing / 2) / spacing)**2 for k in axes))


COUPLED = {"potential": {"formula": "phi^4/4 + 2*phi^2*chi^2 - 3*chi^2/2"},
           "initial": [{"type": "homogeneous", "value": 1.5, "velocity": 2},
                       {"type": "homogeneous", "value": 0.5},
                       {"type": "vacuum", "cutoff": 5}]}
CHI = {"chi": {"field": "complex", "initial": [{"type": "vacuum", "cutoff": 5}]}}


def test_the_vacuum_has_half_a_quantum_in_each_mode(program):
    size, spacing = [30, 27, 25], 0.5
    start = started(program, size, spacing, COUPLED, extra_scalars=CHI)
    k, lattice_k2 = momenta(size, spacing)
    inside = (k > 0) & (k <= 5)
    error = np.sqrt(2 / inside.sum())  # k and -k are one mode
    scaled = []
    for name, velocity, mass2 in [("phi", "pi", 12), ("chi", "chi_pi", 13),
                                  ("chi_imag", "chi_pi_imag", 13)]:
        omega = np.sqrt(lattice_k2 + mass2)[inside]
        field, rate = modes_of(start[name], spacing), modes_of(start[velocity], spacing)
        assert np.abs(field[k > 5]).max() < 1e-12 and np.abs(rate[k > 5]).max() < 1e-12
        scaled += [field[inside] * np.sqrt(2 * omega), rate[inside] * np.sqrt(2 / omega)]
    covariance = (np.array(scaled) @ np.array(scaled).conj().T).real / inside.sum()
    assert np.abs(covariance - np.eye(6)).max() < 4 * error
    assert start["phi"].mean() == pytest.approx(2, abs=1e-14)
    assert abs(start["chi"].mean()) < 1e-14


@pytest.mark.parametrize("size, gravity, hubble", [
    ([6, 5, 4], {"expansion": "friedmann", "planck_mass": 4}, np.sqrt((2 + 4) / 3) / 4),
    ([6, 5], {"expansion": "friedmann", "planck_mass": 4}, np.sqrt(2 + 4) / 4),
    ([6, 5], {"expansion": "fixed", "hubble": 0.3}, 0.3)])
def test_the_vacuum_follows_the_homogeneous_terms(program, size, gravity, hubble):
    """Against flat space with the masses given, and on other ranks."""
    flat = started(program, size, 0.7, {**COUPLED, "initial": [
        *COUPLED["initial"][:2], {"type": "vacuum", "cutoff": 5, "mass": np.sqrt(12)}]},
        extra_scalars={"chi": {"field": "complex", "initial": [
            {"type": "vacuum", "cutoff": 5, "mass": np.sqrt(13)}]}})
    start = started(program, size, 0.7, COUPLED, ranks=3, extra_scalars=CHI, gravity=gravity)
    for name, velocity in [("phi", "pi"), ("chi", "chi_pi"), ("chi_imag", "chi_pi_imag")]:
        noise = flat[name] - flat[name].mean()
        assert np.allclose(start[name], flat[name], rtol=0, atol=1e-13)
        assert np.allclose(start[velocity], flat[velocity] - (len(size) - 1) * hubble * noise / 2,
                           rtol=0, atol=1e-12)


@pytest.mark.parametrize("term, quanta", [
    ({"type": "vacuum"}, lambda omega: 1),
    ({"type": "noise", "nested": True}, lambda omega: 1),
    ({"type": "thermal", "nested": True, "temperature": 2}, lambda omega: 1 / np.expm1(omega / 2))])
def test_lattices_of_one_box_share_their_long_waves(program, term, quanta):
    shared = np.ix_(*[[-2, -1, 0, 1, 2]] * 3)
    draws = []
    for size, spacing in [([6, 8, 10], 1.5), ([9, 12, 15], 1)]:
        start = started(program, size, spacing, {"potential": {"mu2": 1}, "initial": [term]})
        omega = np.sqrt(1 + momenta(size, spacing)[1])
        weight = 1 / np.sqrt(quanta(omega))
        draws.append([(modes_of(start[name], spacing) * omega**power * weight)[shared]
                      for name, power in [("phi", 0.5), ("pi", -0.5)]])
    assert np.abs(draws[0]).mean() > 0.3
    assert np.allclose(*draws, rtol=0, atol=1e-12)


@pytest.mark.parametrize("ranks", [None, 6])
def test_formulas_give_their_values(program, ranks):
    size, spacing = [19, 17, 15], 0.3
    term = {"type": "expression", "value": "vev + A*exp(-(x-c)^2 - (y-c)^2)",
            "velocity": "sin(z)/z", "value_imag": "x < 2 ? y : -z", "velocity_imag": 0.25,
            "constants": {"A": 2, "c": 2.5}}
    start = started(program, size, spacing,
                    {"field": "complex", "potential": {"mu2": -1, "lambda": 6}, "initial": [term]},
                    ranks=ranks)
    x, y, z = np.indices(size) * spacing
    for name, right in [("phi", 1 + 2 * np.exp(-(x - 2.5)**2 - (y - 2.5)**2)),
                        ("pi", np.sinc(z / np.pi)), ("phi_imag", np.where(x < 2, y, -z)),
                        ("pi_imag", 0.25)]:
        assert np.allclose(start[name], right, rtol=0, atol=1e-13), name


@pytest.mark.parametrize("keys, status, words", [
    ({"value": "z"}, 2, ["initial.0.value", "2+1 has no z"]),
    ({"velocity": "x^^2"}, 2, ["initial.0.velocity", "character"]),
    ({"value_imag": "1"}, 2, ["extra_scalars.chi.field: complex"]),
    ({"value": "1/(x-99)"}, 2, ["extra_scalars.chi.initial.0.value", "x = 99, y = 0"]),
    ({"value": "100*sin(x)"}, 2, ["time.step", "unstable"]),
    ({"value": "exp(-x^2)"}, 0, ["jumps", "x runs from 0 to 128"]),
    ({"value": "vev*z", "constants": {"vev": 1, "z": 2}}, 0, [])])
def test_a_faulty_formula_is_named(program, keys, status, words):
    """x = 99 lies on the second rank alone, and between the sites that the check samples."""
    source = {"lattice": {"size": [128, 4]}, "time": {"end": 0},
              "scalar": {"potential": {"formula": "phi^2 + chi^4"}},
              "extra_scalars": {"chi": {"initial": {"type": "expression", **keys}}}}
    run = program.run(source, status=status, ranks=2 if "99" in str(keys) else None)
    assert all(word in run.stderr for word in words), run.stderr


def test_an_extra_scalar_starts_as_phi_does_in_its_own_potential(program, tmp_path):
    size = [24, 20]
    values = np.random.default_rng(1).normal(size=(2, *size))
    with h5py.File(tmp_path / "start.h5", "w") as file:
        file["phi"], file["pi"], file["b"], file["b_pi"] = *values, *values
    real = [{"type": "walls"}, {"type": "homogeneous", "value": "-vev"},
            {"type": "oscillons", "radius": "auto", "positions": [[3, 4]]},
            {"type": "file", "path": tmp_path / "start.h5"}]
    wound = [{"type": "vortices"}, {"type": "wave", "mode": [1, 2], "value": [0.1, 0.2]}]
    noise = [{"type": "noise", "mass": 1}]
    start = started(program, size, 1,
                    {"potential": {"formula": "phi^2 + (b^2 - 2)^2/4 + (c^2 - 3)^2/4"},
                     "initial": noise}, ranks=4,
                    extra_scalars={"b": {"initial": real},
                                   "c": {"field": "complex", "initial": wound},
                                   "d": {"initial": noise}})
    b = started(program, size, 1, {"potential": {"formula": "(phi^2 - 2)^2/4"}, "initial": real})
    c = started(program, size, 1, {"field": "complex", "initial": wound,
                                   "potential": {"formula": "(phi^2 - 3)^2/4"}})
    for name, right in [("b", b["phi"]), ("b_pi", b["pi"]), ("c", c["phi"]),
                        ("c_imag", c["phi_imag"])]:
        assert np.allclose(start[name], right, rtol=0, atol=1e-12), name
    assert abs(np.corrcoef(start["pi"].ravel(), start["d_pi"].ravel())[0, 1]) < 4 / np.sqrt(480)
