"""The quick mode of make_figures.py: every input runs, and its physics shows through."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from diracsea import Run
from diracsea.plot.single import named_panels
from diracsea.plot.view import View

ROOT = Path(__file__).resolve().parents[2]
MPI_ENVIRONMENT = dict(line.split("=", 1)
                       for line in (ROOT / "tests/mpi.env").read_text().splitlines()
                       if not line.startswith("#"))


def make_figures(*arguments):
    return subprocess.run([sys.executable, ROOT / "tools/make_figures.py", "--quick", *arguments],
                          env={**MPI_ENVIRONMENT, **os.environ}, capture_output=True, text=True)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quick figures")
    done = make_figures("--runs", folder)
    assert done.returncode == 0, done.stderr
    return folder


def numbers(runs, name):
    return {label: value for label, (value, _) in
            json.loads((runs / f"{name}.json").read_text()).items()}


def test_every_input_has_its_picture_here_and_in_the_manual(runs):
    for path in (ROOT / "input").glob("*.yaml"):
        for folder in (runs, ROOT / "docs/figures"):
            assert Image.open(folder / f"{path.stem}.png").width > 500


def test_a_second_call_repeats_no_run(runs):
    def stamps():
        return [(runs / name / "results.h5").stat().st_mtime_ns
                for name in ("damping", "damping-classical")]

    before = stamps()
    assert make_figures("damping", "--runs", runs).returncode == 0
    assert stamps() == before


def test_the_counterterm_is_the_one_loop_sum(runs):
    assert numbers(runs, "counterterm")["largest difference from the direct sum"] < 1e-8


def test_damping_follows_linear_response(runs):
    found = numbers(runs, "damping")
    assert found["rate / (g²/16), run"] == pytest.approx(found["rate / (g²/16), linear response"],
                                                         rel=0.08)


def test_hot_fermions_take_energy_from_a_colder_scalar(runs):
    found = numbers(runs, "hot-fermions")
    assert found["fermion temperature at t = 0"] == pytest.approx(1, rel=0.05)
    assert found["scalar energy at the end / at the start"] < 1


def test_oscillons_decay_only_below_the_cut_off(runs):
    found = numbers(runs, "oscillon-decay")
    left = {g: found[f"share left at the end, g = {g}"] for g in (0, 0.25, 0.5)}
    assert left[0.25] < 0.2 and min(left[0], left[0.5]) > 0.5


def test_a_q_ball_loses_a_unit_of_charge_and_makes_a_pair_in_each_turn(runs):
    found = numbers(runs, "q-ball")
    assert found["charge lost"] > 4
    assert found["pairs made"] == pytest.approx(found["charge lost"], abs=0.5)
    assert found["turns of the phase"] == pytest.approx(found["charge lost"], abs=0.5)


def test_colliding_bubbles_make_fermions_and_waves(runs):
    found = numbers(runs, "bubble-collision")
    assert found["fermions at the start"] < 0.01 and found["fermions at the end"] > 10
    assert found["fraction of the energy in V at the end"] < 0.4
    waves = [found[f"fraction of the energy in waves, {x}"] for x in ("with fermions", "classical")]
    assert waves[0] == pytest.approx(waves[1], rel=0.1) and waves[0] > 1e-8


def test_a_wall_sends_out_the_axial_charge_that_its_reflection_gives(runs):
    found = numbers(runs, "wall-axial-charge")
    for name in ("flux", "density"):  # the quick run ends before the start's ripples have passed
        assert found[f"axial {name} near the wall at the end, run"] == pytest.approx(
            found[f"axial {name}, stationary"], rel=1 / 3)


def test_the_fermi_radius_goes_as_the_fourth_root_of_q(runs):
    found = numbers(runs, "fermi-sphere")
    assert found["power of q in the radius, first"] == pytest.approx(0.25, abs=0.01)
    assert found["radius / q^(1/4), first"] == pytest.approx(
        found["the same by Landau and Zener, first"], rel=0.05)


def test_vacuum_noise_preheats_when_it_does_in_cosmolattice(runs):
    found = numbers(runs, "cosmolattice-lphi4")
    # Its seeds give 77, and the bursts of growth are 3.2 apart.
    assert 70 < found["earliest time at which the variance of chi passes 0.001"]
    assert found["latest such time"] < 85


def test_bosons_pile_up_in_preheating_and_fermions_cannot(runs):
    found = numbers(runs, "inflaton-preheating")
    assert 0.1 < found["largest fermion occupation"] < 1.1
    bosons, fermions = (found[f"comoving density of {x} at 60"] for x in ("bosons", "fermions"))
    assert bosons > 1e4 * fermions > 0


def test_a_plateau_gathers_the_energy_in_lumps_that_radiate(runs):
    found = numbers(runs, "inflaton-oscillons")
    for name in ("classical", "with fermions"):
        volume = found[f"share of the volume in oscillons, {name}"]
        assert found[f"share of the energy in oscillons, {name}"] > 1.5 * volume > 0
        assert found[f"share of the energy in waves, {name}"] > 1e-6
    assert found["share of the energy in fermions"] > 0.01


def test_a_lone_oscillon_dies_sooner_at_a_stronger_coupling(runs):
    assert -2.2 < numbers(runs, "oscillon-lifetime")["power of g on 64²"] < -1


def test_the_separation_of_strings_grows_with_the_horizon(runs):
    found = numbers(runs, "string-scaling")
    assert 0.4 < found["slope of the separation"] < 1
    assert found["its rms departure from the line, relative"] < 0.05


def test_local_strings_scale_too(runs):
    found = numbers(runs, "local-strings")
    assert 0.2 < found["slope of the separation"] < 1
    assert found["its rms departure from the line, relative"] < 0.05
    assert found["largest violation of Gauss's law"] < 1e-12


def test_a_cold_transition_changes_the_chern_simons_number(runs):
    found = numbers(runs, "cold-electroweak")
    assert 0.6 < found["mean |phi|^2 / vev^2 at the end"] < 1
    assert 0.1 < found["rms Chern-Simons number at the end"] < 3
    assert found["largest drift of the energy"] < 0.01


def test_pairs_come_at_schwingers_rate_and_reverse_the_field(runs):
    found = numbers(runs, "schwinger-pairs")
    assert found["rate / Schwinger's, eE = 1"] == pytest.approx(1, abs=0.04)
    assert found["largest error of E / first E"] < 0.03
    assert 0 < found["time at which E first reverses"] < 10


def test_only_a_long_flux_string_breaks(runs):
    found = numbers(runs, "string-breaking")
    assert found["its least value, d = 0.8"] > 0.8 and found["its least value, d = 16"] < 0


def test_a_summary_leaves_out_currents_that_are_only_round_off(runs):
    names = list(named_panels(Run(runs / "string-breaking-16"), View()))
    assert {"vector-current", "vector_density-space-time"} <= set(names)
    assert not [name for name in names if "axial" in name]


def test_the_axial_charge_follows_the_chern_simons_number_on_a_coarse_lattice(runs):
    assert numbers(runs, "anomaly")["largest distance of the axial charge from it, relative"] < 0.2


def test_a_wound_quench_crosses_the_sphaleron_barrier_and_makes_axial_charge(runs):
    found = numbers(runs, "su2-quench")
    assert 1.5 < found["least mean N_CS in the second half, without fermions"] < 2
    assert found["largest 2 N_CS"] > 2  # past the top of the barrier
    assert found["largest distance of the axial charge from it, relative"] < 0.2


def test_a_moving_vortex_keeps_its_half_fermion(runs):
    found = numbers(runs, "vortex-fermions")
    for time in ("start", "end"):
        assert abs(found[f"fermions within 4 of the vortex at the {time}"] - 0.5) < 0.05


@pytest.mark.parametrize("arguments, message", [
    (["figure-9"], "choose from counterterm"), (["--program", "/absent"], "cannot run /absent")])
def test_bad_use_gets_status_2(arguments, message):
    done = make_figures(*arguments)
    assert done.returncode == 2 and message in done.stderr
