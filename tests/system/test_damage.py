"""A damaged file ends in an older checkpoint or a clear error, and never in other numbers.

tests/parallel/damage_test.cpp sweeps over the bytes of the files; these tests follow the program.
"""

import shutil

import h5py
import numpy as np
import pytest

from harness import ROOT
from long_runs import TINY, assert_same_run, contents

INPUT = TINY + """scalar: {initial: [{type: wave, mode: [1], value: 1}]}
checkpoint: {every: 4}
"""
LONGER = {"time.end": 12}


def flip(path, place, bit=0):
    data = bytearray(path.read_bytes())
    data[place] ^= 1 << bit
    path.write_bytes(data)


def offset_of(path, dataset):
    with h5py.File(path) as file:
        return file[dataset].id.get_offset()


@pytest.fixture(scope="module")
def finished(module_program):
    return module_program.run(INPUT).directory


@pytest.fixture
def folder(program, finished):
    return shutil.copytree(finished, program.folder / "run")


# The signatures of the blocks in which HDF5 keeps a group's names and their index.
@pytest.mark.parametrize("block, ranks", [(b"FHDB", None), (b"BTLF", 3)])
def test_a_damaged_list_of_names_leads_to_the_older_checkpoint(program, folder, block, ranks):
    newest = max(folder.glob("checkpoints/*.h5"))
    for path in newest, folder / "results.h5":
        flip(path, path.read_bytes().index(block) + 12)
    assert "is damaged" in program.run(INPUT, "--from", folder, ranks=ranks, status=2).stderr
    run = program.run(INPUT, "--resume", set=LONGER, output=folder, ranks=ranks)
    assert f"{newest.name} is damaged" in run.stderr and "resuming at t = 8" in run.stdout
    assert_same_run(folder, program.run(INPUT, set=LONGER).directory, 1e-12)


@pytest.mark.parametrize("dataset", ["input", "series/energy_total"])
def test_results_with_a_changed_value_are_rebuilt(program, folder, finished, dataset):
    flip(folder / "results.h5", offset_of(folder / "results.h5", dataset) + 6)
    program.run(INPUT, "--resume", output=folder)
    assert_same_run(folder, finished)


def test_older_results_with_a_garbled_input_are_rebuilt(program):
    old = ROOT / "tests" / "formats" / "v2" / "classical"
    results = shutil.copytree(old, program.folder / "run") / "results.h5"
    flip(results, offset_of(results, "input") + 1, 7)
    assert "resuming" in program.run(old.with_suffix(".yaml"), "--resume", output="run").stdout


def test_a_users_own_dataset_in_the_results_is_no_damage(program, folder):
    with h5py.File(folder / "results.h5", "r+") as file:
        file["mine/fit"] = [1.0, 2.0]
        file.copy("series/time", "mine/time")
    before = contents(folder)
    assert "nothing to do" in program.run(INPUT, "--resume", output=folder).stdout
    assert contents(folder) == before


def test_a_changed_value_in_the_index_of_a_scan_is_refused(program):
    scan = INPUT + "scan: {seed: [2, 4]}"
    index = program.run(scan, output="scan").directory / "index.csv"
    flip(index, index.read_bytes().rindex(b"4"))
    before = contents(index.parent)
    refusal = program.run(scan, "--resume", output="scan", status=2).stderr
    assert "point-0001" in refusal and "index.csv" in refusal
    assert contents(index.parent) == before
    index.write_text("point,directory,see")
    program.run(scan, "--resume", output="scan")
    assert index.read_text() == "point,directory,seed\n0,point-0000,2\n1,point-0001,4\n"


def test_a_start_file_that_crashes_hdf5_gets_a_message(program):
    path = program.folder / "start.h5"
    with h5py.File(path, "w") as file:
        file.create_dataset("phi", data=np.arange(8.0), chunks=(4,))
    # Make the root of the chunks' tree an inner node that is its own first child. After its header
    # of 24 bytes comes a key of 24 bytes, and then that child's address.
    data = bytearray(path.read_bytes())
    node = data.index(b"TREE\x01")
    data[node + 5] = 1
    data[node + 48:node + 56] = node.to_bytes(8, "little")
    path.write_bytes(data)
    source = "{lattice: {size: [8]}, time: {end: 1}, scalar: {initial: [{type: file, path: %s}]}}"
    run = program.run(source % path.name, ranks=2, status=2)
    assert "start.h5" in run.stderr and "Segmentation" not in run.stderr
    assert not run.directory.exists()
