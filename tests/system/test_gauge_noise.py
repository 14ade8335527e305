"""The gauge starts `vacuum` and `thermal`, and the scalars' noise in a charged doublet."""

import numpy as np
import pytest


def pure(group, size, term, spacing=0.5, **sections):
    return {"lattice": {"size": size, "spacing": spacing}, "time": {"end": 0},
            "gauge": {group: {"coupling": 1e-5, "initial": [term]}},
            "output": {"series_every": spacing, "snapshots_every": spacing}} | sections


def frequencies(size, spacing, cutoff=np.inf):
    """Of the modes with 0 < k <= cutoff."""
    k = np.array(np.meshgrid(*(2 * np.pi * np.fft.fftfreq(n, spacing) for n in size)))
    lattice_k = np.linalg.norm(2 * np.sin(k * spacing / 2) / spacing, axis=0)
    return lattice_k[(lattice_k > 0) & (np.linalg.norm(k, axis=0) <= cutoff)]


def vectors(run, name):
    first = run.snapshots[0]
    return np.array([first[f"{name}_{axis}"] for axis in "xyz" if f"{name}_{axis}" in first])


@pytest.mark.parametrize("group, size, spacing", [
    ("u1", [24, 21, 20], 0.5), ("su2", [16, 15, 18], 1e-3), ("u1", [128, 99], 2e4)])
@pytest.mark.parametrize("kind", ["vacuum", "bose", "classical"])
def test_each_transverse_mode_has_its_energy(program, group, size, spacing, kind):
    temperature, cutoff = 1.5 / spacing, 3 / spacing
    term = {"type": "vacuum"} if kind == "vacuum" else {
        "type": "thermal", "temperature": temperature, "statistics": kind}
    series = program.run(pure(group, size, term | {"cutoff": cutoff}, spacing)).series
    omega = frequencies(size, spacing, cutoff)
    energies = omega * {"vacuum": 0.5, "bose": 1 / np.expm1(omega / temperature),
                        "classical": temperature / omega}[kind]
    copies = (len(size) - 1) * (3 if group == "su2" else 1)
    volume = np.prod(size) * spacing ** len(size)
    error = np.sqrt(copies * np.sum(energies ** 2) / 2)
    for part in ("electric", "magnetic"):
        assert series[f"energy_{group}_{part}"][0] * volume == pytest.approx(
            copies * energies.sum() / 2, abs=4 * error)


def test_the_noise_is_transverse_and_equal_on_any_layout(program):
    source = pure("u1", [10, 9, 8], {"type": "vacuum"})
    source["gauge"]["gauss"] = "keep"
    one, several = program.run(source), program.run(source, ranks=6)
    for name in ("u1_potential", "u1_electric"):
        field = vectors(one, name)
        np.testing.assert_array_equal(vectors(several, name), field)
        divergence = sum(part - np.roll(part, 1, axis) for axis, part in enumerate(field))
        assert np.abs(divergence).max() < 1e-13 * field.std()


def test_a_finer_lattice_has_the_same_long_waves(program):
    term = {"type": "vacuum", "cutoff": 0.3}
    coarse, fine = (vectors(program.run(pure("u1", [32 * n, 32 * n], term, 2 / n)), "u1_electric")
                    for n in (1, 3))
    assert np.abs(fine[0, 1::3, ::3] - coarse[0]).max() < 0.02 * np.abs(coarse[0]).max()


def test_the_boson_has_its_mass_in_a_higgs_field(program):
    source = pure("u1", [24, 24], {"type": "vacuum"}, scalar={
        "field": "complex", "charge": 2, "potential": {"type": "quartic", "mu2": -1, "lambda": 6},
        "initial": [{"type": "homogeneous", "value": "vev"}]})
    source["gauge"]["u1"]["coupling"] = 0.4
    automatic = program.run(source)
    given = program.run(source, set={"gauge.u1.initial.0.mass": 0.8})
    massless = program.run(source, set={"gauge.u1.initial.0.mass": 0})
    found = vectors(automatic, "u1_potential")
    assert found == pytest.approx(vectors(given, "u1_potential"), abs=1e-7)
    assert found.std() < vectors(massless, "u1_potential").std()


@pytest.mark.parametrize("size, power, friction", [([8, 8, 8], 0, 0), ([8, 8, 8], -1, 1),
                                                   ([8, 8], 0, -0.5)])
def test_the_vacuum_follows_the_expansion(program, size, power, friction):
    """The modes of a^((d - 3) / 2) A / e(a) are those of flat space."""
    source = pure("u1", size, {"type": "vacuum"})
    flat = program.run(source)
    expanding = program.run(source | {"gravity": {"expansion": "fixed", "hubble": 0.3}},
                            set={"gauge.u1.coupling_power": power})
    assert vectors(expanding, "u1_electric") == pytest.approx(
        vectors(flat, "u1_electric") + friction * 0.3 * vectors(flat, "u1_potential"), abs=1e-12)


def test_all_fields_draw_their_own_noise(program):
    vacuum = {"type": "vacuum", "mass": 0.5}
    source = pure("u1", [64, 64], vacuum, scalar={
        "field": "doublet", "charge": 1, "potential": {"type": "quartic", "mu2": 1, "lambda": 0},
        "initial": [vacuum]})
    source["gauge"]["su2"] = {"coupling": 1e-5, "initial": [vacuum]}
    first = program.run(source).snapshots[0]
    names = ["pi", "pi_imag", "pi_2", "pi_2_imag", "u1_electric_x",
             "su2_electric_x1", "su2_electric_x2", "su2_electric_x3"]
    assert np.abs(np.corrcoef([first[name].ravel() for name in names]) - np.eye(8)).max() < 0.08
    variance = np.sqrt(frequencies([64, 64], 0.5) ** 2 + 0.25).sum() / 2 / 32 ** 2
    assert [first[name].var() for name in names] == pytest.approx(
        [variance] * 4 + [variance / 2] * 4, rel=0.1)


def test_noise_is_refused_along_a_uniform_axis_and_idle_in_one_dimension(program):
    source = pure("su2", [8, 6], {"type": "thermal", "temperature": 1})
    assert "varies along axis 1" in program.run(source, set={"lattice.uniform": [1]},
                                                status=2).stderr
    assert "no transverse modes" in program.run(source, set={"lattice.size": [8]}).stderr


def test_the_sea_renormalises_the_noise(program):
    """Both A and E are divided by the square root of Z_A, which is below 1."""
    source = pure("u1", [4, 4, 4], {"type": "vacuum", "cutoff": 3.2})
    source["gauge"] = {"u1": source["gauge"]["u1"] | {"coupling": 0.8}, "gauss": "keep"}
    alone = program.run(source)
    screened = program.run(source | {"fermions": {
        "charge": 1, "mass": 0.5, "initial": {"vacuum": "free"}, "ensemble": {"pairs": 2}}})
    ratios = [vectors(screened, name).std() / vectors(alone, name).std()
              for name in ("u1_potential", "u1_electric")]
    assert ratios[0] == pytest.approx(ratios[1], rel=1e-12) and ratios[0] > 1.001
