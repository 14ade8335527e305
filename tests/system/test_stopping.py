"""Early stops, second jobs, and disks that refuse."""

import fcntl
import os
import shutil
import signal
import subprocess

import numpy as np
import pytest

from harness import EXECUTABLE, MPI_ENVIRONMENT, MPIEXEC, TIMEOUT, Output
from long_runs import ENDLESS, SMALL, assert_same_run, attribute, has_begun, preloading


def start_endless(program, ranks=None, env=None, **settings):
    run = program.start(SMALL, set={**ENDLESS, **settings}, ranks=ranks, env=env, output="endless")
    return run.wait_until(lambda: has_begun(run.directory))


def assert_goes_on_as_unbroken(program, stopped, ranks=None):
    settings = {**ENDLESS, "time.end": attribute(stopped.checkpoints[-1], "time") + 7}
    resumed = program.run(SMALL, "--resume", set=settings, ranks=ranks, output=stopped.directory)
    assert "resuming" in resumed.stdout
    assert_same_run(resumed.directory, program.run(SMALL, set=settings, ranks=ranks).directory)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGUSR2, signal.SIGXCPU])
def test_a_signal_that_comes_twice_stops_the_run(program, number):
    run = start_endless(program)
    run.send_signal(number)
    run.send_signal(number)
    assert "on a signal" in run.wait(75).stdout
    assert len(run.checkpoints) == 1 and run.group("/")["finished"] == 0


@pytest.mark.parametrize("inherited, reason",
                         [(signal.SIG_DFL, "signal"), (signal.SIG_IGN, "STOP")])
@pytest.mark.parametrize("like_ucx", [False, True])
def test_a_hang_up_stops_the_run_unless_it_is_ignored(program, inherited, reason, like_ucx):
    env = like_ucx and preloading(program.folder, """
        #define _GNU_SOURCE
        #include <dlfcn.h>
        #include <signal.h>
        static void debug(int number) {}
        __attribute__((constructor)) static void load(void) { signal(SIGHUP, debug); }
        int MPI_Init(void* count, void* words) {
          load();
          return ((int (*)(void*, void*)) dlsym(RTLD_NEXT, "MPI_Init"))(count, words);
        }""")
    ours = signal.signal(signal.SIGHUP, inherited)
    try:
        run = start_endless(program, env=env or {})
    finally:
        signal.signal(signal.SIGHUP, ours)
    run.send_signal(signal.SIGHUP)
    (run.directory / "STOP").touch()  # where both hold, the signal is named
    assert reason in run.wait(75).stdout.split("stopped at")[1].splitlines()[0]


def test_the_lock_holds_where_flock_is_local_to_a_node(program):
    run = start_endless(program)
    env = preloading(program.folder, "int flock(void) { return 0; }")
    second = program.run(SMALL, "--resume", set=ENDLESS, output=run.directory, env=env, status=1)
    assert "another job" in second.stderr


