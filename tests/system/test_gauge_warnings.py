"""The noise check beside gauged scalars, and the limits that a run with gauge fields watches."""

import re

import numpy as np
import pytest

from harness import read_group
from solutions import gauged
from test_gauge import assert_same, changed

QUIET = {"spectra_every": 0, "particles": "none", "oscillon_count": False}
CHIRAL = {
    "lattice": {"size": [6, 8]}, "time": {"end": 40, "step": 0.2},
    "scalar": {"field": "complex", "charge": 1,
               "potential": {"type": "quartic", "mu2": -0.25, "lambda": 1.5},
               "initial": [{"type": "homogeneous", "value": "vev"}]},
    "gauge": {"u1": {"coupling": 0.5}},
    "fermions": {"coupling": 0.5, "charge": 0.5, "initial": {"resolution": 0.3},
                 "ensemble": {"pairs": 8, "noise_check": True}},
    "output": QUIET | {"series_every": 1}}
BESIDE_A_HIGGS = changed(CHIRAL, {
    "scalar": {"potential": {"formula": "phi^2/4 + (chi^2 - 1)^2/16 + phi^2*chi^2/20"}},
    "extra_scalars.chi": {"field": "complex", "charge": 1,
                          "initial": [{"type": "homogeneous", "value": 1}]},
    "fermions.mass": 0.5, "fermions.charge": 1, "fermions.initial": {}})
BESIDE_A_DOUBLET = changed(BESIDE_A_HIGGS, {
    "extra_scalars.chi.field": "doublet", "gauge.su2.coupling": 0.7, "fermions.doublet": True,
    "time.end": 10})
# No matter acts on the field here, so the momentum that a charge gains is known.
TEST_FERMIONS = {
    "lattice": {"size": [128]}, "time": {"end": 40, "step": 0.25},
    "gauge": {"u1": {"coupling": 0.5}},
    "fermions": {"charge": 2, "mass": 0.5, "back_reaction": False, "ensemble": {"pairs": 1},
                 "initial": {"vacuum": "free"}},
    "output": QUIET | {"series_every": 0}}
TEST_SCALAR = {key: value for key, value in TEST_FERMIONS.items() if key != "fermions"} | {
    "scalar": {"field": "complex", "charge": 2,
               "potential": {"type": "quartic", "mu2": 0.25, "lambda": 0}}}


def warnings_of(run):
    return " ".join(run.stderr.split())


def classical_energy(series):
    return sum(values for name, values in series.items()
               if name.endswith(("energy_scalar", "_electric", "_magnetic")))


@pytest.mark.parametrize("source", [
    CHIRAL, changed(CHIRAL, {"scalar.potential.mu2": 0.5, "scalar.initial": [], "time.end": 20}),
    BESIDE_A_HIGGS, changed(BESIDE_A_HIGGS, {"fermions.charge": 0}), BESIDE_A_DOUBLET],
    ids=["chiral", "chiral-unbroken", "beside-a-higgs", "neutral-fermions", "beside-a-doublet"])
def test_energy_noise_is_near_the_heat_beside_gauged_scalars(program, source):
    sampled = program.run(source).series
    exact = program.run(source, set={"fermions.ensemble": {"sampling": "modes"},
                                     "lattice.uniform": [0, 1]}).series
    heat = classical_energy(sampled) - classical_energy(exact)
    for part in np.array_split(np.arange(len(heat)), 2):
        assert 1 / 3 < sampled["energy_noise"][part].mean() / heat[part].mean() < 3


def test_energy_noise_starts_with_the_field_of_the_noisy_charges(program):
    source = changed(BESIDE_A_HIGGS, {"lattice.size": [16, 16], "time.end": 0,
                                      "extra_scalars.chi.charge": 0, "fermions.ensemble.pairs": 5})
    series = program.run(source).series
    assert 1 / 2 < series["energy_noise"][0] / series["energy_u1_electric"][0] < 2
    assert program.run(source, set={"gauge.gauss": "keep"}).series["energy_noise"][0] == 0


