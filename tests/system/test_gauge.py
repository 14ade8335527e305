"""Classical gauge fields: the equations, Gauss's law, layouts, and what is measured."""

import copy
import json

import numpy as np
import pytest
import yaml

from solutions import REFERENCE, assert_solves, quantities, solve_gauged


def case(name, **sections):
    """A reference input, with some sections replaced, or left out if None."""
    source = yaml.safe_load((REFERENCE / "gauge" / f"{name}.yaml").read_text()) | sections
    return {key: value for key, value in source.items() if value is not None}


def changed(source, settings):
    source = copy.deepcopy(source)
    for key, value in settings.items():
        *sections, name = key.split(".")
        node = source
        for section in sections:
            node = node.setdefault(section, {})
        node[name] = copy.deepcopy(value)
    return source


def assert_same(one, other, tolerance=0):
    found, expected = quantities(one), quantities(other)
    for name in expected.keys() if tolerance else ():
        # A frequency is a ratio of two amplitudes, and is round-off in a shell that is empty.
        # Times the field's amplitude it is the velocity's, which is defined everywhere.
        if name.endswith("_frequency"):
            for run in (found, expected):
                run[name] = run[name] * np.sqrt(run[name.replace("_frequency", "_power")])
    for name in expected.keys() - {"snapshot/checksum"}:
        is_text = np.asarray(expected[name]).dtype.kind not in "fiu"
        if is_text or (tolerance and name.endswith("_violation")):
            continue
        scale = np.nanmax(np.abs(expected[name]), initial=0) if tolerance else 0
        np.testing.assert_allclose(found[name], expected[name], rtol=0, err_msg=name,
                                   atol=tolerance * max(scale, 1e-2))


OUTSIDE = {"gauge.u1.external": ["0.2*sin(w*t)*cos(pi*y/3)", "-0.1*t", "0.1*cos(t)*sin(0.4*pi*x)"],
           "gauge.u1.constants": {"w": 1.3}, "gauge.u1.flux": [1, -1, 2]}
SHORT = {"time.end": 2.0, "time.step": 0.02}
BESIDE_FERMIONS = {
    "scalar": {"initial": [{"type": "wave", "mode": [1], "value": 0.4}],
               "potential": {"type": "expression", "formula": "phi^2/2 + s^2*(1 + phi^2)/4"}},
    "extra_scalars": {"s": {key: value for key, value in case("1d-scalar-qed")["scalar"].items()
                            if key != "potential"}},
    "fermions": {"coupling": 0.4, "mass": 0.5, "ensemble": {"sampling": "modes"}},
    "gauge.u1.external": ["0.3*sin(t)"], "time.step": 0.01}
COMBINED = {
    "outside-fields-in-expansion": ("3d-fat-strings", OUTSIDE),
    "friedmann-in-2d": ("2d-abelian-higgs-flux", {
        "gravity": {"expansion": "friedmann", "planck_mass": 1.5}, "time.clock": 0.5}),
    "yang-mills-in-friedmann": ("2d-yang-mills", {
        "gravity": {"expansion": "friedmann", "planck_mass": 1.5}, "gauge.gauss": "solve"}),
    "doublet-without-su2": ("2d-abelian-higgs-flux", {
        "scalar.field": "doublet", "scalar.charge": -2, "gauge.u1.flux": 0.5, "scalar.initial": [
            {"type": "wave", "mode": [1, 1], "value": [0.3, 0.1, -0.2, 0.4],
             "velocity": [0.1, 0, 0.2, -0.1]}]}),
    "singular-gauss-in-1d": ("1d-scalar-qed", {
        "scalar.field": "doublet", "gravity": {"expansion": "fixed", "hubble": 0.2},
        "gauge.su2": {"coupling": 0.8, "coupling_power": 0.5, "initial": [
            {"type": "homogeneous", "potential": [[0.1, 0.2, -0.1]]},
            {"type": "wave", "mode": [1], "potential": [[0.3, -0.2, 0.1]],
             "electric": [[0.1, 0.1, 0.2]]}]}}),
    "waves-of-fat-strings": ("3d-fat-strings", {"gravity.waves": True, "output.spectra_every": 2}),
    "neutral-fermions": ("1d-scalar-qed", BESIDE_FERMIONS),
    "free-fermions-and-no-scalar": ("2d-yang-mills", {
        "fermions": {"enabled": True, "mass": 0.5, "ensemble": {"sampling": "modes"}}}),
}


