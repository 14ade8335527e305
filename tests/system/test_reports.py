"""What `check` says against what a run then does, and output that cannot be written."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

from harness import EXECUTABLE, MPI_ENVIRONMENT, ROOT, Output
from long_runs import SMALL, assert_same_run

UNITS = {"B": 1, "kB": 1e3, "MB": 1e6, "GB": 1e9}


def bytes_after(label, text):
    number, unit = re.search(label + r" ([\d.]+) (\w+)", text).groups()
    return float(number) * UNITS[unit]


def bytes_in(folder, pattern):
    return sum(path.stat().st_size for path in folder.glob(pattern))


@pytest.mark.parametrize("changes", [
    {"extra_scalars": {"chi": {"field": "complex"}}, "output.snapshots_every": 0.3},
    {"fermions": {"coupling": 0.1, "mass": 1, "ensemble": {"pairs": 2}}, "scalar.field": "complex"},
    {"scan.lattice.size": [[128, 128], [192, 128]]}])
def test_check_knows_the_disk_space(program, changes):
    source = {"lattice": {"size": [128, 128]}, "time": {"end": 0.4},
              "scalar": {"potential": {"mu2": 1}}, "output": {"snapshots_every": 0.2},
              "checkpoint": {"every": 0.1, "keep": 3}}
    told = program.check(source, set=changes).stdout
    folder = program.run(source, set=changes).directory
    for part in ("snapshots", "checkpoints"):
        # The files' headers and copies of the input are not counted.
        assert bytes_after("[:,] " + part, told) == pytest.approx(
            bytes_in(folder, f"**/{part}/*"), rel=0.08)


def test_check_prints_z(program):
    """Z = 1 - N g^2 / (2 V) sum p^2 / (p^2 + m^2)^(5/2), so 1 - Z goes as g^2."""
    source = {"lattice": {"size": [8, 8, 8]}, "scalar": {"potential": {"mu2": 1}},
              "time": {"end": 1}, "fermions": {"mass": 1}}
    z = [float(re.search(r"Z = ([\d.]+)", program.check(
        source, set={"fermions.coupling": g}).stdout)[1]) for g in (0.5, 1)]
    assert 0 < z[1] < z[0] < 1
    np.testing.assert_allclose(1 - z[1], 4 * (1 - z[0]), atol=3e-4)


def with_output(redirection, *command, cwd):
    return subprocess.run(["bash", "-c", f'exec "$@" {redirection}', "bash", *map(str, command)],
                          env=os.environ | MPI_ENVIRONMENT, cwd=cwd, stderr=subprocess.PIPE,
                          text=True)


@pytest.mark.parametrize("words", ["table in.yaml", "check in.yaml", "check in.yaml --print-input",
                                   "run in.yaml --dry-run", "template", "--help", "--version"])
def test_text_that_cannot_be_written_is_a_failure(program, words):
    program.write_input(SMALL, "in.yaml")
    done = with_output(">/dev/full", EXECUTABLE, *words.split(), cwd=program.folder)
    assert done.returncode == 1 and "standard output: No space left" in done.stderr


@pytest.mark.parametrize("redirection, status", [(">/dev/full", 1), (">&-", 0)])
def test_a_run_without_a_log_keeps_its_work(program, redirection, status):
    done = with_output(redirection, EXECUTABLE, "run", program.write_input(SMALL, "in.yaml"),
                       cwd=program.folder)
    assert done.returncode == status, done.stderr
    assert Output(program.folder / "in").group("/")["finished"]
    assert_same_run(program.folder / "in", program.run(SMALL).directory)


def test_the_plot_command_reports_a_failed_write_too(program):
    for words in (["--help"], [program.run(SMALL).directory, "--csv"]):
        done = with_output(">/dev/full", sys.executable, "-m", "diracsea", *words,
                           cwd=ROOT / "tools")
        assert done.returncode == 1 and "standard output" in done.stderr
        assert "Traceback" not in done.stderr and "Exception" not in done.stderr
