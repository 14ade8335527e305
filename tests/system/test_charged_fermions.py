"""Fermions in gauge fields: the equations, Gauss's law, gauge invariance, sampling and layouts."""

import h5py
import numpy as np
import pytest
import yaml
from scipy.integrate import solve_ivp

from solutions import REFERENCE, assert_solves, gauged, solve_gauged
from test_gauge import assert_same, changed

SAMPLED = {"fermions.ensemble": {"sampling": "gaussian", "pairs": 4}}
DEFAULT_STEP = {"time": {"end": 4.0}}
LONG_STEP = {"time": {"end": 4.0, "step": 0.4}, "fermions.wilson_r": 0.5}
SHORT = {"time.end": 2.0, "time.step": 0.02}
COLOURED = [[0.3, -0.2, 0.1], [0.1, 0.25, -0.15], [-0.2, 0.1, 0.3]]


def case(name, settings=None):
    source = yaml.safe_load((REFERENCE / "charged-fermions" / f"{name}.yaml").read_text())
    return changed(source, settings or {})


def su2(dims):
    return {"coupling": 0.8, "initial": [
        {"type": "homogeneous", "potential": COLOURED[::-1][:dims]},
        {"type": "wave", "mode": [1] * dims, "phase": 0.4, "potential": COLOURED[:dims],
         "electric": [row[::-1] for row in COLOURED[:dims]]}]}


def with_su2(dims):
    return {"gauge.su2": su2(dims), "fermions.doublet": True, "fermions.initial.vacuum": "exact",
            "output.particles": "exact"}


WARM = {"fermions.initial.temperature": 0.5, "fermions.initial.chemical_potential": 0.4}
MODELS = {
    "both-groups-in-1d": case("1d-schwinger", with_su2(1) | {"lattice.size": [9]}),
    "both-groups-in-3d": case("3d-wilson-anomaly", with_su2(3) | {
        "lattice.size": [2, 2, 3], "fermions.initial.resolution": 0.25}),
    "chiral-doublet-in-1d": case("1d-axial-higgs", with_su2(1) | {
        "lattice.size": [8], "fermions.charge": 0.3, "output.spectra_every": 2.0}),
    "chiral-doublet-in-2d": case("2d-vortex-flux", with_su2(2) | {"lattice.size": [3, 4]}),
    "chiral-in-3d": case("3d-wilson-anomaly", {
        "lattice.size": [3, 2, 3], "gauge.u1.flux": [0, 0, 0], "fermions.mass": 0,
        "fermions.discretisation": "naive", "fermions.coupling": 0.7, "fermions.charge": 0.5,
        "scalar": changed(case("1d-axial-higgs")["scalar"], {"initial": [
            {"type": "homogeneous", "value": [0.9, 0.2], "velocity": [0.1, -0.1]},
            {"type": "wave", "mode": [1, 0, 1], "value": [0.1, 0.2]}]})}),
    "chiral-and-uniform": case("1d-axial-higgs", {
        "lattice": {"size": [7], "spacing": 1.0, "uniform": [0]}, "fermions.charge": 0.3,
        "scalar.initial": [{"type": "homogeneous", "value": [0.9, 0.2], "velocity": [0.1, 0]}],
        "gauge.u1.initial": [{"type": "homogeneous", "potential": [1.5], "electric": [0.2]}],
        "output.spectra_every": 2.0, "output.particles": "exact"}),
    "chiral-in-the-mean": case("2d-vortex-flux", {
        "lattice.size": [3, 4], "gauge.u1.initial": [
            {"type": "wave", "mode": [1, 0], "potential": [0, 0.3], "electric": [0.1, 0.2]}],
        "fermions.initial": {"vacuum": "mean", "temperature": 0.5}}),
    "dense-in-the-mean": case("2d-external-pulse", WARM | {
        "fermions.discretisation": "wilson", "fermions.wilson_r": 0.6, "lattice.size": [5, 4]}),
    "dense-in-a-flux": case("2d-external-pulse", WARM | {
        "fermions.discretisation": "wilson", "lattice.size": [4, 3], "gauge.u1.flux": 1,
        "fermions.initial.vacuum": "exact", "output.particles": "exact"}),
    "warm-doublet": case("2d-su2-yukawa", {
        "lattice.size": [3, 4], "fermions.initial": {"vacuum": "mean", "temperature": 0.7}}),
    "complex-mass": case("2d-external-pulse", {
        "fermions.mass": [0.4, 0.3], "fermions.discretisation": "wilson", "lattice.size": [4, 3],
        "fermions.boundary": "periodic", "fermions.flavours": 2}),
    "massless-in-other-units": case("1d-schwinger", {
        "fermions.mass": 0, "fermions.charge": -2, "lattice.spacing": 0.6, "time.step": 0.01}),
    "without-back-reaction": case("1d-schwinger", {"fermions.back_reaction": False}),
    "running-coupling": case("3d-wilson-anomaly", {
        "lattice": {"size": [3, 2, 3], "spacing": 1.3}, "gauge.u1.coupling_power": 0.5,
        "gravity": {"expansion": "fixed", "hubble": 0.2}, "time.clock": "conformal"}),
}