@pytest.mark.parametrize("name", COMBINED)
def test_combined_features_follow_the_independent_solver(program, name):
    source = changed(case(COMBINED[name][0]), SHORT | COMBINED[name][1])
    assert_solves(program.run(source), solve_gauged(source))


@pytest.mark.parametrize("name", ["1d-scalar-qed", "2d-abelian-higgs-flux", "3d-fat-strings",
                                  "3d-electroweak-waves"])
def test_the_default_step_is_of_second_order(program, name):
    solution = json.loads((REFERENCE / "gauge" / f"{name}.json").read_text())
    spacing = case(name)["lattice"]["spacing"]
    errors = []
    for time in ({}, {"step": spacing / 20}):
        clock = case(name)["time"].get("clock", "cosmic")
        found = quantities(program.run(case(name, time={"end": 4, "clock": clock} | time)))
        errors.append({key: np.abs(np.ravel(found[key]) - values).max() / np.abs(values).max()
                       for key, values in solution.items()
                       if key.startswith("snapshot") or "chern" in key or "gw_" in key})
    for key, error in errors[0].items():
        assert error < 0.05, key
        assert errors[1][key] == pytest.approx(error / 4, rel=0.1), key


@pytest.mark.parametrize("name, settings", [
    ("3d-electroweak-waves", {"gravity": {}}), ("3d-fat-strings", {}), ("2d-yang-mills", {}),
    ("2d-abelian-higgs-flux", {"gauge.u1.external": ["sin(t)", "0.1*t"]})])
def test_gauss_law_holds_and_links_stay_unitary(program, name, settings):
    source = changed(case(name), settings)
    end = 1000 * source["lattice"]["spacing"]
    source["time"] = {"end": end, "clock": source["time"].get("clock", "cosmic")}
    source["output"] = {"series_every": end / 10, "snapshots_every": end}
    run = program.run(source)
    assert 0 < run.series["gauss_violation"].max() < 1e-11
    last = run.snapshots[-1]
    if "su2" in source["gauge"]:
        assert np.abs(sum(last[f"su2_link_x{n}"] ** 2 for n in range(4)) - 1).max() < 1e-14


def gauss_mismatch(snapshot, source):
    """div E - rho of a complex scalar and U(1) in flat space."""
    phi, pi = (snapshot[name] + 1j * snapshot[name + "_imag"] for name in ("phi", "pi"))
    electric = [snapshot[f"u1_electric_{axis}"] for axis in "xyz"[:phi.ndim]]
    divergence = sum(e - np.roll(e, 1, j) for j, e in enumerate(electric))
    charge = source["gauge"]["u1"]["coupling"] * source["scalar"]["charge"]
    return divergence / source["lattice"]["spacing"] + charge * (phi.conj() * pi).imag


def test_a_kept_mismatch_stays_as_static_charges(program):
    source = case("2d-abelian-higgs-flux", time={"end": 4})
    kept, solved = (program.run(source, set={"gauge.gauss": way}) for way in ("keep", "solve"))
    first, last = (gauss_mismatch(kept.snapshots[n], source) for n in (0, -1))
    assert np.ptp(first) > 0.1 and np.abs(last - first).max() < 1e-13
    assert "static charges" in kept.stdout and "net U(1) charge" in solved.stdout
    assert np.abs(gauss_mismatch(solved.snapshots[-1], source) - first.mean()).max() < 1e-13


def everything(size):
    """Both groups, three scalars, fields from outside, waves and expansion."""
    source = case("3d-electroweak-waves", lattice={"size": size}, time={"end": 1})
    source["gauge"]["su2"]["initial"] += case("3d-su2-higgs")["gauge"]["su2"]["initial"]
    source["scalar"]["initial"].append({"type": "vacuum", "cutoff": 1, "mass": 1})
    every = {f"output.{kind}_every": 0.5 for kind in ("series", "spectra", "snapshots")}
    return changed(source, OUTSIDE | every | {"gauge.u1.flux": [2, 0, -2]})


@pytest.mark.parametrize("domain", [[2, 1, 1], [1, 3, 1], [1, 2, 2], [2, 1, 3]])
def test_any_layout_gives_the_same(program, domain):
    source = everything([7, 7, 19])
    split = program.run(source, ranks=int(np.prod(domain)), set={"parallel.domain": domain})
    assert_same(split, program.run(source), 1e-10)


