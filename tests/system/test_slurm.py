"""The job scripts, through real sbatch on the two nodes of tests/slurm-sandbox."""

import math
import re
import shutil

import numpy as np
import pytest
import yaml

from cluster import User, obstacle, running_cluster

pytestmark = pytest.mark.skipif(obstacle() is not None, reason=obstacle() or "")

ENDLESS = 1e6
# Holds a requeued job back until the test has made the file `go`.
GATE = """
load_modules() { until [[ ${SLURM_RESTART_COUNT:-0} == 0 || -e go ]]; do sleep 0.1; done; }
"""


def gas(end, **more):
    return {
        "lattice": {"size": [48, 40]},
        "time": {"end": end},
        "scalar": {
            "potential": {"type": "quartic", "mu2": -0.25, "lambda": 3},
            "initial": [{"type": "homogeneous", "value": "vev"},
                        {"type": "oscillons", "count": 1, "radius": 4, "speed": 0.1}],
        },
        "fermions": {"coupling": 0.25, "ensemble": {"pairs": 4}},
        "output": {"series_every": 2, "spectra_every": 20},
        **more,
    }


def assert_same_results(output, expected):
    for group in ("series", "spectra"):
        np.testing.assert_equal(output.group(group), expected.group(group))


def stop_time(job):
    """Waits for a stop with a checkpoint, and returns its simulated time."""
    job.wait_until(lambda: "requeueing" in job.log)
    return float(re.search(r"stopped at t = (\S+) on a signal", job.log)[1])


def has_begun(output):
    return lambda: (output.directory / "results.h5").exists()


@pytest.fixture(scope="module")
def cluster():
    with running_cluster() as result:
        yield result


@pytest.fixture
def user(cluster, tmp_path):
    yield User(cluster, tmp_path)
    cluster.call("scancel", "--name=test")


@pytest.fixture(scope="module", autouse=True)
def near_their_limit(cluster, tmp_path_factory):
    """Two sleeping jobs. SLURM looks at time limits only twice a minute, so they start first."""
    jobs = {}
    for name, on_signal in (("heeds", "kill $!; exit 75"), ("overruns", "")):
        user = User(cluster, tmp_path_factory.mktemp(name))
        user.use_program(f"""[[ -z $SLURM_RESTART_COUNT ]] || exit 0
                             trap '{on_signal}' USR1
                             sleep 600 & echo sleeping
                             wait""")
        job = user.submit("run", gas(1), options=[f"--job-name={name}", "--nodes=1"])
        job.wait_until(lambda: "sleeping" in job.log)
        limit = "TimeLimit=4" if on_signal else "EndTime=now+2"
        cluster.call("scontrol", "update", f"JobId={job.number}", limit)
        jobs[name] = job
    return jobs


@pytest.mark.parametrize("launcher, is_branch", [("srun --mpi=pmix", True), ("mpirun", False)])
def test_a_requeued_run_ends_as_the_unbroken_one(user, program, launcher, is_branch):
    user.configure(f"launcher=({launcher})\n{GATE}")
    flags = ["--from", program.run(gas(3), output="first").directory] if is_branch else []
    job = user.submit("oscillon-gas" if launcher == "mpirun" else "run", gas(ENDLESS), *flags,
                      plain_sbatch=launcher == "mpirun")
    job.wait_until(has_begun(user.output))
    assert job.field("NumNodes") == ["2"]
    job.signal("USR1" if launcher == "mpirun" else "HUP")

    # Only now do we know an end that lies after the signal.
    source = gas(math.ceil(stop_time(job)) + 30)
    user.write_input(source)
    unbroken = program.run(source, *flags, ranks=2)
    shutil.rmtree(program.folder / "first", ignore_errors=True)
    (user.folder / "go").touch()
    job.wait("COMPLETED", requeues=[1])
    assert "afresh" not in job.log and "refused" not in job.log
    assert_same_results(user.output, unbroken)


def test_an_array_runs_every_point_and_requeues_only_the_task_that_stopped(user, program):
    job = user.submit("scan", gas(1, scan={"time.end": [2, 4, ENDLESS]}), "--set", "seed=7")
    last = user.output.point(2)
    job.wait_until(lambda: has_begun(last)() and job.log.count("job: done") == 2)
    job.signal("USR1", task="_2")  # the last task shares its job number with the whole array
    stopped = stop_time(job)
    job.wait_until(lambda: re.search(r"\bresum\w+ .*t = ", job.log))
    (user.output.directory / "STOP").touch()
    job.wait("COMPLETED", requeues=[0, 0, 1])

    end = float(re.search(r"stopped at t = (\S+) on the STOP", job.log)[1])
    assert end >= stopped
    unbroken = program.run(gas(1, scan={"time.end": [2, 4, end + 1]}), set={"seed": 7})
    for point in range(2):
        assert_same_results(user.output.point(point), unbroken.point(point))
    for name, rows in last.series.items():
        np.testing.assert_equal(rows, unbroken.point(2).series[name][:len(rows)])