def test_the_gauged_twin_changes_nothing_and_survives_a_resume_on_other_ranks(program):
    source = changed(CHIRAL, {
        "time.end": 4, "gauge.su2": {"coupling": 0.7},
        "extra_scalars.chi": {"field": "doublet", "charge": 0.5,
                              "initial": [{"type": "noise", "occupation": 0.1, "mass": 1}]},
        "scalar.potential": {"formula": "(phi^2 - 1)^2/16 + chi^2*phi^2/4"},
        "fermions.ensemble.pairs": 3, "gravity": {"expansion": "fixed", "hubble": 0.05}})
    whole = program.run(source)
    plain = program.run(source, set={"fermions.ensemble.noise_check": False})
    assert np.array_equal(plain.series["energy_total"], whole.series["energy_total"])
    program.run(source, set={"time.end": 2}, output="part")
    assert_same(program.run(source, "--resume", output="part"), whole)
    program.run(source, set={"time.end": 2, "parallel.ensemble": 2}, output="shared", ranks=2)
    split = program.run(source, "--resume", set={"parallel.domain": [1, 3]}, output="shared",
                        ranks=3)
    for name in ("energy_noise", "phi_noise"):
        np.testing.assert_allclose(split.series[name], whole.series[name], rtol=1e-8, atol=1e-14)


def bloch_gain(run):
    """The largest momentum that the run has seen a charge gain, in units of 1 / spacing."""
    watch = read_group(run.checkpoints[-1], "bloch_watch")
    return watch["charges"].max() * watch["progress"][-1]


def capacitor(drop):
    """A field on 16 links, and the opposite one on 16 others, so that its mean is zero."""
    return f"{drop}/16*((abs(x - 32) < 8) - (abs(x - 96) < 8))"


@pytest.mark.parametrize("source", [TEST_FERMIONS, TEST_SCALAR], ids=["fermions", "scalar"])
@pytest.mark.parametrize("drop", [0.8, 1.3])
def test_a_charge_gains_the_drop_of_a_static_potential(program, source, drop):
    source = changed(source, {"gauge.gauss": "keep", "time.end": 100, "gauge.u1.initial": [
        {"type": "expression", "electric": [capacitor(drop)], "potential": ["3*sin(pi*x/8)"]}]})
    run = program.run(source)
    assert bloch_gain(run) == pytest.approx(drop, rel=0.02)
    assert ("Bloch" in run.stderr) == (drop > 1)


def test_a_local_external_field_is_watched_across_a_resume_on_other_ranks(program):
    source = changed(TEST_FERMIONS, {"lattice.size": [16, 9], "time.end": 12,
                                     "gauge.u1.external": ["0", "0.15*t*sin(pi*x/8)"]})
    whole = program.run(source)
    assert "Bloch" not in program.run(source, set={"time.end": 6}, output="part").stderr
    resumed = program.run(source, "--resume", set={"parallel.domain": [3, 1]}, output="part",
                          ranks=3)
    assert "Bloch" in resumed.stderr
    assert bloch_gain(resumed) == pytest.approx(bloch_gain(whole), rel=1e-12)


@pytest.mark.parametrize("settings", [
    {"gauge.u1.external": ["0.8*sin(0.2*t)"]},
    {"gauge.u1.external": ["0.7*sin(0.3*t)*sin(pi*x/64)"]},  # gives 0.7 w / (w - k) = 0.84
    {"lattice.size": [8, 8], "gauge.u1.flux": 1, "gauge.u1.external": ["0.05*t", "0"]},
    {"lattice.size": [16, 16], "gauge.u1.coupling": 0.3, "fermions": {
        "charge": 1, "mass": 0.5, "discretisation": "wilson", "ensemble": {"pairs": 4},
        "initial": {"chemical_potential": 0.8}}}],
    ids=["oscillation", "standing-wave", "hall-drift", "sampling-noise"])
def test_fields_that_do_not_accelerate_draw_no_warning_of_bloch(program, settings):
    assert "Bloch" not in program.run(changed(TEST_FERMIONS, settings | {"time.end": 100})).stderr


def test_the_mean_field_that_the_scalars_noise_makes_draws_no_warning_of_bloch(program):
    source = changed(TEST_SCALAR, {"lattice.size": [8, 8, 8], "gauge.u1.coupling": 0.1,
                                   "time.end": 100, "scalar.initial": [{"type": "vacuum"}]})
    assert "Bloch" not in program.run(source).stderr
    given = [{"type": "homogeneous", "electric": [0, 0, 0.5]}]
    assert "Bloch" in program.run(source, set={"gauge.u1.initial": given, "time.end": 15}).stderr


