"""Runs with packed pairs against release 2's, which stored each member in a field of its own."""

import h5py
import numpy as np
import pytest

from harness import ROOT, Output
from long_runs import datasets

OLD = ROOT / "tests" / "formats" / "v2"
INPUT = OLD / "pairs.yaml"
MIXING = (0.1 * 3.3 / 2) ** 2  # (hE/2)^2 for its highest level


def stored_arrays(run):
    with h5py.File(run.checkpoints[-1], "r") as file:
        return {name: item.shape for name, item in file["state"].items()
                if isinstance(item, h5py.Dataset)}


def assert_within_the_mixing(packed, unpacked):
    """Packing changes a result by at most (hE/2)^2 times a few of its sampling errors."""
    for name, error in [("phi_mean", "phi_noise"), ("phi_noise", "phi_noise"),
                        ("energy_fermion", "energy_fermion_error"),
                        ("condensate", "condensate_error")]:
        allowed = 3 * MIXING * unpacked[f"series/{error}"].max()
        name = f"series/{name}"
        np.testing.assert_allclose(packed[name], unpacked[name], 0, allowed, err_msg=name)
    # The errors of these leave out the start's noise. A member gains the other's time doubler d,
    # so n = |U|^2 changes by at most 2 |U| |d|. A band holds two levels for each unit of volume.
    doubler = unpacked["series/time_doubler"].max()
    for name in "spectra/fermion_density", "spectra/antifermion_density":
        allowed = 2 * doubler * np.sqrt(2 * unpacked[name].max())
        np.testing.assert_allclose(packed[name], unpacked[name], 0, allowed, err_msg=name)


def test_a_seed_gives_the_run_of_release_2(program):
    packed = program.run(INPUT)
    assert "packed in pairs" in packed.stdout
    assert np.isnan(packed.series["time_doubler"]).all()
    assert stored_arrays(packed)["packed_pairs"] == (3, 2, 8, 3, 2, 4)
    found, old = datasets(packed.directory / "results.h5"), datasets(OLD / "pairs-unbroken.h5")
    assert_within_the_mixing(found, old)
    for name in "series/fermion_charge", "series/fermion_charge_error":
        np.testing.assert_allclose(found[name], old[name], 0, 1e-13, err_msg=name)
    for name in "fermion_occupation", "antifermion_occupation":
        at_start = [results[f"spectra/{name}"][0] for results in (found, old)]
        np.testing.assert_allclose(*at_start, 0, 1e-9, err_msg=name)


@pytest.mark.parametrize("layout", [{"ensemble": 2}, {"ensemble": 4}, {"domain": [2, 1, 2]}])
def test_a_packed_run_resumes_bit_for_bit(program, layout):
    ranks, parallel = layout.get("ensemble", 4), {"parallel": layout}
    unbroken = program.run(INPUT, ranks=ranks, set=parallel)
    half = program.run(INPUT, ranks=ranks, set=parallel | {"time.end": 1})
    program.run(INPUT, "--resume", output=half.directory, ranks=ranks, set=parallel)
    for name, values in unbroken.series.items():
        np.testing.assert_array_equal(half.series[name], values, err_msg=name)


@pytest.mark.parametrize("change", [{"time.step": 0.05}, {"time.order": 4},
                                    {"fermions.coupling": 0.3, "fermions.mass": 0.1}])
def test_branches_keep_the_storage_of_their_first_run(program, change):
    first = program.run(INPUT, set={"time.end": 1})
    packed = program.run(INPUT, "--from", first.directory, set=change)
    unpacked = program.run(INPUT, "--from", OLD / "pairs", set=change, ranks=2)
    assert "members" not in stored_arrays(packed)
    assert stored_arrays(unpacked)["members"][0] == 6
    assert np.all(unpacked.series["time_doubler"] < 0.02)
    charge = Output(OLD / "pairs").series["fermion_charge"][0]
    for run in packed, unpacked:
        np.testing.assert_allclose(run.series["fermion_charge"], charge, 0, 1e-13)
    assert_within_the_mixing(datasets(packed.directory / "results.h5"),
                             datasets(unpacked.directory / "results.h5"))
