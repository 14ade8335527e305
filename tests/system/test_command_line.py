"""The commands, their messages and exit statuses, and what a plain run leaves behind."""

import contextlib
import os
import pty
import re
import subprocess

import h5py
import numpy as np
import pytest

from harness import EXECUTABLE, MPI_ENVIRONMENT, MPIEXEC
from long_runs import SMALL, assert_same_run, contents

CLASSICAL = {"fermions.coupling": 0}
UNBOUNDED = """
lattice: {size: [8, 6]}
time: {end: 50}
scalar:
  potential: {type: polynomial, coefficients: [0, 0, 0.5, -1]}
  initial: [{type: homogeneous, value: 0.5}]
"""


@pytest.fixture(scope="module")
def plain_run(module_program):
    return module_program.run(SMALL, ranks=2, set={"time.end": 2.25})


def test_help_and_version(program):
    text = program("--help").stdout
    for word in ["run", "check", "table", "template", "--resume", "--walltime", "--ranks", "75"]:
        assert word in text
    text = program("--version", ranks=2).stdout
    for word in ["diracsea 1.", "commit", "vector instructions", "HDF5", "FFTW "]:
        assert text.count(word) == 1


@pytest.mark.parametrize("words, cause", [
    ([], "name a command"),
    (["run", "x.yaml", "--resume", "--overwrite"], "--resume"),
    (["run", "x.yaml", "--walltime", "2h"], "H:MM:SS"),
    (["run", "x.yaml", "--point", "0"], "needs a scan"),
    (["check", "x.yaml", "--ranks", "0"], "--ranks"),
    (["run", "missing.yaml"], "missing.yaml"),
])
def test_bad_usage(program, words, cause):
    program.write_input(SMALL, "x.yaml")
    assert cause in program(*words, status=2).stderr
    assert not (program.folder / "x").exists()


def test_one_message_on_many_ranks_and_no_output(program):
    run = program.run(SMALL.replace("coupling", "cupling"), ranks=3, status=2)
    assert run.stderr.count("cupling") == 1
    assert not run.directory.exists()


def test_outputs_come_at_the_first_step_at_or_after_their_time(plain_run):
    np.testing.assert_allclose(plain_run.series["time"], [0, 0.4, 0.8, 1.2, 1.6, 2, 2.3])
    np.testing.assert_allclose(plain_run.spectra["time"], [0, 1, 2, 2.3])
    np.testing.assert_allclose([shot["time"] for shot in plain_run.snapshots], [0, 2, 2.3])


def test_series_and_snapshots_agree(plain_run):
    series, last = plain_run.series, plain_run.snapshots[-1]
    assert last["phi"].shape == (10, 6)
    assert (series["energy_total"] == series["energy_scalar"] + series["energy_fermion"]).all()
    for field, column in [("phi", "phi_mean"), ("energy_scalar", "energy_scalar"),
                          ("energy_fermion", "energy_fermion")]:
        assert last[field].mean() == pytest.approx(series[column][-1], abs=1e-12)
    assert plain_run.oscillons["position"].shape == (series["oscillon_count"].sum(), 2)


def test_every_file_names_its_versions_and_input(plain_run):
    paths = [*plain_run.directory.rglob("*.h5"), *plain_run.directory.rglob("*.hdf5")]
    assert len(paths) == 6
    for path in paths:
        with h5py.File(path, "r") as file:
            assert file.attrs["format_version"] == 3
            assert file.attrs["code_version"].startswith("1.")
            assert file["input"][()].decode() == (plain_run.directory / "input.yaml").read_text()


def test_the_log_is_plain_and_tells_what_ran(plain_run):
    assert not re.search("[\r\033]", plain_run.stdout)
    for words in ["staggered operator", "double precision", "2 ranks", "energy drift", " left",
                  "kernel", "halos", "reduction", "FFT", "I/O", "per unit of simulated time"]:
        assert words in plain_run.stdout


@pytest.mark.parametrize("launcher", [[], [MPIEXEC, "-n", "1"]])
def test_a_terminal_gets_a_bar(program, launcher):
    if launcher and b"HYDRA" in subprocess.check_output([MPIEXEC, "--version"]):
        pytest.skip("MPICH's launcher gives its ranks no terminal")
    ours, theirs = pty.openpty()
    command = [*launcher, EXECUTABLE, "run", program.write_input(SMALL), "--walltime", "0:00:02",
               "--set", "time.end=1e7", "--set", "output={series_every: 100}"]
    with subprocess.Popen(command, cwd=program.folder, stdin=subprocess.DEVNULL, stdout=theirs,
                          env={**os.environ, **MPI_ENVIRONMENT, "TERM": "xterm"}) as process:
        os.close(theirs)
        text = b""
        with contextlib.suppress(OSError):  # how a terminal ends
            while chunk := os.read(ours, 4096):
                text += chunk
    os.close(ours)
    assert process.returncode == 75
    assert b"\r\033[K[------------]" in text


def test_the_saved_input_runs_again(plain_run, program):
    again = program.run(plain_run.directory / "input.yaml", ranks=2)
    assert_same_run(again.directory, plain_run.directory)


