"""Free fermions, the map of their energy, and the parts of a run that only observe."""

import re

import numpy as np
import pytest

WAVE = """
lattice: {size: [32], spacing: 0.5}
time: {end: 4}
scalar: {potential: {mu2: 1}, initial: [{type: wave, mode: [1], value: 1}]}
fermions: {coupling: 0.5, mass: 1, ensemble: {sampling: modes}}
output: {snapshots_every: 4}
"""


@pytest.mark.parametrize("settings", [
    {}, {"fermions.operator": "full"}, {"fermions.discretisation": "wilson"},
    {"fermions.mass": [1, 0.5]}], ids=["staggered", "full", "wilson", "complex"])
def test_the_energy_map_is_of_second_order(program, settings):
    maps = []
    for step in (0.25, 0.125, 0.0625):
        run = program.run(WAVE, set={**settings, "time.step": step, "time.substeps": 4})
        maps.append(run.snapshots[-1]["energy_fermion"])
        assert maps[-1].mean() == pytest.approx(run.series["energy_fermion"][-1], abs=1e-12)
    coarse, fine = (np.abs(maps[i] - maps[i + 1]).max() for i in (0, 1))
    assert coarse / fine > 3.5
    assert coarse < 0.1 * np.abs(maps[2]).max()


def test_free_fermions_keep_their_fermi_dirac_gas(program):
    run = program.run(WAVE, set={
        "fermions.enabled": True, "fermions.coupling": 0, "fermions.mass": [0.6, 0.8],
        "fermions.initial.temperature": 0.5, "output.spectra_every": 4})
    momenta = (2 * np.arange(32) + 1) * np.pi / 32
    energies = np.hypot(np.sin(momenta) / 0.5, 1)
    density = np.sum(1 / (np.exp(energies / 0.5) + 1)) / 2 / 16  # two doublers, length 16
    assert run.spectra["fermion_density"] == pytest.approx([density, density], 1e-4)
    assert "no effect" not in run.stderr


def test_disabled_fermions_give_the_classical_run(program):
    run = program.run(WAVE, set={"fermions.enabled": False})
    classical = program.run(WAVE, set={"fermions.coupling": 0})
    assert np.array_equal(run.snapshots[-1]["phi"], classical.snapshots[-1]["phi"])
    assert "fermions.enabled: is false" in run.stderr


def test_spectra_without_a_count_of_particles(program):
    run = program.run(WAVE, set={"output.particles": "none", "output.spectra_every": 2})
    assert "scalar_power" in run.spectra
    assert not [name for name in run.spectra if "fermion" in name]


def test_a_runaway_of_the_noise_check_leaves_the_run_alone(program):
    # The twin has no damping by the fermions, so it leaves the false vacuum in which phi stays.
    false_vacuum = """
lattice: {size: [32]}
time: {end: 2000}
scalar: {potential: {formula: "phi^2/2 - phi^4/4"}}
fermions: {coupling: 0.8, mass: 0.5, ensemble: {pairs: 4}}
output: {series_every: 20}
"""
    plain = program.run(false_vacuum)
    checked = program.run(false_vacuum, set={"fermions.ensemble.noise_check": True})
    assert not np.isfinite(checked.series["phi_noise"][-1])
    assert checked.stderr.count("has run away") == 1
    assert checked.checkpoints
    assert np.array_equal(checked.series["phi_variance"], plain.series["phi_variance"])


@pytest.mark.parametrize("user", [{"fermions.initial.vacuum": "exact"},
                                  {"output.particles": "exact"}])
def test_an_extreme_resolution_is_refused_before_the_run(program, user):
    refused = program.check(WAVE, set={**user, "fermions.initial.resolution": 1e-12}, status=2)
    assert "fermions.initial.resolution" in refused.stderr


def test_the_log_counts_the_partly_filled_levels(program):
    # The 4 lowest momenta have 2 levels each at |E| = 0.138, and the next lie at 0.294.
    run = program.run("""
lattice: {size: [16, 16], spacing: 2}
time: {end: 0.2}
fermions: {coupling: 0.05, initial: {vacuum: exact, resolution: 0.28}, ensemble: {pairs: 32}}
""")
    assert float(re.search(r"about (\S+) levels", run.stdout)[1]) == pytest.approx(8, 0.2)