@pytest.mark.parametrize("settings, phase", [
    ({"gauge.u1.external": ["0", "1.5*t*sin(pi*x/4)"]}, 1.5 * np.sin(np.pi / 4)),
    ({"gauge.u1.flux": 6, "gravity": {"expansion": "fixed", "hubble": 0.5}}, 2 * 12 * np.pi / 64),
    ({"gauge.u1.external": ["0", "1.5*sin(pi*x/4)"], "time.end": 0, "gauge.u1.initial": [
        {"type": "expression", "potential": ["0", "-1.5*sin(pi*x/4)"]}]}, None)],
    ids=["external", "flux-in-expansion", "cancelled"])
def test_a_field_beyond_the_lattice_counts_all_that_matter_feels(program, settings, phase):
    run = program.run(changed(TEST_SCALAR, {"lattice.size": [8, 8], "time.end": 1} | settings))
    found = re.findall(r"beyond the lattice: e Q B dx\^2 reaches ([\d.]+),", warnings_of(run))
    assert found == ([f"{phase:.2g}"] if phase else [])


@pytest.mark.parametrize("unit", [1, 1e3])
def test_the_step_knows_that_the_sea_raises_the_plasma_frequency(program, unit):
    source = {"lattice": {"size": [3, 3, 3], "spacing": unit}, "time": {"end": 0},
              "gauge": {"u1": {"coupling": 5}},
              "fermions": {"charge": 1, "mass": 0.5 / unit, "renormalisation_mass": 0.5 / unit,
                           "ensemble": {"pairs": 1}}}
    z = gauged.Model(source).groups[0].z
    frequency = np.sqrt(4 * 5 ** 2 / 8 / np.sqrt(8) / z) / unit  # N tr(G^2) / (8^1/2 Z_A dx^2)
    assert z < 0.8
    program.check(source, set={"time.step": 1.98 / frequency})
    refused = program.check(source, set={"time.step": 2.02 / frequency}, status=2)
    assert "plasma frequency" in warnings_of(refused)


@pytest.mark.parametrize("fermions, is_warned", [
    ({"charge": 1}, True), ({"doublet": True}, True), ({"coupling": 0.1}, True),
    ({"coupling": 0.1, "ensemble": {"sampling": "interlaced"}}, True),
    ({"charge": 1, "wilson_r": 0.7}, False), ({"charge": 1, "back_reaction": False}, False),
    ({"charge": 1, "ensemble": {"sampling": "modes"}}, False)])
def test_wilsons_r_draws_a_warning_wherever_noise_acts(program, fermions, is_warned):
    source = changed(BESIDE_A_HIGGS, {"gauge.su2.coupling": 0.5,
                                      "fermions": fermions | {"discretisation": "wilson"}})
    assert ("outrun light" in warnings_of(program.check(source))) == is_warned


@pytest.mark.parametrize("settings, is_warned", [
    ({}, False), ({"gauge.u1.external": ["-0.4*(1 + tanh((t - 6)/2))", "0"]}, False),
    ({"gauge.u1.external": ["-0.01*(1 + tanh((t - 6)/2))", "0"],
      "fermions.initial.chemical_potential": 0.8}, True)], ids=["vacuum", "pulse", "drowned-pulse"])
def test_noise_is_compared_with_the_field_from_outside(program, settings, is_warned):
    run = program.run(changed(TEST_FERMIONS, {
        "lattice.size": [8, 8], "time.end": 10, "output.series_every": 1, "fermions": {
            "charge": 1, "mass": 0.5, "ensemble": {"pairs": 8, "noise_check": True}}} | settings))
    assert ("sampling noise holds" in warnings_of(run)) == is_warned


@pytest.mark.parametrize("size, group, is_idle", [
    ([4, 4], "u1", True), ([4], "su2", True), ([4], "u1", False), ([4, 4, 4], "su2", False)])
def test_chern_simons_has_no_effect_in_some_dimensions(program, size, group, is_idle):
    run = program.check({"lattice": {"size": size}, "time": {"end": 1},
                         "gauge": {group: {"coupling": 0.5}}, "output": {"chern_simons": True}})
    assert ("chern_simons: has no effect" in warnings_of(run)) == is_idle


def test_check_hints_at_a_short_last_axis(program):
    for size, is_short in ([32, 4], True), ([4, 32], False):
        text = program.check(TEST_SCALAR, set={"lattice.size": size}).stdout
        assert ("longest axis last" in text) == is_short
