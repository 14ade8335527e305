"""Only --overwrite discards work, and a file that cannot be read now is not a damaged one."""

import shutil

import pytest

from long_runs import ENDLESS, SMALL, TINY, assert_same_run, contents, has_begun, preloading

INPUT = TINY + """scalar: {initial: [{type: wave, mode: [1], value: 1}]}
output: {snapshots_every: 1}
"""
LONGER = {"time.end": 20}


def resume(program, *flags, source=INPUT, **options):
    return program.run(source, "--resume", *flags, output="run", **options)


def assert_refused(program, cause, status=2, **options):
    """The run and the dry run both refuse, and change nothing."""
    before = contents(program.folder / "run")
    assert cause in resume(program, status=status, **options).stderr
    assert cause in resume(program, "--dry-run", status=2, **options).stderr
    assert contents(program.folder / "run") == before


@pytest.mark.parametrize("results", ["whole", "damaged", "gone"])
def test_a_finished_run_without_a_checkpoint_is_not_begun_again(program, results):
    path = resume(program, set={"checkpoint.at_end": False}).directory / "results.h5"
    if results == "damaged":
        path.write_bytes(path.read_bytes()[:-9999])
    if results == "gone":
        path.unlink()
    assert_refused(program, "no checkpoint to go on from", set=LONGER)
    assert len(program.run(INPUT, "--overwrite", set=LONGER, output="run").snapshots) == 21


def test_nor_is_a_killed_run_whose_checkpoints_were_cleared_away(program):
    settings = {**ENDLESS, "checkpoint.every": 1000}
    run = program.start(INPUT, set=settings, output="run")
    run.wait_until(lambda: len(run.checkpoints) > 1 and run.group("/")["steps"] > 0).kill()
    shutil.rmtree(run.directory / "checkpoints")
    assert_refused(program, "no checkpoint to go on from", set=settings)


def test_nor_is_a_point_of_a_scan(program):
    scan = INPUT + "scan: {seed: [1, 2]}"
    run = resume(program, source=scan)
    shutil.rmtree(run.point(1).directory / "checkpoints")
    assert_refused(program, "point-0001: its results reach t = 10", source=scan, set=LONGER)
    resume(program, "--point", 1, source=scan, set=LONGER, status=2)
    assert "3 done" in resume(program, source=scan, set={"scan.seed": [1, 2, 3]}).stdout
    assert run.point(2).series["time"][-1] == 10


def test_snapshots_past_the_end_are_kept_when_the_results_are_gone(program):
    settings = {"checkpoint.every": 4, "checkpoint.keep": 3}
    run = resume(program, set=settings)
    for path in [run.directory / "results.h5", *run.checkpoints[1:]]:
        path.unlink()
    assert_refused(program, "snapshots reach t = 10", set={**settings, "time.end": 6})
    assert len(resume(program, set=settings).snapshots) == 11


def test_a_job_killed_before_its_first_checkpoint_starts_again(program):
    run = program.start(SMALL, set=ENDLESS, output="run")
    run.wait_until(lambda: has_begun(run.directory) and run.group("/")["steps"] > 0).kill()
    reached = run.series["time"][-1]
    assert_refused(program, "past time.end", source=SMALL, set={**ENDLESS, "time.end": 0})
    (run.directory / "STOP").touch()
    assert "starts afresh" in resume(program, source=SMALL, set=ENDLESS, status=75).stdout
    assert run.series["time"][-1] == reached


@pytest.mark.parametrize("part", ["checkpoints", "snapshots"])
def test_a_link_to_a_disk_that_is_away_stops_the_run(program, part):
    scratch = program.folder / "scratch"
    scratch.mkdir()
    (program.folder / "run").mkdir()
    (program.folder / "run" / part).symlink_to(scratch)
    run = resume(program)
    away = scratch.rename(program.folder / "away")
    assert "nothing to do" in resume(program).stdout
    assert_refused(program, "is not there now", status=1, set=LONGER)
    away.rename(scratch)
    assert len(resume(program, set=LONGER).snapshots) == len(run.series["time"]) == 21


def test_results_past_the_checkpoint_stay_until_they_are_passed(program):
    early = {"checkpoint": "{every: 4, at_end: false}"}
    run = resume(program, set=early)
    assert_refused(program, "with other output", set={**LONGER, "output.snapshots_every": 0})
    (run.directory / "STOP").touch()
    assert "resuming at t = 8" in resume(program, set=LONGER, status=75).stdout
    assert len(run.series["time"]) == len(run.snapshots) == 11
    resume(program, set=LONGER)
    assert_same_run(run.directory, program.run(INPUT, set=LONGER).directory)


def failing(folder, call, name, error):
    """The environment in which `call` fails for the files whose path holds `name`."""
    return preloading(folder, """
        #define _GNU_SOURCE
        #include <dlfcn.h>
        #include <errno.h>
        #include <stdio.h>
        #include <string.h>
        static int fails(const char* call, const char* path) {
          return !strcmp(call, "%s") && strstr(path, "%s") && (errno = %s);
        }
        #define NEXT(call) ((long (*)()) dlsym(RTLD_NEXT, #call))
        #define OPEN(call) int call(const char* path, int flags, int mode) { \\
          return fails("open", path) ? -1 : NEXT(call)(path, flags, mode); }
        #define READ(call) long call(int file, void* bytes, long count, long at) { \\
          char link[99], path[999] = ""; \\
          sprintf(link, "/proc/self/fd/%%d", file); \\
          NEXT(readlink)(link, path, 998); \\
          return fails("read", path) ? -1 : NEXT(call)(file, bytes, count, at); }
        OPEN(open) OPEN(open64) READ(pread) READ(pread64)
        """ % (call, name, error))


@pytest.mark.parametrize("call, name, error, reason", [
    ("open", "step-000000000100.h5", "EACCES", "Permission denied"),
    ("read", "step-000000000100.h5", "EIO", "Input/output error"),
    ("open", "results.h5", "EMFILE", "Too many open files"),
])
def test_a_file_that_cannot_be_read_now_is_not_damaged(program, call, name, error, reason):
    resume(program, set={"checkpoint.every": 4})
    env = failing(program.folder, call, name, error)
    assert_refused(program, f"{name} now: {reason}", status=1, set=LONGER, env=env)
    assert "resuming at t = 10" in resume(program, set=LONGER).stdout


@pytest.mark.parametrize("option", ["localflock", "local_lock=all", "flock"])
def test_locks_that_hold_on_one_node_get_a_warning(program, option):
    table = program.folder / "mounts"
    table.write_text(f"a / ext4 rw 0 0\nb {program.folder.resolve()} lustre rw,{option} 0 0\n")
    env = preloading(program.folder, """
        #include <stdio.h>
        FILE* setmntent(const char* path, const char* mode) { return fopen("%s", mode); }
        """ % table)
    assert (f"mounted with `{option}`" in resume(program, env=env).stderr) == (option != "flock")


def test_a_dry_run_changes_nothing_and_tells_what_is_open(program):
    flags = ["--dry-run", "--walltime", "1:00:00"]
    assert resume(program, *flags).stdout.split() == ["open", "run"]
    assert not (program.folder / "run").exists()
    resume(program)
    assert resume(program, *flags).stdout.split() == ["open", "none"]
    assert_refused(program, "scalar.potential.mu2", set={"scalar.potential.mu2": 1})
    halves = {"parallel.domain": [2]}
    assert "parallel" in resume(program, *flags, "--ranks", 3, set=halves, status=2).stderr
    assert "already holds" in program.run(INPUT, *flags, output="run", status=2).stderr