@pytest.mark.parametrize("name", MODELS)
def test_combined_features_follow_the_independent_solver(program, name):
    source = changed(MODELS[name], {"time.end": 2.0, "time.step": 0.0125})
    assert_solves(program.run(source), solve_gauged(source))


@pytest.mark.parametrize("name", ["1d-schwinger", "2d-su2-yukawa", "3d-wilson-anomaly"])
def test_the_default_step_is_of_second_order(program, name):
    def field(settings):
        last = program.run(case(name, settings | {
            "output.spectra_every": 0, "output.currents": False,
            "fermions.initial.vacuum": "mean"})).snapshots[-1]
        return np.array([last[key] for key in sorted(last) if "_electric_" in key])

    exact = field({"time": {"end": 4.0, "step": 0.025, "order": 4}})
    coarse, fine = (abs(field({"time": {"end": 4.0, "step": h}}) - exact).max()
                    for h in (0.1, 0.05))
    assert 3.5 < coarse / fine < 4.5 and coarse < 0.01


GAUSS_CASES = [
    ("both-groups-in-3d", LONG_STEP, 6, {"parallel.ensemble": 2, "lattice.size": [5, 4, 11]}),
    ("chiral-doublet-in-2d", DEFAULT_STEP, 4, {"parallel.domain": [2, 2], "lattice.size": [5, 19]}),
    ("chiral-doublet-in-1d", LONG_STEP, 3, {"parallel.ensemble": 1, "lattice.size": [29]}),
    ("dense-in-the-mean", LONG_STEP, 2, {"parallel.ensemble": 2}),
    ("running-coupling", DEFAULT_STEP, 3,
     {"parallel.domain": [1, 1, 3], "lattice.size": [3, 2, 7]})]


@pytest.mark.parametrize("name, step, ranks, layout", GAUSS_CASES)
def test_a_sample_keeps_gauss_law_and_is_the_same_on_any_layout(program, name, step, ranks, layout):
    source = changed(MODELS[name], SAMPLED | step | {
        "lattice.size": layout.get("lattice.size", MODELS[name]["lattice"]["size"]),
        "fermions.initial.resolution": 0.25, "fermions.ensemble.noise_check": True})
    alone, spread = program.run(source), program.run(source, ranks=ranks, set=layout)
    for run in alone, spread:
        assert run.series["gauss_violation"].max() < 1e-11
    assert_same(spread, alone, 1e-9)


def test_gauss_law_holds_for_the_written_fields(program):
    """The snapshots' charge differs from that of the stored halves by the step's error."""
    last = program.run(case("2d-external-pulse", SAMPLED | {"time": {"end": 4.0}})).snapshots[-1]
    divergence = sum(last[f"u1_electric_{axis}"] - np.roll(last[f"u1_electric_{axis}"], 1, j)
                     for j, axis in enumerate("xy"))
    charge = 0.7 * last["vector_density"]
    assert abs(divergence - charge).max() < 0.02 * abs(charge).max()


@pytest.mark.parametrize("name", ["both-groups-in-3d", "chiral-doublet-in-2d", "chiral-in-3d"])
def test_the_energy_of_a_sample_is_conserved_to_second_order(program, name):
    def drift(step):
        series = program.run(changed(MODELS[name], SAMPLED | {
            "time": {"end": 8.0, "step": step, "substeps": 2}, "fermions.wilson_r": 0.5,
            "output": {"series_every": 0.4, "currents": False}})).series
        return np.ptp(series["energy_total"])

    fine, default, long = (drift(step) for step in (0.05, 0.1, 0.4))
    assert 3.5 < default / fine < 4.5 and long / default < 32


