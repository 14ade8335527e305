"""A two-node SLURM cluster on this machine, and a user's folder of job scripts on it."""

import contextlib
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness import EXECUTABLE, MPI_ENVIRONMENT, ROOT, TIMEOUT, Output, Program, wait_until

SANDBOX = ROOT / "tests" / "slurm-sandbox"
ENDS = ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT")
# A job of the default partition pre-empts those in the partition `spare`.
CONFIGURATION = """
MaxArraySize=3
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
PartitionName=spare Nodes=ALL PriorityTier=0 GraceTime=120
"""


def obstacle():
    """Why the sandbox cannot run here, or None."""
    if os.geteuid() != 0:
        return "the SLURM sandbox needs root"
    for tool in ("slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare"):
        if not shutil.which(tool, path=os.environ["PATH"] + ":/usr/sbin:/sbin"):
            return f"{tool} is missing: run scripts/install-packages slurm"
    probe = ["unshare", "--net", "--pid", "--fork", "--mount-proc", "true"]
    if subprocess.run(probe, capture_output=True).returncode != 0:
        return "the SLURM sandbox needs the right to make namespaces"
    return None


class Cluster:
    def __init__(self, state):
        self.state = state

    def call(self, *command, cwd="/", env=None, status=0):
        unset = ("SLURM_", "SBATCH_", *MPI_ENVIRONMENT)
        clean = {name: value for name, value in os.environ.items() if not name.startswith(unset)}
        result = subprocess.run(
            [SANDBOX, "run", self.state, *map(str, command)], cwd=cwd,
            env={**clean, "XDG_CONFIG_HOME": self.state, **(env or {})},
            capture_output=True, text=True, timeout=TIMEOUT)
        assert status in (None, result.returncode), result.stdout + result.stderr
        return result


@contextlib.contextmanager
def running_cluster():
    # Not under tmp_path: munged wants a short path that all users can search.
    state = tempfile.mkdtemp(prefix="diracsea-", dir="/tmp")
    os.chmod(state, 0o755)
    # Takes the cluster down when its input closes, so also when the tests are killed.
    keeper = ["sh", "-c", 'read -r _; "$0" down "$1" && rm -rf "$1"', SANDBOX, state]
    with subprocess.Popen(keeper, stdin=subprocess.PIPE, start_new_session=True):
        subprocess.run([SANDBOX, "up", state], check=True, timeout=TIMEOUT,
                       env={**os.environ, "SANDBOX_CPUS": "16", "SANDBOX_CONF": CONFIGURATION})
        yield Cluster(state)


class Job:
    def __init__(self, user, number):
        self.user = user
        self.number = number
        self._hastened = 0

    def field(self, name):
        """A field of `scontrol show job`, for each task."""
        shown = self.user.cluster.call("scontrol", "show", "job", self.number).stdout
        return re.findall(rf"\b{name}=(\S+)", shown)

    @property
    def log(self):
        return "".join(path.read_text() for path in sorted(self.user.folder.glob("*.log")))

    def _report(self):
        daemons = sorted(Path(self.user.cluster.state).glob("log/slurm*.log"))
        return "\n".join([self.log, *(path.read_text()[-1500:] for path in daemons)])

    def signal(self, name, task=""):
        """Signals the batch script alone, as --signal=B:... does."""
        self.user.cluster.call("scancel", "--batch", f"--signal={name}", f"{self.number}{task}")

    def _has_ended(self):
        requeues = sum(map(int, self.field("Restarts")))
        states = self.field("JobState")
        if "PENDING" in states and requeues > self._hastened:
            # Shortens SLURM's pause. A start in the very second of the requeue would be refused.
            self._hastened = requeues
            self.user.cluster.call("scontrol", "update", f"JobId={self.number}", "StartTime=now+2",
                                   status=None)
        return all(state in ENDS for state in states)

    def wait_until(self, condition):
        wait_until(lambda: condition() or self._has_ended(), f"job {self.number}", pause=0.3)
        assert condition(), self._report()

    def wait(self, state, requeues):
        """Waits for the last end. `requeues` lists each task's count, in rising order."""
        wait_until(self._has_ended, f"job {self.number}", pause=0.5)
        assert set(self.field("JobState")) == {state}, self._report()
        assert sorted(map(int, self.field("Restarts"))) == requeues, self._report()


class User:
    """Works in a folder whose names a careless script would split, expand or run."""

    def __init__(self, cluster, parent, site=""):
        self.cluster = cluster
        self.folder = parent / "my runs"
        self.folder.mkdir()
        self.scripts = shutil.copytree(ROOT / "jobscripts", parent / "job scripts")
        self.input = self.folder / "the user's $(input) *.yaml"
        self.output = Output(self.folder / "a `run`; $HOME")
        self.configure(f"diracsea={shlex.quote(str(EXECUTABLE))}\n{site}")

    def configure(self, line):
        with open(self.scripts / "site.sh", "a") as site:
            print(line, file=site)

    def use_program(self, script):
        """Puts a shell script in the program's place, for all but the check by `submit`."""
        path = self.scripts / "stand-in"  # the sandbox loses processes with a space in their name
        path.write_text(f'#!/bin/bash\n[[ $* != *--dry-run* ]] || exit 0\n{script}\n')
        path.chmod(0o755)
        self.configure(f"diracsea={shlex.quote(str(path))}")

    def write_input(self, source):
        Program(self.folder).write_input(source, self.input.name)

    def call(self, command, source, *flags, **options):
        self.write_input(source)
        return self.cluster.call(*command, self.input.name, self.output.directory.name, *flags,
                                 cwd=self.folder, **options)

    def submit(self, job, source, *flags, options=(), env=None, plain_sbatch=False):
        has_total = any(option.startswith("--ntasks=") for option in options)
        layout = [] if has_total else ["--ntasks-per-node=1"]
        options = ["--parsable", "--job-name=test", *layout, *options]
        command = (["sbatch", *options, self.scripts / f"{job}.sbatch"] if plain_sbatch
                   else [self.scripts / "submit", *options, job])
        return Job(self, int(self.call(command, source, *flags, env=env).stdout))
