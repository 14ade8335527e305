"""Runs the built program as a user would, and reads what it wrote.

    def test_energy_holds(program):
        run = program.run(INPUT, ranks=2, set={"time.end": 5})
        assert np.ptp(run.series["energy_total"]) < 1e-5

The environment's DIRACSEA names the program (build/diracsea), and MPIEXEC its launcher (mpirun).
"""

import contextlib
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
import yaml

ROOT = Path(__file__).resolve().parents[2]
EXECUTABLE = Path(os.environ.get("DIRACSEA", ROOT / "build" / "diracsea")).resolve()
MPIEXEC = os.environ.get("MPIEXEC", "mpirun")
MPI_ENVIRONMENT = dict(
    line.split("=", 1)
    for line in (ROOT / "tests" / "mpi.env").read_text().splitlines()
    if not line.startswith("#")
)
TIMEOUT = 300  # seconds; only a hang takes this long


def plain(value):
    """The value without NumPy's types, tuples and paths, which YAML cannot write."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple, np.ndarray)):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        return value.item()
    return str(value) if isinstance(value, Path) else value


def set_flags(settings):
    """The --set flags for a dict of dotted keys. A string is taken as YAML text."""
    flags = []
    for key, value in (settings or {}).items():
        if not isinstance(value, str):
            as_list = yaml.safe_dump([plain(value)], default_flow_style=True, width=np.inf)
            value = as_list.strip()[1:-1]
        flags += ["--set", f"{key}={value}"]
    return flags


def read_group(path, group="/"):
    """The attributes and the datasets of one group of an HDF5 file, by name."""
    with h5py.File(path, "r") as file:
        node = file[group]
        data = {name: item[()] for name, item in node.items() if isinstance(item, h5py.Dataset)}
        return {**node.attrs, **data}


def wait_until(condition, what, timeout=TIMEOUT, pause=0.05):
    """Waits for condition() to hold, and returns its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s for {what}"
        time.sleep(pause)
    return value


class Output:
    """A run's folder. Each access reads the files afresh."""

    def __init__(self, directory):
        self.directory = directory

    def group(self, name):
        return read_group(self.directory / "results.h5", name)

    @property
    def series(self):
        return self.group("series")

    @property
    def spectra(self):
        return self.group("spectra")

    @property
    def oscillons(self):
        return self.group("oscillons")

    @property
    def snapshots(self):
        return [read_group(path) for path in sorted(self.directory.glob("snapshots/*.h5"))]

    @property
    def checkpoints(self):
        """The checkpoints' paths, sorted by name."""
        return sorted(self.directory.glob("checkpoints/*.h5"))

    def point(self, index):
        """One run of a scan."""
        return Output(self.directory / f"point-{index:04d}")


class Run(Output):
    """A started program. Its text goes to files, so that it never blocks on a full pipe."""

    def __init__(self, command, directory, log, cwd, env):
        super().__init__(directory)
        self.command = [str(word) for word in command]
        self._logs = log.with_suffix(".out"), log.with_suffix(".err")
        # Open MPI jobs that start and end together race for a shared session folder.
        self._session = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        own = {"OMPI_MCA_orte_tmpdir_base": self._session.name}
        with open(self._logs[0], "wb") as out, open(self._logs[1], "wb") as err:
            self.process = subprocess.Popen(
                self.command, cwd=cwd, env={**os.environ, **MPI_ENVIRONMENT, **own, **(env or {})},
                stdin=subprocess.DEVNULL, stdout=out, stderr=err, start_new_session=True)

    @property
    def stdout(self):
        return self._logs[0].read_text(errors="replace")

    @property
    def stderr(self):
        return self._logs[1].read_text(errors="replace")

    @property
    def status(self):
        """The exit status, or None while it runs."""
        return self.process.poll()

    def _report(self, problem):
        return f"{problem}: {' '.join(self.command)}\n{self.stdout[-3000:]}\n{self.stderr[-3000:]}"

    def wait(self, status=0, timeout=TIMEOUT):
        """Waits for the end, and checks the exit status unless `status` is None."""
        try:
            self.process.wait(timeout)
        except subprocess.TimeoutExpired:
            self.kill()
            raise AssertionError(self._report(f"no end after {timeout} s")) from None
        assert status in (None, self.status), self._report(f"status {self.status}, not {status}")
        return self

    def wait_until(self, condition, timeout=TIMEOUT):
        """Waits for condition() to hold, and fails if the program ends first."""
        wait_until(lambda: condition() or self.status is not None, "the running program", timeout)
        assert self.status is None or condition(), self._report(f"ended early with {self.status}")
        return self

    def send_signal(self, number):
        """Signals the program, or its launcher."""
        self.process.send_signal(number)

    def processes(self):
        """The ids of the launcher and its ranks: the live processes of the session we began, and
        their offspring, since MPICH gives each rank a session of its own."""
        parents, found = {}, set()
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError, ValueError):
                state, parent, _, session = stat.read_text().rpartition(")")[2].split()[:4]
                if state != "Z":
                    parents[int(stat.parent.name)] = int(parent)
                    if int(session) == self.process.pid:
                        found.add(int(stat.parent.name))
        while more := {child for child, parent in parents.items() if parent in found} - found:
            found |= more
        return sorted(found)

    def kill(self):
        """Ends the launcher and every rank with SIGKILL, as a node failure would."""
        while self.process.returncode is None and (processes := self.processes()):
            for process in processes:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(process, signal.SIGKILL)
            time.sleep(0.01)
        self.process.kill()
        self.process.wait()


class Program:
    """Starts the program in a folder of its own.

    `source` is YAML text, a dict or the Path of an input. `ranks=None` runs without a launcher.
    `output` names the run's folder; by default each run gets a new one.
    """

    def __init__(self, folder):
        self.folder = folder
        self.executable = EXECUTABLE
        self._runs = []

    def write_input(self, source, name=None):
        if isinstance(source, Path):
            return source
        if isinstance(source, dict):
            source = yaml.safe_dump(plain(source), sort_keys=False)
        path = self.folder / (name or f"input-{len(self._runs)}.yaml")
        path.write_bytes(source if isinstance(source, bytes) else source.encode())
        return path

    def _launch(self, arguments, directory, ranks, env):
        launcher = [] if ranks is None else [MPIEXEC, "-n", ranks]
        log = self.folder / f"log-{len(self._runs)}"
        run = Run([*launcher, self.executable, *arguments], directory, log, self.folder, env)
        self._runs.append(run)
        return run

    def __call__(self, *arguments, ranks=None, status=0, env=None, timeout=TIMEOUT):
        """Any command line, such as program("--version")."""
        return self._launch(arguments, self.folder, ranks, env).wait(status, timeout)

    def check(self, source, *flags, set=None, **options):
        """`diracsea check`."""
        return self("check", self.write_input(source), *set_flags(set), *flags, **options)

    def start(self, source, *flags, set=None, output=None, ranks=None, env=None):
        """`diracsea run`, in the background."""
        directory = self.folder / (output or f"run-{len(self._runs)}")
        arguments = ["run", self.write_input(source), "-o", directory, *set_flags(set), *flags]
        return self._launch(arguments, directory, ranks, env)

    def run(self, source, *flags, status=0, timeout=TIMEOUT, **options):
        """`diracsea run`, to its end. Takes the options of start()."""
        return self.start(source, *flags, **options).wait(status, timeout)

    def close(self):
        for run in self._runs:
            run.kill()
