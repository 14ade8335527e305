"""Input as users write it, through the whole program."""

import os
import re
import subprocess

import numpy as np
import pytest

import diracsea
from harness import EXECUTABLE

CLEAN = """\
lattice:
  size: [10, 8]
time: {end: 1}
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial:
    - {type: homogeneous, value: vev}
    - {type: wave, mode: [1, 0], value: 0.1}
"""


@pytest.mark.parametrize("ranks", [1, 3])
def test_all_mistakes_come_in_one_message(program, ranks):
    text = CLEAN.replace("lambda", "lamda").replace("end: 1", "end: 1,5") + "seed: -1\n"
    run = program.run(text, set={"output.series_every": ".nan"}, ranks=ranks, status=2)
    for part in ["4 mistakes", ":3: time.end", ":5: scalar.potential.lamda", "`lambda`?",
                 ":9: seed", "output.series_every: must"]:
        assert run.stderr.count(part) == 1, run.stderr
    assert not run.directory.exists()


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_start_that_does_not_fit_is_refused_with_its_line(program, ranks):
    run = program.run(CLEAN + "    - {type: oscillons, count: 1}\n", ranks=ranks, status=2)
    assert run.stderr.count(":9: scalar.initial.2.radius") == 1, run.stderr


def test_a_missing_input_is_named_once(program):
    run = program("run", "absent.yaml", ranks=3, status=2)
    assert run.stderr.count("absent.yaml") == 1, run.stderr


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("fermions", [
    {}, {"coupling": 1, "mass": 3}, {"coupling": 1, "discretisation": "wilson"}])
def test_the_step_that_a_refusal_names_is_stable(program, order, fermions):
    settings = {"time.end": 200, "time.order": order, "fermions": fermions}
    refusal = program.check(CLEAN, set={**settings, "time.step": 2}, status=2).stderr
    step = float(refusal.split("works is ")[1].split()[0].rstrip("."))
    series = program.run(CLEAN, set={**settings, "time.step": step}).series
    assert np.max(series["phi_variance"]) < 1


def test_the_filled_in_input_repeats_the_run_from_elsewhere(program):
    (program.folder / "n k.csv").write_text("k;n\r\n0;0,5\r\n1,5;0\r\n", encoding="utf-16")
    text = CLEAN + "    - {type: noise, spectrum: table, path: n k.csv, width: 2}\n"
    first = program.run(text)
    assert (first.stdout + first.stderr).count("width: has no effect") == 1
    again = program.run(first.directory / "input.yaml")
    assert "no effect" not in again.stdout + again.stderr
    np.testing.assert_array_equal(again.series["energy_total"], first.series["energy_total"])


@pytest.mark.parametrize("scan", ["", "scan: {fermions.coupling: [0, 0.25]}"])
def test_check_takes_its_ranks_from_parallel_and_a_misfit_has_its_line(program, scan):
    text = CLEAN + "parallel: {domain: [2, 1], ensemble: 2}\n" + scan
    assert "4 ranks: domain [2, 1], ensemble 2" in program.check(text).stdout
    assert ":9: parallel.domain" in program.check(text, "--ranks", 3, status=2).stderr
    assert ":9: parallel.domain" in program.run(text, status=2).stderr


def test_check_counts_results_that_grow_large(program):
    assert "more for the results" not in program.check(CLEAN).stdout
    plan = program.check(CLEAN, set={"time.end": 1e6}).stdout
    told = re.search(r"(\d+) MB more for the results", plan)
    # Four copies of a million doubles for each column.
    assert int(told[1]) == pytest.approx(32 * len(program.run(CLEAN).series), rel=0.1)


def test_the_template_is_an_input(program):
    assert program.check(program("template").stdout).stderr == ""


