"""`check` and `--dry-run` refuse the starts that a run refuses, and a refusal loses no work."""

import os
import shutil

import h5py
import pytest

from long_runs import contents

PLAIN = {"lattice": {"size": [8, 6]}, "time": {"end": 1},
         "scalar": {"potential": {"mu2": 1, "lambda": 1}, "initial": [{"type": "noise"}]},
         "output": {"snapshots_every": 0.5}}
FERMIONS = {"fermions.coupling": 0.1, "fermions.mass": 1, "fermions.ensemble.pairs": 2}
HUGE = {"scalar.initial": [{"type": "wave", "mode": [1, 0], "value": 1000}]}

# Each of these shows only in the fields.
BAD_STARTS = {
    "unstable": (HUGE, "unstable"),
    "unstable with fermions": (HUGE | FERMIONS, "unstable"),
    "negative energy": ({"scalar.potential": {"formula": "1e-3 - phi^2/2 + phi^4/4"},
                         "scalar.initial": [{"type": "expression", "value": "1 + 1e-3*cos(x)"}],
                         "gravity.expansion": "friedmann"}, "negative"),
    "undefined potential": ({"scalar.potential": {"formula": "phi^2 - sqrt(9 + phi)"},
                             "scalar.initial": [{"type": "expression", "value": "-2*x"}]},
                            "not finite"),
}


@pytest.fixture
def first(program):
    return program.run(PLAIN, output="first", set={"checkpoint.every": 0.5}).directory


def flip_a_bit_of_phi(checkpoint):
    with h5py.File(checkpoint) as file:
        place = file["state/phi"].id.get_offset()
    data = bytearray(checkpoint.read_bytes())
    data[place + 3] ^= 1
    checkpoint.write_bytes(data)


@pytest.mark.parametrize("case", BAD_STARTS)
def test_all_three_commands_refuse_a_bad_start(program, first, case):
    changes, cause = BAD_STARTS[case]
    before = contents(first)
    run = program.run(PLAIN, "--overwrite", output="first", set=changes, status=None)
    assert run.status in (1, 2) and cause in run.stderr
    dry = program.run(PLAIN, "--overwrite", "--dry-run", output="first", set=changes, status=2)
    assert cause in dry.stderr and "open" not in dry.stdout
    assert cause in program.check(PLAIN, set=changes, status=run.status).stderr
    assert contents(first) == before


@pytest.mark.parametrize("ranks", [None, 3])
def test_one_bad_point_keeps_a_scan_from_being_overwritten(program, ranks):
    key = "scan.scalar.initial"
    old = program.run(PLAIN, output="scan", set={"scan.seed": [1, 2]}).directory
    before = contents(old)
    bad = {key: [PLAIN["scalar"]["initial"], HUGE["scalar.initial"]]}
    for flags in ([], ["--dry-run"]):
        run = program.run(PLAIN, "--overwrite", *flags, output="scan", set=bad, ranks=ranks,
                          status=2)
        assert "point-0001" in run.stderr and "unstable" in run.stderr
    assert "point-0001" in program.check(PLAIN, set=bad, ranks=ranks, status=2).stderr
    assert contents(old) == before


def test_a_damaged_origin_is_refused_by_all(program, first):
    branch = {"time.end": 2, "scan.scalar.potential.mu2": [1, 2]}
    old = program.run(PLAIN, "--from", first, output="scan", set=branch).directory
    flip_a_bit_of_phi(max(first.glob("checkpoints/*.h5")))
    before = contents(old)
    for flags in ([], ["--dry-run"]):
        assert "damaged" in program.run(PLAIN, "--from", first, "--overwrite", *flags,
                                        output="scan", set=branch, status=2).stderr
    assert "damaged" in program.check(PLAIN, "--from", first, set=branch, status=2).stderr
    assert contents(old) == before