def test_resuming_measuring_and_branching_change_no_bit(program):
    source = everything([5, 6, 9])
    whole = program.run(source)
    program.run(source, set={"time.end": 0.5}, output="part")
    branch = program.run(source, "--from", program.folder / "part")
    assert_same(program.run(source, "--resume", output="part"), whole)
    quiet = program.run(source, set={"output": {"series_every": 0, "snapshots_every": 1}})
    for name, values in whole.snapshots[-1].items():
        if isinstance(values, np.ndarray) and values.ndim == 3:
            np.testing.assert_array_equal(quiet.snapshots[-1][name], values, err_msg=name)
            np.testing.assert_allclose(branch.snapshots[-1][name], values, atol=1e-13, err_msg=name)
    assert branch.series["su2_chern_simons"][-1] == pytest.approx(
        whole.series["su2_chern_simons"][-1], rel=1e-12)


def test_what_a_branch_may_change(program):
    source = case("1d-scalar-qed", time={"end": 2})
    first = program.run(source)
    later = {"time.end": 4}
    driven = program.run(source, "--from", first.directory,
                         set=later | {"gauge.u1.external": ["0.1*(t - 2)^2"]})
    assert driven.series["energy_total"][0] == pytest.approx(first.series["energy_total"][-1])
    assert driven.series["gauss_violation"].max() < 1e-13
    for key, value in {"gauge.u1.coupling": 0.5, "scalar.charge": 2,
                       "gauge.su2": {"coupling": 1}}.items():
        refused = program.run(source, "--from", first.directory, set=later | {key: value}, status=2)
        assert f"{key}: was" in refused.stderr and "--from cannot change" in refused.stderr


def test_a_scan_over_the_coupling_without_a_scalar(program):
    source = case("2d-yang-mills", time={"end": 1})
    scan = program.run(source | {"scan": {"gauge.su2.coupling": [0.5, 0.9]}})
    alone = program.run(source)
    assert "energy_scalar" not in alone.series and "phi" not in alone.snapshots[-1]
    assert_same(scan.point(1), alone)
    assert scan.point(0).series["energy_total"][0] != alone.series["energy_total"][0]
    assert_same(program.run(alone.directory / "input.yaml"), alone)


def test_a_snapshot_is_a_start(program):
    source = changed(everything([5, 6, 4]), {"gravity": {}, "gauge.u1.external": []})
    whole = program.run(source)
    term = [{"type": "file", "path": whole.directory / "snapshots" / "000001.h5"}]
    owners = ["scalar", "extra_scalars.chi", "extra_scalars.s", "gauge.u1", "gauge.su2"]
    rest = program.run(changed(source, {f"{owner}.initial": term for owner in owners}),
                       set={"time.end": 0.5, "gauge.gauss": "keep"}, ranks=2)
    assert "no field reads" not in rest.stderr
    for name in ("phi_2_imag", "s_pi", "u1_potential_y", "su2_link_z2", "su2_electric_x3"):
        np.testing.assert_allclose(rest.snapshots[-1][name], whole.snapshots[-1][name], atol=1e-13)


def test_formulas_are_read_at_the_middles_of_the_links(program):
    source = case("2d-yang-mills", time={"end": 0})
    wave = {"type": "wave", "mode": [1, -1], "potential": [[0, 0.3, 0], [0.2, 0, 0]],
            "electric": [[0, 0, 0], [0, 0, 0.1]]}
    shape = "cos(2*pi*(x/6 - y/n))"
    formulas = {"type": "expression", "constants": {"n": 5},
                "potential": [[0, f"0.3*{shape}", 0], [f"0.2*{shape}", 0, 0]],
                "electric": [[0, 0, 0], [0, 0, f"0.1*{shape}"]]}
    runs = [program.run(source, set={"gauge.su2.initial": [term]}) for term in (wave, formulas)]
    assert_same(*runs, 1e-13)
    assert np.ptp(runs[0].snapshots[0]["su2_link_x2"]) > 0.2


def test_spectra_and_maps_add_up_to_the_energies(program):
    run = program.run(case("3d-fat-strings", time={"end": 2}), set={"output.spectra_every": 2})
    series, spectra, last = run.series, run.spectra, run.snapshots[-1]
    weight = series["scale_factor"][-1] ** 2  # of the fat strings' energy
    for name in ("electric", "magnetic"):
        energy = series[f"energy_u1_{name}"][-1]
        power = spectra[f"u1_{name}_power"][-1] @ spectra["scalar_modes"] / last["phi"].size
        assert weight * power / 2 == pytest.approx(energy, rel=1e-12)
        squares = sum(last[f"u1_{name}_{axis}"] ** 2 for axis in "xyz")
        assert weight * squares.mean() / 2 == pytest.approx(energy, rel=1e-12)
    assert (last["energy_gauge"] + last["energy_scalar"]).mean() == pytest.approx(
        series["energy_total"][-1], rel=1e-12)


