"""A run that goes on from a checkpoint equals the unbroken one."""

import re
import shutil

import h5py
import numpy as np
import pytest

from long_runs import SMALL, assert_same_run, attribute, contents
from soak import soak

OFTEN = {"checkpoint": "{every: 1, keep: 2}"}


@pytest.fixture(scope="module")
def unbroken(module_program):
    return module_program.run(SMALL).directory


@pytest.fixture(scope="module")
def shorter(module_program):
    return module_program.run(SMALL, set={**OFTEN, "time.end": 2.5}).directory


@pytest.fixture
def folder(shorter, program):
    """A copy of a run that ended at t = 2.5, with checkpoints at 2 and 2.5."""
    return shutil.copytree(shorter, program.folder / "copy")


def resume(program, **options):
    return program.run(SMALL, "--resume", output="copy", **options)


def damage_dataset(path, name):
    with h5py.File(path, "r") as file:
        place = file[name].id.get_offset() + 9
    data = bytearray(path.read_bytes())
    data[place] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("ranks, settings", [
    (None, {"fermions.coupling": 0}),
    (4, {"fermions.precision": "single", "parallel": "{domain: [1, 2], ensemble: 2}"}),
    (3, {"time.order": 4, "scalar.field": "complex", "fermions.discretisation": "wilson"}),
    (2, {"fermions.ensemble.sampling": "modes"}),
])
def test_an_extended_run_equals_the_unbroken_one(program, ranks, settings):
    reference = program.run(SMALL, ranks=ranks, set=settings)
    resume(program, ranks=ranks, set={**settings, "time.end": 1.3})  # off every interval
    run = resume(program, ranks=ranks, set=settings)
    assert "resuming at t = 1.3" in run.stdout
    assert_same_run(run.directory, reference.directory)


def test_other_rank_counts_agree_to_round_off(program, folder, unbroken):
    resume(program, ranks=3, set={"time.end": 2.7, "parallel.ensemble": 3})
    resume(program, ranks=4, set={"parallel.domain": [2, 2]})
    assert_same_run(folder, unbroken, tolerance=1e-10)


def test_a_finished_run_is_left_alone(program):
    settings = {"checkpoint.at_end": False}
    run = resume(program, set=settings)
    before = contents(run.directory)
    assert not run.checkpoints
    assert "nothing to do" in resume(program, set=settings).stdout
    assert "seed" in resume(program, set={**settings, "seed": 2}, status=2).stderr
    assert contents(run.directory) == before


def test_lost_results_are_rebuilt(program, folder, shorter):
    (folder / "results.h5").write_bytes(b"\x89HDF torn by a power cut")
    resume(program, set={**OFTEN, "time.end": 2.5})
    assert_same_run(folder, shorter)


def test_a_change_of_the_physics_is_refused_by_name(program, folder):
    before = contents(folder)
    run = resume(program, ranks=2, status=2, set={"fermions.mass": 0.1, "lattice.size": [8, 6]})
    assert run.stderr.count("fermions.mass") == 1 and "lattice.size" in run.stderr
    assert contents(folder) == before


@pytest.mark.parametrize("damage, ranks", [
    ("state/members", 3), ("state/weights", None), ("series/phi_mean", None), ("input", None),
    ("cut short", 2),
])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(program, folder, unbroken, damage, ranks):
    newest = max(folder.glob("checkpoints/*.h5"))
    if damage == "cut short":
        newest.write_bytes(newest.read_bytes()[:-100])
    else:
        damage_dataset(newest, damage)
    run = resume(program, ranks=ranks)
    assert run.stderr.count(f"{newest} is damaged") == 1
    assert "resuming at t = 2 " in run.stdout
    assert [attribute(path, "steps") for path in run.checkpoints] == [20, 30]
    assert_same_run(folder, unbroken, tolerance=1e-10 if ranks else None)


def test_nothing_is_touched_where_all_checkpoints_are_damaged(program, folder):
    for path in folder.glob("checkpoints/*.h5"):
        damage_dataset(path, "state/pi")
    before = contents(folder)
    assert "every checkpoint" in resume(program, ranks=2, status=1).stderr
    assert contents(folder) == before