@pytest.mark.parametrize("step", [DEFAULT_STEP, LONG_STEP], ids=["default", "long"])
@pytest.mark.parametrize("levels", ["mean", "exact"])
def test_a_gauge_transformation_of_u1_changes_nothing(program, levels, step):
    source = case("2d-external-pulse", SAMPLED | step | {
        "fermions.initial.vacuum": levels, "output.particles": levels,
        "fermions.discretisation": "wilson"})
    chi = "(2*sin(pi*({})/3)*cos(pi*({})/3))"
    gradient = [f"{chi.format('x+0.5', 'y')} - {chi.format('x-0.5', 'y')} + 2*2*pi/(0.7*6)",
                f"{chi.format('x', 'y+0.5')} - {chi.format('x', 'y-0.5')} - 2*pi/(0.7*6)"]
    terms = [*source["gauge"]["u1"]["initial"], {"type": "expression", "potential": gradient}]
    plain, turned = program.run(source), program.run(changed(source, {"gauge.u1.initial": terms}))
    for one, other in ((plain.series, turned.series), (plain.spectra, turned.spectra),
                       (plain.snapshots[-1], turned.snapshots[-1])):
        for name in one.keys() - {"checksum"}:
            if "potential" not in name and np.asarray(one[name]).dtype.kind == "f":
                np.testing.assert_allclose(other[name], one[name], rtol=0, atol=1e-7, err_msg=name)
    assert plain.spectra["fermion_density"][-1] > 1e-3  # there is something to compare


def test_a_gauge_transformation_of_su2_changes_nothing(program, tmp_path):
    source = case("2d-su2-yukawa", {"lattice.size": [3, 4], "time": {"end": 4.0, "step": 0.4},
                                    "fermions.wilson_r": 0.5})
    plain = program.run(source)
    first = plain.snapshots[0]
    sigma = np.array([np.eye(2), [[0, 1j], [1j, 0]], [[0, 1], [-1, 0]], [[1j, 0], [0, -1j]]])
    turn = np.random.default_rng(1).normal(size=(4, 3, 4))
    turn = np.tensordot(turn / np.linalg.norm(turn, axis=0), sigma, (0, 0))
    back = turn.conj().swapaxes(-1, -2)
    with h5py.File(tmp_path / "turned.h5", "w") as file:
        for j, axis in enumerate("xy"):
            for kind, parts, end in (("link", range(4), np.roll(back, -1, j)),
                                     ("electric", range(1, 4), back)):
                matrix = turn @ sum(np.multiply.outer(first[f"su2_{kind}_{axis}{n}"], sigma[n])
                                    for n in parts) @ end
                for n in parts:
                    file[f"su2_{kind}_{axis}{n}"] = (matrix * sigma[n].conj()).sum((2, 3)).real / 2
    turned = program.run(changed(source, {
        "gauge.su2.initial": [{"type": "file", "path": str(tmp_path / "turned.h5")}]}))
    assert "fermion_occupation" not in plain.spectra
    for one, other in ((plain.series, turned.series), (plain.spectra, turned.spectra)):
        for name in one.keys() - {"time_doubler"}:
            np.testing.assert_allclose(other[name], one[name], rtol=0, atol=1e-6, err_msg=name)


def vacuum(size, gauge, fermions):
    return {"lattice": {"size": size, "spacing": 1.0}, "time": {"end": 4.0}, "gauge": gauge,
            "output": {"series_every": 1.0},
            "fermions": {"mass": 0.5, "ensemble": {"pairs": 2}} | fermions}


U1, SU2 = {"u1": {"coupling": 0.5}}, {"su2": {"coupling": 0.5}}
WILSON = {"discretisation": "wilson", "wilson_r": 0.5}


@pytest.mark.parametrize("size, gauge, fermions", [
    ([12], U1, {"charge": 1} | WILSON),
    ([5, 4], U1, {"charge": 1, "boundary": "periodic"} | WILSON),
    ([3, 4, 5], U1, {"charge": 1} | WILSON), ([3, 4, 5], SU2, {"doublet": True} | WILSON),
    ([5, 3], U1 | SU2, {"charge": 1, "doublet": True})])
