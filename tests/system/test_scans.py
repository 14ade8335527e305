"""Scans: in one job, as array tasks, interrupted and failing."""

import csv
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest

from harness import ROOT
from long_runs import ENDLESS, SMALL, TINY, assert_same_run, attribute, contents, has_begun

SCAN = SMALL + """
scan:
  fermions.coupling: [0, -0.25]
  seed: {from: 1, to: 3}
"""


def index_of(folder):
    with open(folder / "index.csv", newline="") as file:
        return list(csv.reader(file))


def assert_same_points(folder, reference, points=range(6), tolerance=None):
    for name in (f"point-{point:04d}" for point in points):
        assert_same_run(folder / name, reference / name, tolerance)


@pytest.fixture(scope="module")
def whole(module_program):
    return module_program.run(SCAN, ranks=3)


def test_every_combination_runs_and_is_indexed(whole, program):
    assert "3 groups of 1 rank" in whole.stdout and whole.stdout.count("done: ") == 6
    assert index_of(whole.directory) == [["point", "directory", "fermions.coupling", "seed"]] + [
        [str(k), f"point-{k:04d}", ["0", "-0.25"][k // 3], str(k % 3 + 1)] for k in range(6)]
    alone = program.run(SMALL, set={"fermions.coupling": -0.25, "seed": 2})
    assert_same_run(whole.point(4).directory, alone.directory)


def test_extra_scalars_and_waves_are_scanned_resumed_and_exported(program):
    source = """
        lattice: {size: [4, 6, 4]}
        time: {end: 2}
        scalar: {potential: {formula: "phi^2/2 + g*phi^2*chi^2", constants: {g: 1}}}
        extra_scalars: {chi: {initial: [{type: noise, mass: 1}]}}
        output: {spectra_every: 1}
        scan: {extra_scalars.chi.field: [real, complex], gravity.waves: [false, true]}"""
    program.run(source, set={"time.end": 1}, output="scan", ranks=2)
    run = program.run(source, "--resume", output="scan")
    assert_same_points(run.directory, program.run(source).directory, range(4), 1e-12)
    subprocess.run([sys.executable, "-m", "diracsea", run.directory, "--csv"], check=True,
                   cwd=ROOT / "tools", capture_output=True)

    def column(sheet, name, point):
        with open(run.directory / "csv" / f"{sheet}.csv", newline="") as file:
            return [row[name] for row in csv.DictReader(file) if row["point"] == str(point)]

    last = run.point(3)
    for sheet, name, values in [("series", "chi_charge", last.series),
                                ("densities", "gw_energy", last.spectra),
                                ("scalar_spectra", "gw_spectrum", last.spectra),
                                ("scalar_spectra", "chi_power", last.spectra)]:
        np.testing.assert_equal(np.array(column(sheet, name, 3), float), values[name].ravel())
    assert last.spectra["gw_energy"][-1] > 0 and set(column("densities", "gw_energy", 2)) == {""}


def test_groups_honour_parallel(whole, program):
    run = program.run(SCAN, ranks=5, set={"parallel": "{domain: [1, 2], ensemble: 1}"})
    assert "2 groups of 2 ranks" in run.stdout and run.stdout.count("domain [1, 2]") == 6
    assert_same_points(run.directory, whole.directory, tolerance=1e-10)


def test_one_costly_point_gets_all_ranks_beside_its_classical_twin(program):
    twins = SMALL + "scan: {fermions.coupling: [0, 0.25]}"
    costly = {"lattice.size": [256, 256], "time.end": 1000, "output": "{series_every: 10}"}
    text = program.check(twins, "--ranks", "4", set=costly).stdout
    assert "2 points on 1 group of 4 ranks" in text and "point-0001  fermions.coupling=0.25" in text


def test_array_tasks_share_a_folder_and_resume_runs_the_rest(whole, program):
    tasks = [program.start(SCAN, "--point", point, output="array") for point in (1, 3, 5)]
    folder = [task.wait() for task in tasks][0].directory
    assert len(list(folder.glob("point-*"))) == 3 and index_of(folder) == index_of(whole.directory)
    before = contents(folder / "point-0003")
    program.run(SCAN, "--point", 3, output="array", status=2)
    assert "0 to 5" in program.run(SCAN, "--point", 6, output="array", status=2).stderr
    program.run(SCAN, output="array", status=2)
    assert program.run(SCAN, "--resume", output="array", ranks=2).stdout.count("done: ") == 3
    assert contents(folder / "point-0003") == before
    assert_same_points(folder, whole.directory)


def test_points_that_the_input_drops_stay_until_overwritten(whole, program):
    folder = shutil.copytree(whole.directory, program.folder / "copy")
    before = contents(folder / "point-0002")
    fewer = SCAN.replace("to: 3", "to: 2")
    assert "points 2,5 of" in program.run(fewer, "--resume", output=folder).stderr
    assert "does not list" in program.run(fewer, "--point", 2, output=folder, status=2).stderr
    others = {"scan.seed": [7], "fermions.mass": 0.3}
    assert "mass" in program.run(SCAN, "--resume", set=others, output=folder, status=2).stderr
    program.run(SMALL, "--resume", output=folder, status=2)
    assert contents(folder / "point-0002") == before
    assert index_of(folder) == index_of(whole.directory)
    program.run(fewer, "--overwrite", output=folder)
    assert len(list(folder.glob("point-*"))) == len(index_of(folder)) - 1 == 4


def test_a_scan_gains_values_and_keeps_its_numbers(whole, program):
    folder = shutil.copytree(whole.directory, program.folder / "copy")
    more = SMALL + "scan: {seed: [4, 3, 2, 1], fermions.coupling: [-0.250, 0]}"
    before = contents(folder)
    dry = program.run(more, "--resume", "--dry-run", output=folder).stdout
    assert dry.split()[-4:] == ["points", "8", "open", "6-7"]
    listed = program.check(more, "-o", folder).stdout
    assert "point-0004  seed=2  fermions.coupling=-0.25" in listed
    assert "point-0007  seed=4" in listed
    assert contents(folder) == before

    program.run(more, "--resume", "--point", 6, output=folder)
    assert "nothing to do" in program.run(SCAN, "--resume", "--point", 4, output=folder).stdout
    assert program.run(more, "--resume", output=folder, ranks=2).stdout.count("done: ") == 1
    assert [(float(row[2]), int(row[3])) for row in index_of(folder)[1:]] == [
        (0, 1), (0, 2), (0, 3), (-0.25, 1), (-0.25, 2), (-0.25, 3), (-0.25, 4), (0, 4)]
    assert all(path.read_bytes() == old for path, old in before.items() if path.parent != folder)
    alone = program.run(SMALL, set={"fermions.coupling": -0.25, "seed": 4})
    assert_same_run(folder / "point-0006", alone.directory)


def test_a_scan_gains_a_key(program):
    formulas = TINY + """scalar: {potential: {formula: phi^2}}
scan: {scalar.potential.formula: [+phi^2, "min(phi^2, 9)"]}"""
    folder = program.run(formulas, "--point", 1).directory
    run = program.run(formulas, "--resume", set={"scan.seed": [2, 1]}, output=folder)
    assert run.stdout.count("done: ") == 3 and not run.stderr
    rows = index_of(folder)
    assert [row[3] for row in rows] == ["seed", "1", "1", "2", "2"]
    assert ["min" in row[2] for row in rows[1:]] == [False, True, False, True]
    for source in (formulas, folder / "input.yaml"):
        assert "done: " not in program.run(source, "--resume", output=folder).stdout
        assert index_of(folder) == rows


def test_a_repeated_point_gets_a_warning(program):
    assert "first at seed = 2" in program.check(TINY + "scan: {seed: [1, 2, 3, 2]}").stderr
    assert "repeated" in program.check(TINY + "scan: {scalar.potential.mu2: [1, 1.0]}").stderr
    assert not program.check(TINY + "scan: {seed: [1, 2]}").stderr


@pytest.mark.parametrize("name, use", [
    ("start.npy", "scalar: {initial: [{type: file, path: start.npy}]}"),
    ("n.csv", "scalar: {initial: [{type: noise, mass: 1, spectrum: table, path: n.csv}]}"),
    ("n.csv", "fermions: {coupling: 0.1, mass: 1, initial: {table: n.csv}}"),
])
def test_a_file_may_not_change_between_points(program, name, use):
    def write(value):
        np.save(program.folder / "start.npy", np.full(8, value))
        (program.folder / "n.csv").write_text(f"0, {value}\n9, 0\n")

    scan = TINY + use + "\nscan: {seed: [1, 2]}"
    write(0.1)
    folder = program.run(scan, "--point", 0).directory
    write(0.2)
    for flags in (["--point", 1], ["--resume"]):
        refusal = program.run(scan, *flags, output=folder, status=2).stderr
        assert name in refusal and "have changed" in refusal
    write(0.1)
    program.run(scan, "--point", 1, output=folder)


def test_a_start_file_may_not_change_within_a_job(program):
    np.save(program.folder / "start.npy", np.full(8, 0.1))
    run = program.start("""
        lattice: {size: [8]}
        time: {end: 1e9}
        scalar: {initial: [{type: file, path: start.npy}]}
        output: {series_every: 0}
        scan: {seed: [1, 2]}""")
    run.wait_until(lambda: has_begun(run.point(0).directory))
    np.save(program.folder / "start.npy", np.full(8, 0.2))
    (run.point(0).directory / "STOP").touch()
    assert "changed since this job began" in run.wait(75).stderr
    assert not run.point(1).directory.exists()


def test_a_failed_point_does_not_stop_the_rest_and_text_stays_text(program):
    run = program.run("""
        lattice: {size: [8]}
        time: {end: 30}
        scalar:
          potential: {type: expression, formula: phi^2}
          initial: [{type: homogeneous, value: 0.5}]
        scan:
          scalar.potential.formula: [-phi^4+phi^2/10, +phi^2, "min(phi^2, 9)"]
        """, status=1)
    assert "point-0000: error: a field turned non-finite" in run.stderr
    assert [run.point(k).group("/")["finished"] for k in range(3)] == [0, 1, 1]
    formulas = [row[2] for row in index_of(run.directory)[1:]]
    assert "-phi^4" in formulas[0] and "min(phi^2, 9)" in formulas[2]
    assert all(text[0] not in "=+-@" for text in formulas)


@pytest.mark.parametrize("way", ["signal", "file", "walltime"])
def test_a_scan_stops_early_and_begins_no_new_point(program, way):
    flags = ["--walltime", "0:00:01"] if way == "walltime" else []
    run = program.start(SCAN, *flags, set=ENDLESS, ranks=2)
    run.wait_until(lambda: all(has_begun(run.point(k).directory) for k in (3, 4)))
    if way == "signal":
        run.send_signal(signal.SIGUSR1)
    elif way == "file":
        (run.directory / "STOP").touch()
    assert "0 done, 0 failed, 6 left" in run.wait(75).stdout
    assert len(list(run.directory.glob("point-*"))) == 2 and not (run.directory / "STOP").exists()
    for point in (run.point(3), run.point(4)):
        assert attribute(point.checkpoints[-1], "steps") == point.group("/")["steps"]


def test_the_stop_file_reaches_every_array_task(program):
    tasks = [program.start(SCAN, "--point", k, set=ENDLESS, output="array") for k in (0, 4)]
    for task, point in zip(tasks, (0, 4)):
        task.wait_until(lambda: has_begun(task.point(point).directory))
    whole_scan = program.run(SCAN, "--resume", set=ENDLESS, output="array", status=1)
    assert "another job" in whole_scan.stderr
    (whole_scan.directory / "STOP").touch()
    assert all("STOP" in task.wait(75).stdout for task in tasks)
    assert not (whole_scan.directory / "STOP").exists()


@pytest.mark.parametrize("flags", [[], ["--resume"], ["--overwrite"]])
def test_one_point_cannot_bring_other_physics_into_a_scan(program, flags):
    folder = program.run(SCAN, "--point", 3).directory
    before = contents(folder)
    refusal = program.run(SCAN, "--point", 4, *flags, set={"fermions.mass": 0.3}, output=folder,
                          status=2).stderr
    assert "point-0003" in refusal and "fermions.mass" in refusal
    assert contents(folder) == before
