"""The warnings that a run's series gives: each fires for its cause, and not in a sound run."""

import numpy as np
import pytest

from harness import ROOT

PLATEAU = {
    "lattice": {"size": [12] * 3, "spacing": 1}, "time": {"step": 0.125, "end": 100},
    "scalar": {"potential": {"formula": "50*tanh(phi/10)^2"},
               "initial": [{"type": "homogeneous", "value": 15},
                           {"type": "vacuum", "cutoff": 1.5}]},
    "fermions": {"coupling": 0.05, "flavours": 20, "ensemble": {"pairs": 4, "noise_check": True}},
    "gravity": {"expansion": "friedmann", "planck_mass": 1000}, "output": {"series_every": 2}}


def oscillating(amplitude, end=10, unit=1, size=(32, 32), step=0.1, **fermions):
    """A homogeneous field of mass 0.5 in 2+1, with `unit` as the lattice spacing."""
    return {"lattice": {"size": size, "spacing": unit},
            "time": {"end": end * unit, "step": step * unit},
            "scalar": {"potential": {"type": "quartic", "mu2": 0.25 / unit**2, "lambda": 0},
                       "initial": [{"type": "homogeneous", "value": amplitude / unit**0.5}]},
            "fermions": {"coupling": 0.2 / unit**0.5, **fermions}, "output": {"series_every": unit}}


def test_noise_that_grows_exponentially_means_chaos_also_after_a_resume(program):
    first = program.run(PLATEAU, set={"time.end": 80}, output="run")
    second = program.run(PLATEAU, "--resume", output="run")
    assert second.series["energy_noise"][-1] > 1000 * second.series["energy_noise"][2]
    for run in (first, second):
        assert run.stderr.count("chaos") == 1 and "noise holds" not in run.stderr


def test_noise_that_only_heats_means_too_few_pairs(program):
    run = program.run(oscillating(0.01, end=100, ensemble={"pairs": 2, "noise_check": True}))
    assert "noise holds" in run.stderr and "chaos" not in run.stderr


def test_a_friedmann_drift_is_the_ensembles_or_the_steps(program):
    source = {"lattice": {"size": [8] * 3, "spacing": 0.0562}, "time": {"end": 0.06, "step": 0.005},
              "scalar": {"potential": {"type": "quartic", "mu2": 1},
                         "initial": [{"type": "homogeneous", "value": 2e5, "velocity": -1.42e5}]},
              "fermions": {"coupling": 1.58e-4, "flavours": 1e8, "ensemble": {"pairs": 2}},
              "gravity": {"expansion": "friedmann", "planck_mass": 2e5},
              "output": {"series_every": 0.01}}
    sampled = program.run(source).stderr
    assert "may be the ensemble's" in sampled and "enters the expansion rate" in sampled
    assert program.run(source, set={"fermions.ensemble": {"sampling": "modes"}}).stderr == ""
    coarse = program.run(source, set={
        "lattice.spacing": 2, "time": {"end": 20, "step": 0.5, "substeps": 1},
        "fermions.coupling": 1e-7, "fermions.flavours": 1, "output.series_every": 1}).stderr
    assert "Friedmann's constraint" in coarse and "ensemble" not in coarse


def test_a_turnaround_is_no_friedmann_drift(program):
    run = program.run({
        "lattice": {"size": [2] * 3}, "time": {"end": 8, "step": 0.02},
        "scalar": {"potential": {"formula": "phi^2/2 - 0.05"},
                   "initial": [{"type": "homogeneous", "value": 1}]},
        "gravity": {"expansion": "friedmann", "planck_mass": 1}, "output": {"series_every": 0.02}})
    assert run.series["hubble"][-1] < 0 and np.abs(run.series["friedmann_violation"]).max() > 0.01
    assert "Friedmann" not in run.stderr


@pytest.mark.parametrize("unit", [1, 1e-6])
def test_fermions_that_fill_the_cut_off(program, unit):
    for temperature, warns in ((0.8, True), (0.25, False)):
        source = oscillating(1, end=1, unit=unit, initial={"temperature": temperature / unit})
        assert ("fill the lattice's cut-off" in program.run(source).stderr) == warns


@pytest.mark.parametrize("unit", [1, 1e6])
def test_an_energy_that_drowns_in_its_sampling_error(program, unit):
    assert "sampling error" in program.run(oscillating(0.05, unit=unit)).stderr
    assert program.run(oscillating(1, unit=unit)).stderr == ""


def test_a_constant_in_the_potential_does_not_drown_the_energy(program):
    run = program.run(oscillating(1), set={"scalar.potential": {"formula": "(phi^2 - 1)/8"}})
    assert abs(run.series["energy_total"][0]) < 10 * run.series["energy_fermion_error"][0]
    assert run.stderr == ""


def test_a_drift_beyond_what_the_fermions_gained(program):
    def run(substeps):
        source = oscillating(1, step=0.5, coupling=0.004, mass=0.2, size=(8, 8),
                             ensemble={"sampling": "modes"})
        return program.run(source, set={"time.substeps": substeps})

    coarse, fine = run(1), run(50)
    assert np.ptp(coarse.series["energy_total"]) > np.ptp(coarse.series["energy_fermion"])
    assert "more than the fermions ever gained" in coarse.stderr
    assert fine.stderr == ""


@pytest.mark.parametrize("precision", ["single", "double"])
def test_a_vacuum_at_rest_has_no_drift_to_warn_of(program, precision):
    source = oscillating(0, size=(8, 8), mass=0.3, precision=precision,
                         ensemble={"sampling": "modes"})
    assert program.run(source).stderr == ""


@pytest.mark.parametrize("size, r, others, warns", [
    ([16] * 3, 1, {}, True), ([16] * 3, 0.6, {}, True), ([16] * 3, 0.5, {}, False),
    ([32, 32], 0.8, {"ensemble": {"sampling": "interlaced", "pairs": 2}}, True),
    ([32, 32], 0.7, {}, False), ([512], 1, {}, False),
    ([8, 8], 1, {"ensemble": {"sampling": "modes"}}, False),
    ([32, 32], 1, {"back_reaction": False}, False)])
def test_check_warns_of_wilsons_r(program, size, r, others, warns):
    source = oscillating(1, size=size, discretisation="wilson", wilson_r=r, **others)
    assert ("noise radiates" in program.check(source).stderr) == warns


def test_the_heat_grows_only_where_wilsons_r_draws_the_warning(program):
    for r, warns in ((0.65, False), (1, True)):
        run = program.run(oscillating(0, end=60, step=0.2, size=(24, 24), discretisation="wilson",
                                      wilson_r=r, mass=0.5, ensemble={"pairs": 4}))
        heat = run.series["energy_scalar"]
        assert (heat[40:].mean() > 1.5 * heat[10:30].mean()) == warns
        assert ("noise radiates" in run.stderr) == warns


@pytest.mark.parametrize("path", sorted((ROOT / "input").glob("*.yaml")), ids=lambda p: p.stem)
def test_check_finds_nothing_unexplained_in_a_shipped_input(program, path):
    explained = ("the scan's first point", "in flat space, gw_spectrum")
    assert not [line for line in program.check(path).stderr.splitlines()
                if not any(text in line for text in explained)]