def test_conjugate_noise_leaves_a_vacuum_without_any_field(program, size, gauge, fermions):
    series = program.run(vacuum(size, gauge, fermions | {"ensemble": {"pairs": 2}}),
                         set={"time.order": 4, "time.end": 0.1, "time.step": 0.002,
                              "output.series_every": 0.1}).series
    assert max(series[f"energy_{group}_electric"].max() for group in gauge) < 1e-14


@pytest.mark.parametrize("name, settings", [
    ("1d-schwinger", WARM), ("2d-su2-yukawa", {"fermions.coupling": 0, "lattice.size": [3, 2]}),
    ("1d-axial-higgs", {"output.spectra_every": 2.0})])
def test_a_sample_agrees_with_the_modes_within_its_errors(program, name, settings):
    source = case(name, settings | {"fermions.back_reaction": False, "time": {"end": 2.0}})
    exact = program.run(source)
    sampled = program.run(changed(source, {"fermions.ensemble": {"pairs": 256}}))
    for found, expected, names in (
            (sampled.series, exact.series, ["energy_fermion", "vector_current_x", "condensate"]),
            (sampled.spectra, exact.spectra, ["fermion_density", "antifermion_density"])):
        for key in names:
            error = found[f"{key}_error"][-1]
            assert abs(found[key][-1] - expected[key][-1]) < 4 * error + 1e-4 < 2, key