def test_a_scan_beyond_the_limit_on_arrays_runs_every_point(user, program):
    source = gas(1, scan={"seed": [1, 2, 3, 4, 5]})  # the sandbox's MaxArraySize is 3
    job = user.submit("scan", source)
    job.wait("COMPLETED", requeues=[0, 0, 0])
    assert job.log.count("job: done") == 5
    unbroken = program.run(source)
    for point in range(5):
        assert_same_results(user.output.point(point), unbroken.point(point))


def test_a_requeue_whose_answer_is_lost_counts_once(user):
    lossy = user.folder / "bin" / "scontrol"
    lossy.parent.mkdir()
    lossy.write_text('#!/bin/bash\n/usr/bin/scontrol "$@" && [[ $1 != requeue ]]\n')
    lossy.chmod(0o755)
    user.configure('PATH=$PWD/bin:$PATH')
    user.use_program("[[ $SLURM_RESTART_COUNT ]] || exit 75")
    job = user.submit("run", gas(1), options=["--nodes=1"])
    job.wait("COMPLETED", requeues=[1])
    assert "job: requeued" in job.log and "refused" not in job.log


def test_a_cancelled_job_stays_cancelled(user):
    job = user.submit("run", gas(ENDLESS))
    job.wait_until(has_begun(user.output))
    user.cluster.call("scancel", job.number)
    job.wait("CANCELLED", requeues=[0])
    assert user.output.checkpoints


@pytest.mark.parametrize("scan", [False, True])
def test_a_stop_file_ends_the_job_for_good(user, scan):
    if scan:  # the file is there before any point begins
        user.output.directory.mkdir()
        (user.output.directory / "STOP").touch()
        job = user.submit("run", gas(ENDLESS, scan={"seed": [1, 2]}))
    else:
        job = user.submit("run", gas(ENDLESS))
        job.wait_until(has_begun(user.output))
        (user.output.directory / "STOP").touch()
    job.wait("COMPLETED", requeues=[0])
    assert "stopped on request" in job.log


@pytest.mark.parametrize("script, requeues, message", [
    ("exit 1", 0, "failed with status 1"),
    ("kill -KILL $$", 1, "giving up after 2 crashes"),
    ("exit 75", 2, "giving up after 2 requeues"),
])
def test_a_failing_job_gives_up(user, script, requeues, message):
    user.configure("max_crashes=2 max_requeues=2")
    user.use_program(script)
    job = user.submit("run", gas(1), options=["--nodes=1"])
    job.wait("FAILED", requeues=[requeues])
    assert message in job.log
    assert not list(user.folder.glob(".diracsea*"))


def test_one_rank_that_crashes_does_not_leave_the_others_waiting(user):
    user.use_program("""[[ -z $SLURM_RESTART_COUNT ]] || exit 0
                        [[ $SLURM_PROCID == 0 ]] && kill -SEGV $$ || exec sleep 600""")
    job = user.submit("run", gas(1), env={"SLURM_WAIT": "1"})
    job.wait("COMPLETED", requeues=[1])
    assert "job: crashed" in job.log


def test_site_options_and_the_time_left_reach_the_job(user):
    user.configure("sbatch_options=(--account=physics '--comment=$(a);b') stripe_count=16")
    user.use_program('echo "$SLURM_CPUS_PER_TASK cpus, $DIRACSEA_IO_HINTS: $*"')
    job = user.submit("run", gas(1), options=["--nodes=1", "--time=1-02:09:00", "--export=NONE",
                                              "--cpus-per-task=2"])
    job.wait("COMPLETED", requeues=[0])
    assert job.field("Account") + job.field("Comment") == ["physics", "$(a);b"]
    assert "2 cpus, striping_factor=16: run" in job.log
    assert re.search(r"--resume --walltime 26:0\d:\d\d$", job.log, re.MULTILINE)


def test_an_error_of_srun_itself_leads_to_another_try(user):
    user.configure("[[ $SLURM_RESTART_COUNT ]] || launcher+=(--nodelist=n1,n2 --nodes=2)")
    user.use_program("")
    job = user.submit("run", gas(1), options=["--nodes=1", "--ntasks-per-node=2"])
    job.wait("COMPLETED", requeues=[1])
    assert "srun itself failed" in job.log


@pytest.mark.parametrize("launcher", ["srun --mpi=pmix", "mpirun"])
def test_a_warning_passes_a_launcher_that_is_a_script(user, launcher):
    user.configure(f"""launcher=(sh -c '{launcher} "$@"; exit $?' sh) max_requeues=0""")
    job = user.submit("run", gas(ENDLESS))
    job.wait_until(has_begun(user.output))
    job.signal("USR1")
    job.wait("FAILED", requeues=[0])
    assert job.field("ExitCode") == ["75:0"]
    assert re.search("stopped at t = .* on a signal", job.log)