def test_overwriting_needs_the_flag_and_spares_other_files(program):
    program("run", program.write_input(SMALL, "my run.yaml"))
    folder = program.folder / "my run"
    mine = [folder / "notes.txt", folder / "snapshots" / "best.h5", folder / "index.csv"]
    for path in mine:
        path.write_text("mine")
    before = contents(folder)
    assert "--overwrite" in program.run(SMALL, output="my run", status=2).stderr
    program.run(SMALL, "--overwrite", output="my run", set={"time.step": 5}, status=2)
    assert contents(folder) == before
    run = program.run(SMALL, "--overwrite", output="my run", set={"time.end": 1})
    assert len(list(folder.glob("snapshots/0*.h5"))) == 2 and len(run.checkpoints) == 1
    assert all(path.read_text() == "mine" for path in mine)


def test_a_users_input_in_the_output_folder_is_kept(program):
    path = program.write_input(SMALL, "input.yaml")
    program("run", path, "-o", ".")
    program("run", path, "-o", ".", "--overwrite")
    assert path.read_text() == SMALL


@pytest.mark.parametrize("every, ranks", [(1, 3), (0, None)])
def test_a_field_that_blows_up_stops_the_run(program, every, ranks):
    run = program.run(UNBOUNDED, ranks=ranks, status=1,
                      set={"output.series_every": every, "checkpoint.every": 0.1})
    assert run.stderr.count("non-finite by t = ") == 1 and "Likely cause" in run.stderr
    assert run.group("/")["finished"] == 0
    if every:
        assert len(run.series["time"]) > 2 and np.isfinite(run.series["energy_total"]).all()
    with h5py.File(run.checkpoints[-1], "r") as file:
        assert np.isfinite(file["state/phi"]).all() and np.isfinite(file["state/pi"]).all()


def test_check_counts_the_results_in_a_checkpoint(program):
    many_rows = {"time.end": 500, "output.series_every": 0.1, "output.spectra_every": 1,
                 "output.oscillon_catalogue": False}
    size, unit = re.search(r"checkpoint +(\S+) (\w+)",
                           program.check(SMALL, set=many_rows).stdout).groups()
    written = program.run(SMALL, set=many_rows).checkpoints[-1].stat().st_size
    assert float(size) * {"kB": 1e3, "MB": 1e6}[unit] == pytest.approx(written, rel=0.15)


def test_check_plans_a_run_that_no_node_could_hold(program):
    huge = {"lattice.size": [4096, 4096], "fermions.ensemble.pairs": 1000}
    text = program.check(SMALL, "--ranks", "01000", set=huge).stdout
    assert "1000 ranks" in text and "4000 members" in text
    assert re.search(r"checkpoint +1.07 TB", text)  # 16 bytes for each member and site
    assert re.search(r"memory +1\.\d+ GB per rank", text) and "per rank and step" in text
    run = program.run(SMALL, set={**huge, "fermions.ensemble.pairs": 100000}, status=2)
    assert "of memory" in run.stderr and not run.directory.exists()


@pytest.mark.parametrize("limit", [{"SLURM_MEM_PER_NODE": "50"},
                                   {"SLURM_MEM_PER_CPU": "25", "SLURM_CPUS_ON_NODE": "2"}])
def test_slurms_memory_limit_counts_all_ranks_of_a_node(program, limit):
    assert "SLURM" in program.run(SMALL, ranks=2, env=limit, status=2).stderr
    program.run(SMALL, env=limit, set=CLASSICAL)


@pytest.mark.parametrize("settings", [
    {"lattice.size": [256, 256], "fermions.ensemble.pairs": 24},
    {"lattice.size": [1536, 1024], **CLASSICAL},
])
def test_check_predicts_the_peak_memory(program, settings):
    settings = {**settings, "time.end": 0.1, "output": "{oscillon_catalogue: false}"}
    text = program.check(SMALL, set=settings).stdout
    predicted = float(re.search(r"([\d.]+) MB per rank", text)[1])
    _, status, usage = os.wait4(program.start(SMALL, set=settings).process.pid, 0)
    assert status == 0
    assert predicted * 1e6 == pytest.approx(usage.ru_maxrss * 1024, rel=0.15)


def test_table_prints_the_potential_and_the_counterterm(program):
    run = program("table", program.write_input(SMALL), "--from", -1, "--to", 2, "--points", 7)
    table = np.genfromtxt(run.stdout.splitlines(), delimiter=",", names=True)
    phi = np.linspace(-1, 2, 7)
    np.testing.assert_allclose(table["phi"], phi, atol=1e-15)
    np.testing.assert_allclose(table["potential_derivative"], phi**3 / 2 - phi / 4, atol=1e-14)
    p2 = np.add.outer(*(np.sin(np.pi * (2 * np.arange(n) + 1) / n) ** 2 for n in (10, 6)))
    slope = [np.mean(0.09 * x / np.sqrt(p2 + 0.09 * x * x)) / 4 for x in phi]
    np.testing.assert_allclose(table["counterterm_derivative"], slope, atol=1e-8)