def test_pairs_move_apart_on_the_grid_of_kinetic_momenta(program):
    """Each momentum has its own two-level equation, and E dt is a whole number of steps."""
    size, mass, kick = 32, 0.4, 4 * 2 * np.pi / 32
    run = program.run(vacuum([size], {"u1": {"coupling": 0.5, "external": [f"-{kick / 2}*t"]}}, {
        "charge": 1, "mass": mass, "back_reaction": False, "ensemble": {"sampling": "modes"}
    } | WILSON), ranks=3,
        set={"output.snapshots_every": 4, "time.order": 4, "parallel.ensemble": 1})

    def hamiltonian(p):
        diagonal = mass + 0.5 * (1 - np.cos(p))
        return np.array([[diagonal, np.sin(p)], [np.sin(p), -diagonal]])

    def occupation(p):
        first = np.linalg.eigh(hamiltonian(p - kick))[1][:, 0] + 0j
        path = solve_ivp(lambda t, y: -1j * hamiltonian(p + kick * (t / 4 - 1)) @ y, (0, 4), first,
                         rtol=1e-8, atol=1e-10)
        return abs(np.linalg.eigh(hamiltonian(p))[1][:, 1] @ path.y[:, -1]) ** 2

    expected = np.array([occupation(2 * np.pi * (k + 0.5) / size) for k in range(size)])
    assert expected[:size // 2].sum() > 2 * expected[size // 2:].sum() > 0.01
    np.testing.assert_allclose(run.snapshots[-1]["fermion_occupation"], expected, atol=1e-4)
    np.testing.assert_allclose(run.snapshots[-1]["antifermion_occupation"], expected[::-1],
                               atol=1e-4)


@pytest.mark.parametrize("gauge, fermions", [(U1, {"charge": 1}), (SU2, {"doublet": True})])
def test_energy_noise_is_near_the_energy_of_the_error(program, gauge, fermions):
    (group,) = gauge
    electric = [0.4, 0] if group == "u1" else [[0.4, 0.2, 0], [0, 0, 0.3]]
    source = changed(vacuum([8, 8], gauge, fermions | WILSON), {
        f"gauge.{group}.initial": [{"type": "homogeneous", "electric": electric}],
        "output.snapshots_every": 4, "output.particles": "none"})
    exact = program.run(source, set={"fermions.ensemble": {"sampling": "modes"},
                                     "lattice.uniform": [0, 1]}).snapshots[-1]
    plain = program.run(source, set={"fermions.ensemble.pairs": 16})
    checked = program.run(source, set={"fermions.ensemble": {"pairs": 16, "noise_check": True}})
    last = checked.snapshots[-1]
    error = sum(np.mean((last[key] - exact[key]) ** 2) / 2 for key in last if "_electric_" in key)
    assert 1 / 3 < checked.series["energy_noise"][-1] / error < 3
    assert "phi_noise" not in checked.series
    assert np.array_equal(plain.series["energy_total"], checked.series["energy_total"])


def test_uniform_axes_give_the_whole_solution(program):
    source = changed(vacuum([3, 4], U1 | SU2, {"charge": 1, "doublet": True} | WILSON), {
        "gauge.u1.initial": [{"type": "wave", "mode": [1, 0], "potential": [0.3, 0.5]},
                             {"type": "homogeneous", "potential": [0, 2.5], "electric": [0, 0.3]}],
        "gauge.su2.initial": [{"type": "wave", "mode": [1, 0], "potential": COLOURED[:2]}],
        "fermions.ensemble": {"sampling": "modes"}, "output.spectra_every": 4})
    whole, slab = program.run(source), program.run(source, set={"lattice.uniform": [1]})
    assert slab.series["gauss_violation"].max() < 1e-11
    for name in ("energy_su2_electric", "u1_electric_mean_y", "vector_current_y", "energy_fermion"):
        np.testing.assert_allclose(slab.series[name], whole.series[name], atol=1e-7, err_msg=name)
    np.testing.assert_allclose(slab.spectra["antifermion_density"],
                               whole.spectra["antifermion_density"], atol=1e-7)


@pytest.mark.parametrize("name, settings", [
    ("both-groups-in-3d", {"fermions.precision": "single"}),
    ("dense-in-the-mean", {"gravity": {"expansion": "friedmann", "planck_mass": 3}})])
def test_resuming_measuring_and_branching_change_no_bit(program, name, settings):
    source = changed(MODELS[name], SAMPLED | DEFAULT_STEP | settings | {
        "fermions.ensemble.noise_check": True, "fermions.initial.resolution": 0.25})
    whole = program.run(source)
    program.run(source, set={"time.end": 2.0}, output="part")
    branch = program.run(source, "--from", program.folder / "part")
    assert_same(program.run(source, "--resume", output="part"), whole)
    watched = program.run(source, set={"output.series_every": 0.1})
    for name in ("u1_electric_x", "vector_density"):
        assert np.array_equal(watched.snapshots[-1][name], whole.snapshots[-1][name])
        np.testing.assert_allclose(branch.snapshots[-1][name], whole.snapshots[-1][name], atol=1e-6)


def test_a_branch_turns_charged_fermions_on_and_changes_their_step(program):
    source = case("3d-wilson-anomaly", SAMPLED | DEFAULT_STEP | {"output.spectra_every": 0})
    classical = {key: value for key, value in source.items() if key != "fermions"}
    first = program.run(classical, set={"time.end": 2.0})
    second = program.run(source, "--from", first.directory)
    third = program.run(source, "--from", second.directory, set={"time.end": 6, "time.step": 0.05})
    onward = program.run(source, "--from", second.directory, set={"time.end": 6})
    assert second.series["energy_u1_magnetic"][0] == pytest.approx(
        first.series["energy_u1_magnetic"][-1], rel=1e-12)
    assert max(run.series["gauss_violation"].max() for run in (second, third)) < 1e-11
    np.testing.assert_allclose(third.snapshots[-1]["u1_electric_z"],
                               onward.snapshots[-1]["u1_electric_z"], atol=0.02)
    refused = program.run(source, "--from", second.directory, status=2,
                          set={"time.end": 6, "fermions.charge": 2})
    assert "fermions.charge: was" in refused.stderr


def test_a_branch_cannot_take_away_the_gap_that_the_modes_rely_on(program):
    first = program.run(case("1d-schwinger", DEFAULT_STEP))
    refused = program.run(case("1d-schwinger", {"fermions.mass": 0, "time": {"end": 6}}), "--from",
                          first.directory, status=2)
    assert "depends on whether this is 0" in refused.stderr


def test_a_scan_over_the_charge_begins_with_a_classical_run(program):
    source = case("1d-schwinger", DEFAULT_STEP)
    scan = program.run(source | {"scan": {"fermions.charge": [0, 1]}})
    assert "condensate" not in scan.point(0).series
    assert_same(scan.point(1), program.run(source))


def test_check_gives_the_renormalisation_of_each_group(program):
    source = MODELS["both-groups-in-3d"]
    text = program.check(source).stdout
    for group, title in zip(gauged.Model(source).groups, ("U(1)", "SU(2)")):
        assert f"Z_A = {group.z:.4g} for {title}" in text


def without_levels(source):
    source = changed(source, {"fermions.initial": {}})
    source["output"].pop("particles", None)
    return source


def plane(u1):
    return case("2d-external-pulse", {"gauge.u1": {"coupling": 0.7} | u1})


@pytest.mark.parametrize("source, vacuum_, particles", [
    (plane({"external": ["t*sin(pi*x/3)", "cos(pi*y/3)"], "initial": [
        {"type": "wave", "mode": [1, -1], "potential": [0.3, -0.3]},
        {"type": "expression", "potential": ["sin(pi*x/3)", "1"], "electric": ["0", "x"]}]}),
     "mean", "mean"),
    (plane({"initial": [{"type": "wave", "mode": [1, 2], "potential": [0.3, 0.6]}]}),
     "exact", "exact"),
    (plane({"initial": [{"type": "expression", "potential": ["0", "sin(pi*x/3)"]}]}),
     "exact", "exact"),
    (case("1d-schwinger"), "mean", "mean"), (case("2d-external-pulse"), "exact", "exact"),
    (case("1d-axial-higgs"), "exact", "exact"), (case("3d-su2-higgs"), "mean", "exact"),
    (case("2d-su2-yukawa"), "exact", "exact"),
    (case("3d-wilson-anomaly", {"gauge.u1.initial": []}), "exact", "exact"),
    (case("2d-external-pulse", {"gauge.u1.external": ["t", "0"], "gauge.u1.initial": [
        {"type": "homogeneous", "potential": [1, 2]},
        {"type": "wave", "mode": [1, 0], "electric": [0, 1]}]}), "mean", "mean")])
def test_the_levels_are_exact_by_default_far_from_the_mean(program, source, vacuum_, particles):
    resolved = yaml.safe_load(program.check(without_levels(source), "--print-input").stdout)
    assert resolved["fermions"]["initial"]["vacuum"] == vacuum_
    assert resolved["output"]["particles"] == particles


def test_a_doublet_that_a_branch_turns_on_starts_without_particles(program):
    """The links were 1 at the first run's start, but have moved since."""
    source = vacuum([4, 3], {"su2": {"coupling": 0.8, "initial": [
        {"type": "homogeneous", "electric": COLOURED[:2]}]}}, {"doublet": True})
    source["output"]["spectra_every"] = 1
    first = program.run(source, set={"fermions.doublet": False, "time.end": 3})
    branch = program.run(first.directory / "input.yaml", "--from", first.directory,
                         set={"fermions.doublet": True, "time.end": 4})
    assert abs(branch.spectra["fermion_density"][0]) < 1e-8
    mean = program.run(source, "--from", first.directory, set={"fermions.initial.vacuum": "mean"})
    assert mean.spectra["fermion_density"][0] > 1e-2
    assert "depends on the gauge" in mean.stderr and "depends on the gauge" not in branch.stderr


@pytest.mark.parametrize("u1, change, levels", [
    ({"initial": [{"type": "wave", "mode": [1, 0], "potential": [0, 0.3]}]}, {"initial": []},
     {"vacuum": "exact", "particles": "exact"}),
    ({}, {"external": ["0", "(t - 1)*sin(pi*x/3)"]}, {"vacuum": "mean", "particles": "exact"})])
def test_a_branch_keeps_the_default_vacuum_of_its_first_run(program, u1, change, levels):
    first_source, source = (
        changed(without_levels(plane(settings)), SAMPLED | {"time": {"end": end}, "output": {}})
        for settings, end in ((u1, 1), (u1 | change, 2)))
    first = program.run(first_source)
    program.run(source, "--from", first.directory, output="branch")
    branch = program.run(source, "--resume", set={"time.end": 3}, output="branch")
    resolved = yaml.safe_load((branch.directory / "input.yaml").read_text())
    assert resolved["fermions"]["initial"]["vacuum"] == levels["vacuum"]
    assert resolved["output"]["particles"] == levels["particles"]


def test_a_branch_may_change_a_chiral_coupling(program):
    source = case("1d-axial-higgs", SAMPLED | {"fermions.charge": 0.5, "time": {"end": 2}})
    first = program.run(source, set={"time.end": 1})
    branch = program.run(source, "--from", first.directory, set={"fermions.coupling": 0.5})
    assert branch.series["gauss_violation"].max() < 1e-11


def test_the_copy_of_a_scan_leaves_each_point_its_own_levels(program):
    source = changed(without_levels(plane({})), SAMPLED | {"time": {"end": 0.5}})
    scan = program.run(source | {"scan": {"gauge.u1.flux": [0, 1]}}, output="scan")
    program.run(scan.directory / "input.yaml", "--resume", set={"time.end": 1}, output="scan")
    for number, levels in enumerate(["mean", "exact"]):
        resolved = yaml.safe_load((scan.point(number).directory / "input.yaml").read_text())
        assert resolved["time"]["end"] == 1
        assert resolved["fermions"]["initial"]["vacuum"] == levels
        assert resolved["output"]["particles"] == levels


@pytest.mark.parametrize("charge, is_hinted", [(0, False), (1, True)])
def test_check_tells_where_a_warm_sample_is_costly_to_count(program, charge, is_hinted):
    source = vacuum([8, 8], U1 | SU2, WILSON | {
        "doublet": True, "charge": charge, "initial": {"temperature": 1}})
    text = program.check(source, set={"output.spectra_every": 1}).stdout
    assert ("256 point sources" in text) == is_hinted


@pytest.mark.parametrize("name, settings, key, words", [
    ("1d-axial-higgs", {"fermions.discretisation": "wilson"}, "fermions.discretisation",
     "break the gauge symmetry"),
    ("1d-axial-higgs", {"fermions.mass": 0.1}, "fermions.mass", "break the gauge symmetry"),
    ("1d-axial-higgs", {"fermions.initial.vacuum": "mean"}, "fermions.initial.vacuum",
     "depends on the gauge"),
    ("3d-su2-higgs", {"fermions.coupling": 0.3}, "fermions.coupling", "phi is a doublet"),
    ("1d-schwinger", {"fermions.coupling": 0.3}, "fermions.coupling", "no section `scalar`"),
    ("1d-schwinger", {"fermions.doublet": True}, "fermions.doublet", "needs an SU(2) gauge field"),
    ("2d-su2-yukawa", {"fermions.charge": 1}, "fermions.charge", "needs a U(1) gauge field"),
    ("2d-vortex-flux", {"gauge.u1.flux": 1}, "gauge.u1.flux", "not a whole number"),
    ("1d-schwinger", {"fermions.ensemble.sampling": "interlaced"}, "fermions.ensemble.sampling",
     "tells them apart"),
    ("3d-wilson-anomaly", {"gauge.u1.coupling": 30}, "gauge.u1.coupling", "Landau pole"),
    ("3d-wilson-anomaly", {"fermions.renormalisation_mass": 0, "fermions.boundary": "periodic"},
     "fermions.renormalisation_mass", "Z_A is infinite"),
    ("1d-schwinger", {"gauge.u1.coupling": 40, "time": {"end": 1, "step": 0.1}}, "time.step",
     "plasma frequency")])
def test_refusals_name_their_reason(program, name, settings, key, words):
    message = " ".join(program.check(case(name, settings), status=2).stderr.split())
    assert key in message and words in message


@pytest.mark.parametrize("field, is_warned", [(0.2, False), (0.8, True)])
def test_the_warning_of_bloch_oscillation(program, field, is_warned):
    source = vacuum([16], {"u1": {"coupling": 0.5, "external": [f"-{field}*t"]}},
                    {"charge": 1, "back_reaction": False})
    program.run(source, set={"time.end": 2}, output="run")
    run = program.run(source, "--resume", output="run")
    assert ("Bloch" in run.stdout + run.stderr) == is_warned


def test_warnings_of_a_strong_magnetic_field(program):
    run = program.run(vacuum([4, 4], {"u1": {"coupling": 0.5, "flux": 3}}, {
        "charge": 1, "initial": {"vacuum": "mean"}}),
        set={"output.particles": "mean", "output.spectra_every": 4})
    text = " ".join((run.stdout + run.stderr).split())
    for words in "beyond the lattice", "vacuum: exact", "particles: exact":
        assert words in text