def test_a_newer_format_is_refused_by_name(program, folder):
    with h5py.File(max(folder.glob("checkpoints/*.h5")), "r+") as file:
        file.attrs["format_version"] = 99
    before = contents(folder)
    assert "format_version 99" in resume(program, status=1).stderr
    assert contents(folder) == before


def test_output_settings_may_change(program, folder):
    run = resume(program, set={"output": "{series_every: 0.1, oscillon_catalogue: false}"})
    assert run.series["time"][5:] == pytest.approx([2, 2.4, 2.6, 2.7, 2.8, 2.9, 3])
    assert len(run.series["energy_total"]) == 12


def test_a_series_that_changes_its_meaning_gets_a_warning(program, folder):
    changes = {"output.oscillon_threshold": 1, "output.oscillon_catalogue": False}
    said = resume(program, set={**changes, "output.spectra_every": 0.5}).stderr.splitlines()
    warnings = [line for line in said if "sampling error" not in line]  # of so few pairs
    assert len(warnings) == len(changes)
    for key, warning in zip(changes, warnings):
        assert key in warning and "meaning at t = 2.5" in warning


def test_the_files_of_the_start_are_needed_only_to_begin(program):
    files = [program.folder / "start.npy", program.folder / "n.csv"]
    np.save(files[0], np.full((10, 6), 0.01))
    files[1].write_text("0, 0.01\n2, 0\n")
    start = {"scalar.initial.1": "{type: file, path: start.npy}",
             "scalar.initial.2": "{type: noise, spectrum: table, path: n.csv}"}
    reference = program.run(SMALL, ranks=2, set=start)
    resume(program, ranks=2, set={**start, "time.end": 1})
    for path in files:
        path.unlink()
    run = resume(program, ranks=2, set=start)
    assert_same_run(run.directory, reference.directory)
    assert "nothing to do" in resume(program, set=start).stdout

    shutil.rmtree(run.directory / "checkpoints")
    before = contents(run.directory)
    refusal = resume(program, ranks=2, set={**start, "time.end": 4}, status=2).stderr
    assert all(refusal.count(f"{path.name} is gone") == 1 for path in files)
    assert contents(run.directory) == before


def test_a_file_may_move_but_not_change(program):
    def files_in(name, value):
        place = program.folder / name
        place.mkdir(exist_ok=True)
        np.save(place / "start.npy", np.full((10, 6), value))
        (place / "n.csv").write_text(f"0, {value}\n2, 0\n")
        return {"scalar.initial.1": f"{{type: file, path: {name}/start.npy}}",
                "fermions.initial.table": f"{name}/n.csv"}

    resume(program, set={**files_in("first", 0.01), "time.end": 1})
    refusal = resume(program, set=files_in("other", 0.02), status=2).stderr
    assert "scalar.initial.1.path" in refusal and "fermions.initial.table" in refusal
    refusal = resume(program, set=files_in("first", 0.03), status=2).stderr
    assert "table: the numbers" in refusal and "path: the numbers" in refusal
    files_in("first", 0.01)
    assert "resuming at t = 1" in resume(program, set=files_in("copy", 0.01)).stdout


def test_the_index_leaves_out_snapshots_that_were_removed(program, folder):
    shutil.rmtree(folder / "snapshots")
    resume(program, ranks=2, set={"time.end": 5})
    (index,) = (folder / "snapshots").glob("*.xdmf")
    named = set(re.findall(r">([^<>]+):/", index.read_text()))
    assert named == {path.name for path in index.parent.iterdir()} - {index.name}
    assert len(named) > 1


def test_an_end_before_the_checkpoint_gets_a_warning(program, folder):
    (folder / "results.h5").unlink()
    run = resume(program, set={"time.end": 1})
    assert "past time.end" in run.stderr and run.series["time"][-1] == 2.5


def test_an_input_that_belongs_to_no_run_is_spared(program):
    theirs = program.folder / "copy" / "input.yaml"
    theirs.parent.mkdir()
    theirs.write_text("# a week's work")
    assert "belongs to no run" in resume(program, status=2).stderr
    assert "is a file" in program.run(SMALL, output=theirs, status=2).stderr
    assert contents(theirs.parent) == {theirs: b"# a week's work"}


def test_runs_outlive_kill_9(program):
    runs, _ = soak(program, kills=3, ranks=2, seed=1)
    assert runs >= 1