@pytest.mark.parametrize("hand", [1, -1])
def test_a_circular_wave_has_all_the_helicity_that_it_can(program, hand):
    # A = (cos kz, -hand sin kz, 0) has curl A = hand k A.
    terms = [{"type": "wave", "mode": [0, 0, 1], "potential": [0.1, 0, 0]},
             {"type": "wave", "mode": [0, 0, 1], "potential": [0, 0.1, 0],
              "phase": hand * np.pi / 2}]
    spectra = program.run({"lattice": {"size": [4, 4, 8], "spacing": 0.5}, "time": {"end": 0},
                           "gauge": {"u1": {"coupling": 1, "initial": terms}},
                           "output": {"spectra_every": 1}}).spectra
    momentum = 2 / 0.5 * np.sin(np.pi / 8)
    assert spectra["u1_magnetic_power"][0, 1] > 0.01
    np.testing.assert_allclose(hand * momentum * spectra["u1_helicity_power"],
                               spectra["u1_magnetic_power"], atol=1e-14)


def test_a_charged_scalar_is_measured_in_coulomb_gauge(program):
    def spectra(angle):
        """Of a field that is turned by this angle, with the potential that makes up for it."""
        along = [f"({angle.replace(x, f'({x} + 0.25)')} - ({angle.replace(x, f'({x} - 0.25)')}))"
                 "/0.5/1.4" for x in "xy"]
        modulus = "(1 + 0.3*cos(pi*x/2))"
        scalar = {"type": "expression", "value": f"{modulus}*cos({angle})",
                  "value_imag": f"{modulus}*sin({angle})"}
        gauge = [{"type": "expression", "potential": along},
                 {"type": "wave", "mode": [1, 0], "potential": [0, 0.2]}]
        return program.run({
            "lattice": {"size": [8, 6], "spacing": 0.5}, "time": {"end": 1},
            "scalar": {"field": "complex", "charge": 2, "initial": [scalar]},
            "gauge": {"u1": {"coupling": 0.7, "initial": gauge}},
            "output": {"spectra_every": 1}}).spectra

    plain, turned = spectra("0"), spectra("2*sin(pi*x/2 + 2*pi*y/3) + 2*pi*y/3")
    for name in ("scalar_power", "scalar_occupation", "u1_magnetic_power", "u1_electric_power"):
        assert plain[name].max() > 1e-3
        np.testing.assert_allclose(turned[name], plain[name], atol=1e-10, err_msg=name)


def test_each_component_of_a_doublet_gets_its_own_vacuum_noise(program):
    def start(kind):
        return program.run({"lattice": {"size": [64, 64]}, "time": {"end": 0},
                            "scalar": {"field": kind, "initial": [{"type": "vacuum", "mass": 2}]},
                            "output": {"snapshots_every": 1, "spectra_every": 1}})

    doublet, real = start("doublet"), start("real").snapshots[0]["phi"]
    parts = [doublet.snapshots[0]["phi" + end].ravel() for end in ("", "_imag", "_2", "_2_imag")]
    np.testing.assert_allclose(np.cov(parts) / real.var(), np.eye(4), atol=0.1)
    spectra = doublet.spectra
    assert spectra["scalar_power"][0] @ spectra["scalar_modes"] / real.size == pytest.approx(
        doublet.series["phi_squared"][0])


def test_uniform_axes_hold_for_the_gauge_field(program):
    wave = {"type": "wave", "mode": [1, 0], "potential": [0.1, 0.2], "electric": [0.2, 0.1]}
    source = {"lattice": {"size": [7, 5], "uniform": [1]}, "time": {"end": 2},
              "gauge": {"u1": {"coupling": 1, "initial": [wave]}}, "output": {"snapshots_every": 2}}
    electric = program.run(source).snapshots[-1]["u1_electric_y"]
    assert np.ptp(electric, axis=1).max() == 0 < np.ptp(electric)
    refused = program.run(source, set={"lattice.uniform": [0]}, status=2)
    assert "gauge field of U(1) varies along axis 0" in refused.stderr