@pytest.mark.parametrize("options, ranks", [
    (["--ntasks=19"], 19), (["--ntasks=1"], 1), (["--ntasks=9", "--nodes=1"], 9),
    (["--ntasks=12", "--ntasks-per-node=6"], 12)])
def test_ntasks_gives_that_many_ranks(user, options, ranks):
    user.use_program("echo a rank")
    job = user.submit("run", gas(1), options=[*options, "--export=NONE"])
    job.wait("COMPLETED", requeues=[0])
    assert job.log.count("a rank") == ranks


@pytest.mark.parametrize("plain_sbatch", [False, True])
def test_an_outer_jobs_memory_and_the_users_filters_do_no_harm(user, plain_sbatch):
    user.use_program('echo "$*"')
    env = {"SLURM_MEM_PER_NODE": "2048", "SQUEUE_ACCOUNT": "other", "SQUEUE_PARTITION": "spare"}
    job = user.submit("run", gas(1), options=["--mem-per-cpu=100"], env=env,
                      plain_sbatch=plain_sbatch)
    job.wait("COMPLETED", requeues=[0])
    assert "--walltime 1" in job.log


def test_the_scaling_study_ends_in_a_table(user):
    job = user.submit("scaling", gas(1), options=["--ntasks-per-node=2"],
                      env={"STRONG_SIZE": "48x40", "WEAK_SIZE": "32x24", "DURATION": "1"})
    job.wait("COMPLETED", requeues=[0])
    table = (user.output.directory / "scaling.txt").read_text()
    assert table in job.log
    rows = [line.split() for line in table.splitlines()[1:]]
    assert [row[:3] for row in rows] == [
        ["strong", "1", "48x40"], ["strong", "2", "48x40"], ["strong", "4", "48x40"],
        ["weak", "1", "32x24"], ["weak", "2", "32x48"], ["weak", "4", "64x48"]]
    alone = {row[0]: float(row[3]) for row in rows if row[1] == "1"}
    for study, ranks, lattice, cost, speed_up, efficiency in rows:
        log = (user.output.directory / f"{study}-{ranks}.log").read_text()
        assert lattice.replace("x", " x ") in log and f"{ranks} rank" in log
        resolved = (user.output.directory / f"{study}-{ranks}" / "input.yaml").read_text()
        count = yaml.safe_load(resolved)["scalar"]["initial"][1]["count"]
        assert count == (int(ranks) if study == "weak" else 1)
        expected = alone[study] / float(cost) / (int(ranks) if study == "strong" else 1)
        assert float(efficiency) == pytest.approx(expected, abs=0.006)
        assert float(speed_up) == pytest.approx(expected * int(ranks), abs=0.006)


def test_slurms_own_warning_leads_to_a_requeue(near_their_limit):
    job = near_their_limit["heeds"]
    job.wait("COMPLETED", requeues=[1])
    assert "asking for a checkpoint" in job.log


def test_a_job_that_overruns_its_limit_is_requeued(near_their_limit):
    job = near_their_limit["overruns"]
    job.wait_until(lambda: "job: done" in job.log)
    job.wait("COMPLETED", requeues=[1])
    assert "DUE TO TIME LIMIT" in job.log


def preempt(cluster):
    """This needs both nodes whole, so its tests come after the jobs that are near their limit."""
    cluster.call("sbatch", "--job-name=test", "--nodes=2", "--exclusive", "--output=/dev/null",
                 "--wrap=true")


def test_a_preemption_without_a_checkpoint_is_no_crash(user):
    user.configure("max_crashes=1")
    user.use_program("[[ $SLURM_RESTART_COUNT ]] || { echo sleeping; exec sleep 600; }")
    job = user.submit("run", gas(1), options=["--partition=spare"])
    job.wait_until(lambda: "sleeping" in job.log)
    preempt(user.cluster)
    job.wait("COMPLETED", requeues=[1])
    assert "pre-empted, with status" in job.log


def test_a_run_that_is_preempted_under_mpirun_goes_on(user):
    user.configure(f"launcher=(mpirun) max_crashes=1\n{GATE}")
    job = user.submit("run", gas(ENDLESS), options=["--partition=spare"])
    job.wait_until(has_begun(user.output))
    preempt(user.cluster)
    job.wait_until(lambda: "requeueing" in job.log)
    (user.output.directory / "STOP").touch()
    (user.folder / "go").touch()
    job.wait("COMPLETED", requeues=[1])
    assert "crashed" not in job.log and "stopped on request" in job.log