def test_the_lock_and_that_of_version_1_see_each_other(program):
    run = start_endless(program)
    with open(run.directory / ".lock") as lock:
        with pytest.raises(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        run.kill()
        fcntl.flock(lock, fcntl.LOCK_EX)
        second = program.run(SMALL, "--overwrite", output=run.directory, status=1)
    assert "another job" in second.stderr


def test_a_job_does_not_lock_itself_out_where_flock_is_a_record_lock(program):
    env = preloading(program.folder, """
        #define _GNU_SOURCE
        #include <fcntl.h>
        int flock(int file, int how) {
          struct flock lock = {how & LOCK_UN ? F_UNLCK : how & LOCK_SH ? F_RDLCK : F_WRLCK};
          return fcntl(file, F_OFD_SETLK, &lock);
        }""")
    assert "lock" not in program.run(SMALL, env=env).stderr


def test_a_signal_to_one_rank_stops_them_all(program):
    run = start_endless(program, ranks=3)
    os.kill(max(run.processes()), signal.SIGUSR1)
    assert_goes_on_as_unbroken(program, run.wait(75), ranks=3)


def test_a_signal_during_the_set_up_is_not_lost(program):
    run = program.start(SMALL, set=ENDLESS)

    def catches_signal():
        with open(f"/proc/{run.process.pid}/status") as status:
            mask = next(line for line in status if line.startswith("SigCgt")).split()[1]
        return int(mask, 16) >> (signal.SIGUSR1 - 1) & 1

    run.wait_until(catches_signal).send_signal(signal.SIGUSR1)
    assert_goes_on_as_unbroken(program, run.wait(75))


def test_a_live_run_can_be_read_keeps_others_out_and_obeys_the_stop_file(program):
    run = start_endless(program, ranks=2, **{"checkpoint.wall_minutes": 0.005})
    lengths = set()

    def has_grown():
        series = run.series
        assert len(series["energy_total"]) == len(series["time"])
        np.testing.assert_allclose(series["time"], 5 * np.arange(len(series["time"])))
        lengths.add(len(series["time"]))
        return len(lengths) > 1 and len(run.checkpoints) > 1

    for flag in ["--resume", "--overwrite"]:
        second = program.run(SMALL, flag, set=ENDLESS, output=run.directory, status=1)
        assert "another job" in second.stderr
    run.wait_until(has_grown)
    (run.directory / "STOP").touch()
    assert "STOP" in run.wait(75).stdout
    assert not (run.directory / "STOP").exists() and len(run.checkpoints) == 2
    assert attribute(run.checkpoints[-1], "steps") == run.group("/")["steps"]


def test_even_the_shortest_walltime_makes_progress(program):
    steps = []
    for _ in range(2):
        run = program.run(SMALL, "--resume", "--walltime", "0:00:01", set=ENDLESS, output="short",
                          status=75)
        assert "ahead of --walltime" in run.stdout
        steps.append(attribute(run.checkpoints[-1], "steps"))
    assert 0 < steps[0] < steps[1]
    assert_goes_on_as_unbroken(program, run)


def test_long_paths_work_on_several_ranks(program):
    run = program.run(SMALL, output="/".join(["a" * 150] * 3), ranks=2,
                      env={"DIRACSEA_RANKS_PER_WRITER": "1"})
    assert len(run.snapshots) == 3


def test_files_are_created_through_mpi_io_with_the_hints_of_the_site(program):
    env = preloading(program.folder, r"""
        #define _GNU_SOURCE
        #include <dlfcn.h>
        #include <stdio.h>
        #include <unistd.h>
        #define NEXT(call) ((int (*)()) dlsym(RTLD_NEXT, #call))
        int MPI_File_open(long ranks, char* name, int mode, long hints, void* file) {
          char value[9] = "";
          int is_set;
          NEXT(MPI_Info_get)(hints, "striping_factor", 8, value, &is_set);
          if (access(name, 0) != 0) printf("%s stripes for %s\n", value, name);
          return NEXT(MPI_File_open)(ranks, name, mode, hints, file);
        }""")
    run = program.run(SMALL, env={**env, "DIRACSEA_IO_HINTS": "cb_nodes=2, striping_factor=16"})
    assert f"16 stripes for {run.directory}/checkpoints/step-" in run.stdout
    assert "'16' is no hint" in program.run(SMALL, env={"DIRACSEA_IO_HINTS": "16"}, status=2).stderr


def test_a_folder_that_cannot_be_made_is_named(program):
    (program.folder / "file").touch()
    run = program.run(SMALL, output="file/run", ranks=4, status=1)
    assert run.stderr.count("Not a directory; name another folder with -o") == 1


def run_on_small_disk(program, options, folder, arguments, ranks, env):
    """Copies a folder to a tmpfs that only this command sees, runs there and copies it back."""
    disk = program.folder / "disk"
    disk.mkdir()
    private = ["unshare", "--mount", *([] if os.geteuid() == 0 else ["--map-root-user"])]
    if not shutil.which("unshare") or subprocess.run(
            [*private, "mount", "-t", "tmpfs", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("cannot mount a tmpfs in a private mount namespace")
    script = """options=$1 disk=$2 folder=$3; shift 3
        mount -t tmpfs tmpfs "$disk" && cp -a "$folder/." "$disk" &&
            mount -o "remount,$options" "$disk" || exit 99
        "$@" -o "$disk"; status=$?
        rm -r "$folder" && cp -a "$disk" "$folder" && exit $status"""
    command = [*private, "sh", "-c", script, "sh", options, disk, folder,
               MPIEXEC, "-n", str(ranks), EXECUTABLE, "run", *arguments]
    return subprocess.run(command, env={**os.environ, **MPI_ENVIRONMENT, **env}, timeout=TIMEOUT,
                          capture_output=True, text=True)


def empty_promises(folder):
    """The environment of a file system that grants any claim for space, and fails only later."""
    return preloading(folder, "int fallocate(void) { return 0; }")


@pytest.mark.parametrize("ranks, ranks_per_writer", [(2, 2), (4, 1)])
@pytest.mark.parametrize("victim, options, cause", [
    ("checkpoints", "size=1500k", "disk is full"),
    ("checkpoints", "size=1500k", "Is the disk full?"),
    ("snapshots", "size=1500k", "disk is full"),
    ("", "ro", "Read-only"),
])
def test_a_disk_that_refuses_spares_the_last_checkpoint(program, ranks, ranks_per_writer, victim,
                                                        options, cause):
    env = empty_promises(program.folder) if cause.endswith("?") else {}
    env["DIRACSEA_RANKS_PER_WRITER"] = str(ranks_per_writer)
    settings = {"lattice.size": [64, 62], "output.snapshots_every": 0, "checkpoint.keep": 1}
    first = program.run(SMALL, set={**settings, "time.end": 0.2})  # a checkpoint of 0.85 MB
    saved = first.checkpoints[0].read_bytes()
    arguments = [first.directory / "input.yaml", "--resume", "--set", "time.end=2"]
    if victim == "snapshots":
        arguments += ["--set", "output.snapshots_every=0.1"]
    result = run_on_small_disk(program, options, first.directory, arguments, ranks, env)
    assert result.returncode == 1, result.stderr
    error = next(line for line in result.stderr.splitlines() if line.startswith("error"))
    assert cause in error and f"disk/{victim}".rstrip("/") in error
    assert [path.read_bytes() for path in Output(first.directory).checkpoints] == [saved]
    assert not list(first.directory.rglob("*.partial*"))