def test_names_that_are_not_utf8_survive_the_stored_input(program):
    folder = program.folder / os.fsdecode(b"m\xfcller \xed\xa0\x80")
    folder.mkdir()
    table = os.fsdecode(b"\xe4.csv")
    (folder / table).write_text("k,n\n0,0.5\n1.5,0\n")
    (folder / "in.yaml").write_text(CLEAN)

    def run(*words):
        done = subprocess.run([EXECUTABLE, "run", *words], cwd=folder,
                              capture_output=True)
        assert done.returncode == 0, done.stderr

    run("in.yaml", "-o", "first",
        "--set", f"scalar.initial.2={{type: noise, spectrum: table, path: {table}}}")
    run("first/input.yaml", "-o", "again")
    run("first/input.yaml", "-o", "branch", "--from", "first", "--set", "time.end=2")
    run("branch/input.yaml", "-o", "branch", "--resume", "--set", "time.end=3")
    first, again, branch = (diracsea.load(folder / name) for name in ("first", "again", "branch"))
    np.testing.assert_array_equal(first.series["energy_total"], again.series["energy_total"])
    assert branch.origin.checkpoint.is_file() and branch.series["time"][-1] == pytest.approx(3)


def test_one_scan_of_cases_is_a_convergence_study(program):
    def case(sites, **more):
        return {"lattice.size": [sites], "lattice.spacing": 8 / sites, "time.step": 0.8 / sites,
                **more}

    def scan(cases, *words):
        source = {"time": {"end": 2}, "scalar": {"initial": [{"type": "wave", "mode": [1],
                                                              "value": 1}]},
                  "scan": {"cases": cases, "scalar.potential.mu2": [0, 1]}}
        path = program.write_input(source, "cases.yaml")
        return program("run", path, "-o", "study", *words)

    scan([case(8), case(16)])
    first = (program.folder / "study" / "point-0000" / "results.h5").read_bytes()
    # New cases take the next numbers wherever they stand, and may set further keys.
    more = [case(32, **{"output.oscillon_count": False}), case(8), case(16)]
    scan(more, "--point", "5", "--resume")
    assert "does not list the points 2-3" in scan(more[:2], "--resume").stderr
    assert (program.folder / "study" / "point-0000" / "results.h5").read_bytes() == first

    study = diracsea.load(program.folder / "study")
    assert study.finished and study.values("output.oscillon_count") == [True, False]
    assert [point.values["lattice.size"][0] for point in study.points] == [8, 8, 16, 16, 32, 32]
    curve = diracsea.average_against(study, "lattice.spacing", "phi_variance",
                                     where={"scalar.potential.mu2": 1})
    errors = curve.mean - np.cos(2 * np.hypot(1, np.pi / 4))**2 / 2
    assert list(curve.x) == [0.25, 0.5, 1]
    assert errors[1:] / errors[:-1] == pytest.approx(4, rel=0.15)
    lines = diracsea.plot_against(study, "time.step", "phi_variance").axes[0].lines
    assert [len(line.get_xdata()) for line in lines] == [3, 3]
    with pytest.raises(diracsea.DataError, match="also scans lattice.size"):
        diracsea.average_against(study, "scalar.potential.mu2", "phi_variance")


@pytest.mark.parametrize("gravity, is_warned", [
    ({}, True), ({"expansion": "fixed", "hubble": 0.1}, True), ({"planck_mass": 1}, False),
    ({"expansion": "friedmann"}, False), ({"waves": False}, False)])
def test_waves_without_a_planck_mass_are_warned_of(program, gravity, is_warned):
    source = {"lattice": {"size": [4, 4, 4]}, "time": {"end": 1},
              "gravity": {"waves": True} | gravity, "output": {"spectra_every": 1}}
    assert ("gravity.planck_mass: is not given" in program.check(source).stderr) == is_warned


def test_a_markdown_fence_is_named(program):
    text = "```yaml\nlattice: {size: [4]}\ntime: {end: 1}\n```\n"
    assert "Remove the ``` lines" in program.check(text, status=2).stderr
