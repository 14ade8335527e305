"""Gravitational waves, beyond the cases of tests/reference."""

import shutil

import numpy as np
import pytest

from harness import ROOT
from solutions import assert_solves, solve


def crossed_waves(size, **gravity):
    return {
        "lattice": {"size": size, "spacing": 0.7},
        "time": {"end": 1, "step": 0.02, "order": 4},
        "scalar": {
            "field": "complex",
            "potential": {"type": "expression", "formula": "phi^4/4 + phi^2*chi^2 + chi^2"},
            "initial": [
                {"type": "wave", "mode": [1, 0, 1], "value": [0.6, 0.2], "phase": 0.3},
                {"type": "wave", "mode": [0, 1, -2], "value": [0, 0.5], "velocity": 0.4},
            ],
        },
        "extra_scalars": {"chi": {"initial": [
            {"type": "wave", "mode": [1, 1, 0], "value": 0.7, "phase": 1},
            {"type": "wave", "mode": [2, -1, 1], "velocity": 0.5},
        ]}},
        "gravity": {"waves": True, "planck_mass": 3, **gravity},
        "output": {"series_every": 0.5, "spectra_every": 0.5, "snapshots_every": 1},
    }


@pytest.mark.parametrize("vector", ["none", "AVX2", None])
def test_flat_space_against_the_solver(program, vector):
    source = crossed_waves([4, 3, 10])
    run = program.run(source, env={"DIRACSEA_VECTOR": vector} if vector else None)
    assert run.spectra["gw_energy"][-1] > 0
    assert_solves(run, solve(source))


def test_a_plane_wave_radiates_nothing(program):
    source = crossed_waves([4, 6, 5])
    del source["scalar"]["initial"][1], source["extra_scalars"]["chi"]["initial"][:]
    source["scalar"]["initial"][0]["mode"] = [0, 1, 0]
    assert program.run(source).spectra["gw_energy"].max() < 1e-30


def test_blocks_with_an_interior_agree_with_one_rank(program):
    source = crossed_waves([7, 23, 51], expansion="friedmann")
    source["time"] = {"end": 0.5, "step": 0.1}
    source["scalar"]["initial"].append({"type": "noise"})
    whole = program.run(source).spectra
    for domain in ([2, 1, 1], [1, 3, 1], [1, 1, 2], [2, 1, 2]):
        split = program.run(source, ranks=int(np.prod(domain)), set={"parallel.domain": domain})
        np.testing.assert_allclose(split.spectra["gw_spectrum"], whole["gw_spectrum"], rtol=1e-11)


def test_a_resume_keeps_every_bit_and_measuring_changes_none(program):
    source = crossed_waves([4, 3, 10], expansion="fixed", hubble=0.3)
    whole = program.run(source, set={"output.spectra_every": 1}).spectra
    program.run(source, output="parts", set={"time.end": 0.5})
    resumed = program.run(source, "--resume", output="parts").spectra
    assert whole["gw_energy"][-1] == resumed["gw_energy"][-1] > 0
    assert np.array_equal(whole["gw_spectrum"][-1], resumed["gw_spectrum"][-1])


@pytest.mark.parametrize("extras", [["chi"], ["chi", "eta"]])
def test_real_fields_get_the_same_bits_in_the_fused_loop_as_at_a_block_s_edge(program, extras):
    noise = {"initial": [{"type": "noise", "mass": 1}]}
    source = crossed_waves([5, 80, 51]) | {"extra_scalars": {name: noise for name in extras}}
    source["time"] = {"end": 0.3, "step": 0.1}
    source["scalar"] = noise | {"potential": {"formula": "1 + phi^4/4 + " + " + ".join(
        f"{n}*phi^2*{name}^2 + {name}^2/{n}" for n, name in enumerate(extras, 2))}}
    for gravity, tolerance in (({}, 0), ({"expansion": "friedmann", "planck_mass": 4}, 1e-12)):
        source["gravity"] = gravity
        whole = program.run(source).snapshots[-1]
        # Blocks of two planes are all edge, and the split along the rows has both kinds of site.
        for domain in ([3, 1, 1], [1, 1, 2]):
            split = program.run(source, ranks=max(domain), set={"parallel.domain": domain})
            for name in ["phi", "pi", *extras]:
                np.testing.assert_allclose(split.snapshots[-1][name], whole[name], 0, tolerance)


def test_a_constant_in_the_potential_leaves_the_energy_spectrum_alone(program):
    source = crossed_waves([4, 3, 10])
    plain = program.run(source)
    source["scalar"]["potential"]["formula"] += " - 10"
    lowered = program.run(source).spectra
    spectra = plain.spectra
    np.testing.assert_allclose(lowered["gw_energy_spectrum"], spectra["gw_energy_spectrum"],
                               rtol=1e-10, atol=1e-30)
    assert lowered["gw_spectrum"].min() < 0 < spectra["gw_spectrum"].max()
    assert "Use gw_energy_spectrum" in plain.stderr
    # The integral of d rho / d ln k, over shells of width 2 pi / L.
    dlnk = 2 * np.pi / (10 * 0.7) / spectra["scalar_k"][1:]
    np.testing.assert_allclose(spectra["gw_energy_spectrum"][:, 1:] @ dlnk, spectra["gw_energy"])


def test_each_spectrum_has_the_background_of_its_own_time(program):
    source = crossed_waves([4, 3, 10], expansion="friedmann")
    dense = program.run(source)
    bare = program.run(source, set={"output.series_every": 0})
    for name in ("time", "scale_factor", "hubble", "energy_total"):
        np.testing.assert_array_equal(bare.spectra[name], dense.series[name])
    assert "gravity.waves" not in dense.stderr


def test_a_run_of_release_2_gains_the_background_when_it_is_resumed(program):
    old = ROOT / "tests" / "formats" / "v2" / "cosmology"
    run = program.run(old.with_suffix(".yaml"), "--resume",
                      output=shutil.copytree(old, program.folder / "old"))
    is_new = run.spectra["time"] > 1
    assert is_new.any() and not is_new.all()
    for name in ("scale_factor", "hubble", "energy_total", "gw_energy_spectrum"):
        assert np.isnan(run.spectra[name][~is_new]).all()
        assert np.isfinite(run.spectra[name][is_new]).all()