def test_a_dry_run_reads_the_checkpoints_that_a_resume_would(program, first):
    older, newer = sorted(first.glob("checkpoints/*.h5"))
    for checkpoint, status in ((newer, 0), (older, 2)):
        flip_a_bit_of_phi(checkpoint)
        before = contents(first)
        dry = program.run(PLAIN, "--resume", "--dry-run", output="first", status=status,
                          set={"time.end": 2, "checkpoint.every": 0.5})
        assert f"{checkpoint.name} is damaged" in dry.stderr and contents(first) == before


def test_a_failed_point_does_not_bar_the_rest_of_a_scan(program):
    starts = [HUGE["scalar.initial"], PLAIN["scalar"]["initial"]]
    program.run(PLAIN, output="scan", set={"scan.scalar.initial": starts}, status=1)
    dry = program.run(PLAIN, "--resume", "--dry-run", output="scan",
                      set={"scan.scalar.initial": starts, "time.end": 2})
    assert "warning: point-0000" in dry.stderr and "open        0-1" in dry.stdout


def test_an_unstable_branch_is_refused_by_all(program):
    source = PLAIN | {"gravity": {"expansion": "fixed", "hubble": 0.1}}
    flags = ["--from", program.run(source).directory]
    changes = {"time.end": 20, "time.step": 5}
    for more in ([], ["--dry-run"]):
        assert "unstable" in program.run(source, *flags, *more, set=changes, status=2).stderr
    assert "unstable" in program.check(source, *flags, set=changes, status=2).stderr


def test_a_start_that_is_too_large_to_try_is_called_unchecked(program):
    large = {"lattice.size": [2048, 2048, 2048]}
    assert "not checked" in program.check(PLAIN, set=large).stdout
    assert "not checked" in program.run(PLAIN, "--dry-run", set=large).stderr
    assert "not checked" not in program.check(PLAIN).stdout


def test_a_dry_run_sees_that_the_folder_cannot_be_made(program):
    (program.folder / "file").touch()
    for flags, status in (([], 1), (["--dry-run"], 2)):
        assert "Not a directory" in program.run(PLAIN, *flags, output="file/run",
                                                status=status).stderr


def move_and_link(path, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(path, target)
    path.symlink_to(target)


def link(path, target):
    path.parent.mkdir(parents=True)
    path.symlink_to(target)


LINKS = {
    "to its snapshots": lambda first, new: link(new / "snapshots", first / "snapshots"),
    "crossed": lambda first, new: link(new / "checkpoints", first / "snapshots"),
    "a point to the run": lambda first, new: link(new / "point-0003", first),
    "a point to its snapshots":
        lambda first, new: link(new / "point-0000" / "snapshots", first / "snapshots"),
    "from its snapshots": lambda first, new: move_and_link(first / "snapshots", new / "snapshots"),
    "from one snapshot": lambda first, new: move_and_link(first / "snapshots" / "000001.h5",
                                                          new / "snapshots" / "000001.h5"),
    "from its results": lambda first, new: move_and_link(first / "results.h5", new / "results.h5"),
    "nested": lambda first, new: move_and_link(first, new / "point-0000"),
    "hard": lambda first, new: shutil.copytree(first, new, copy_function=os.link),
}


@pytest.mark.parametrize("case", LINKS)
def test_no_link_lets_a_branch_change_its_first_run(program, first, case):
    LINKS[case](first, program.folder / "new")

    def files():
        return [path.read_bytes() for pattern in ("*.h5", "snapshots/*", "checkpoints/*")
                for path in sorted(first.glob(pattern))]

    before = files()
    shortcut = program.folder / "shortcut.h5"
    shortcut.symlink_to(max(first.glob("checkpoints/*.h5")))
    for origin in (first, shortcut):
        run = program.run(PLAIN, "--from", origin, "--overwrite", output="new",
                          set={"time.end": 2}, status=2)
        assert "never changes the first run" in run.stderr
    assert files() == before and len(before) > 5
