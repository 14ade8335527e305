"""The job scripts against stand-ins for SLURM's commands, which can misbehave on demand."""

import os
import shlex
import signal
import subprocess
import time

import pytest
import yaml

from harness import EXECUTABLE, MPI_ENVIRONMENT, ROOT, TIMEOUT, wait_until

SCRIPTS = ROOT / "jobscripts"
SMALL = {"lattice": {"size": [8, 6]}, "time": {"end": 1}}
STAND_INS = {
    "sbatch": "", "sleep": "",
    "srun": 'shift 2; [[ $1 != --nodes=* ]] || shift; exec "$@"',
    "squeue": '[[ $* == *%L* ]] && echo 1:00:00 || echo "${STATE:-RUNNING} None"',
    "scontrol": 'echo "MaxArraySize   = 1001"',
}


class Site:
    """A user's folder. Each stand-in lists its calls in NAME.calls."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "bin").mkdir()
        for name, script in STAND_INS.items():
            self.command(name, script)
        self.configure(f"diracsea={shlex.quote(str(EXECUTABLE))} launcher=(srun)")
        self.write(SMALL)

    def command(self, name, script):
        path = self.folder / "bin" / name
        path.write_text(f'#!/bin/bash\necho "$*" >>{name}.calls\n{script}\n')
        path.chmod(0o755)

    def use_program(self, script):
        self.command("program", script)
        self.configure("diracsea=program")

    def calls(self, name):
        path = self.folder / f"{name}.calls"
        return path.read_text().splitlines() if path.exists() else []

    def configure(self, line):
        (self.folder / "diracsea").mkdir(exist_ok=True)
        with open(self.folder / "diracsea" / "site.sh", "a") as site:
            print(line, file=site)

    def write(self, source):
        (self.folder / "in.yaml").write_text(yaml.safe_dump(source))

    def start(self, *command, **env):
        clean = {name: value for name, value in os.environ.items()
                 if not name.startswith(("SLURM_", "SRUN_", "DIRACSEA_"))}
        clean |= {"PATH": f"{self.folder}/bin:{clean['PATH']}", "XDG_CONFIG_HOME": str(self.folder)}
        return subprocess.Popen(command, cwd=self.folder, env=clean | MPI_ENVIRONMENT | env,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                                start_new_session=True)

    def start_job(self, name, *arguments, **env):
        job = {"DIRACSEA_JOBSCRIPTS": str(SCRIPTS), "SLURM_JOB_ID": "7", "SLURM_JOB_NUM_NODES": "1"}
        return self.start("bash", SCRIPTS / f"{name}.sbatch", *arguments, **job | env)

    def job(self, name, *arguments, status=0, **env):
        return text_of(self.start_job(name, *arguments, **env), status)

    def submit(self, words, status=0, **env):
        return text_of(self.start(SCRIPTS / "submit", *shlex.split(words), **env), status)


def text_of(process, status):
    text = process.communicate(timeout=TIMEOUT)[0]
    assert process.returncode == status, text
    return text


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.mark.parametrize("words, message", [
    ("run in.yaml --set fermions.cupling=1", "cupling"),
    ("oscillon-gas in.yaml --sett seed=2", "--sett"),
    ("run in.yaml --overwrite", "--overwrite"),
    ("run in.yaml --walltime=5", "--time"),
    ("run in.yaml -oout", "without -o"),
    ("run in.yaml --point 0", "needs a scan"),
    ("--nodes=3 run in.yaml --set 'parallel={domain: [2, 4], ensemble: 1}'", "12 ranks"),
    ("--chdir=bin run in.yaml", "no input file"),
    ("scan in.yaml", "found no scan"),
    ("--array=1-2 scan in.yaml --set 'scan.seed=[1, 2]'", "the point 2"),
    ("scan in.yaml --set 'scan.seed=[1, 2]' --set 'parallel={domain: [1, 1], ensemble: 1}'",
     "2 ranks"),
    ("scan in.yaml --set 'scan={parallel.ensemble: [2, 1]}' --set 'parallel.domain=[1, 1]'",
     "2 ranks"),
    ("run in.yaml in.yaml/o", "could not write"),
    ("--array=all scan in.yaml --set 'scan.seed=[1, 2]'", "no list"),
    ("scaling in.yaml --resum", "--resum"),
    ("scaling in.yaml --set 'scan.seed=[1, 2]'", "takes no scan"),
])
def test_a_mistake_is_refused_before_the_queue(site, words, message):
    assert message in site.submit(words, status=2)
    assert not site.calls("sbatch")


def test_a_folder_of_other_physics_is_refused_before_the_queue(site):
    site.job("run", "in.yaml", "out")
    assert "seed" in site.submit("run in.yaml out --set seed=5", status=2)
    assert not site.calls("sbatch")
    site.submit("run in.yaml out --set time.end=2")
    site.submit("run in.yaml new --set 'parallel={domain: [2, 4], ensemble: 1}'")
    assert len(site.calls("sbatch")) == 2 and not (site.folder / "new").exists()


def test_the_jobs_branch_from_a_run(site):
    assert "no run or checkpoint" in site.submit("run in.yaml --from first", status=2)
    site.job("run", "in.yaml", "first")
    assert "is not after" in site.submit("run in.yaml --from first", status=2)
    site.write(SMALL | {"time": {"end": 2}, "scan": {"fermions.coupling": [0.1, 0.2]}})
    site.submit("scan in.yaml --from first")
    assert site.calls("sbatch") == [f"--array=0-1 {SCRIPTS}/scan.sbatch in.yaml --from first"]
    assert "from 1 to 2" in site.job("scan", "in.yaml", "--from", "first", SLURM_ARRAY_JOB_ID="5",
                                     SLURM_ARRAY_TASK_ID="1")


def test_a_login_node_without_mpi_still_submits(site):
    site.use_program("exit 1")
    assert "could not check" in site.submit("run in.yaml")
    assert "--array=0-LAST" in site.submit("scan in.yaml", status=2)
    site.submit("--array=0-4 scan in.yaml")
    assert len(site.calls("sbatch")) == 2


def test_only_the_open_points_are_submitted(site):
    site.write(SMALL | {"scan": {"seed": [1, 2]}})
    site.job("run", "in.yaml")
    assert "nothing is submitted" in site.submit("scan in.yaml")
    site.write(SMALL | {"scan": {"seed": [3, 1, 2, 4]}})
    site.submit("scan in.yaml")
    assert site.calls("sbatch") == [f"--array=2-3 {SCRIPTS}/scan.sbatch in.yaml"]


@pytest.mark.parametrize("options, limits, array, deal", [
    ("", "MaxArraySize = 9000", "0-3,7-4999", ""),
    ("--array=0-12:3%2", "", "0,3,9,12%2", ""),
    ("", "MaxArraySize = 1001", "0-1000", "--deal=1001/0-3,7-4999 "),
    ("--array=%5", "MaxArraySize = 9000 Parameters = a,max_array_tasks=50", "0-49%5",
     "--deal=50/0-3,7-4999 "),
    ("-a1001,2000", "", "0-1", "--deal=2/1001,2000 "),
])
def test_an_array_fits_the_site(site, options, limits, array, deal):
    site.use_program("echo 'points   5000'; echo 'open   0-3,7-4999'")
    site.command("scontrol", f"echo '{limits}'")
    site.submit(f"{options} scan in.yaml")
    assert site.calls("sbatch")[0].endswith(f"--array={array} {SCRIPTS}/scan.sbatch {deal}in.yaml")


def test_a_task_of_several_points_passes_failures_and_goes_on_after_a_requeue(site):
    site.use_program("""case ${*: -1} in 1) exit 1;; 6) kill -KILL $$;;
                        9) [[ $SLURM_RESTART_COUNT == 2 ]] || exit 75;; esac""")
    task = {"SLURM_ARRAY_JOB_ID": "5", "SLURM_ARRAY_TASK_ID": "1"}
    site.configure("max_crashes=2")
    for restarts, status in enumerate([137, 75, 1]):
        log = site.job("scan", "--deal=3/0-2,5-13", "in.yaml", status=status, **task,
                       SLURM_RESTART_COUNT=str(restarts))
    assert [int(call.split()[-1]) for call in site.calls("program")] == [1, 6, 6, 9, 9, 12]
    assert "2 of its points failed" in log
    assert site.calls("scontrol") == ["requeue 5_1"] * 2
    assert not list(site.folder.glob(".diracsea*"))


@pytest.mark.parametrize("env, ranks", [
    ({"SLURM_TASKS_PER_NODE": "4(x2),3"}, 11), ({"SLURM_NTASKS": "5"}, 5),
    ({"SLURM_NTASKS_PER_NODE": "4", "SLURM_JOB_NUM_NODES": "3"}, 12)])
def test_the_job_starts_all_its_ranks(site, env, ranks):
    site.use_program('echo "cpus: $SRUN_CPUS_PER_TASK, wait: $SLURM_WAIT"')
    log = site.job("oscillon-gas", "in.yaml", **env, SLURM_CPUS_PER_TASK="2")
    assert "cpus: 2, wait: 60" in log
    assert site.calls("srun")[0].startswith(f"-n {ranks} ")


@pytest.mark.parametrize("name, requeues", [
    ("USR1", 1), ("USR2", 1), ("XCPU", 1), ("HUP", 1), ("TERM", 0)])
def test_a_signal_to_the_job_asks_for_a_checkpoint(site, name, requeues):
    site.use_program("trap 'exit 75' USR1; touch ready; for _ in {1..999}; do /bin/sleep .02; done")
    job = site.start_job("run", "in.yaml")
    wait_until((site.folder / "ready").exists, "the program")
    job.send_signal(getattr(signal, f"SIG{name}"))
    assert "asking for a checkpoint" in text_of(job, status=75 if requeues else 0)
    assert site.calls("scontrol") == ["requeue 7"] * requeues


TIMES_OUT = "echo Socket timed out; exit 1"


@pytest.mark.parametrize("on_requeue, shown, requests, report", [
    (f"(($(grep -c requeue scontrol.calls) > 2)) || {{ {TIMES_OUT}; }}", "", 3, "job: requeued"),
    (TIMES_OUT, "JobState=COMPLETING Restarts=1", 1, "job: requeued"),
    ("kill -TERM 0; /bin/sleep 0.1", "", 1, "job: requeued"),
    (TIMES_OUT, "JobState=RUNNING Restarts=0", 7, "refused to requeue (Socket timed out)"),
    ("echo Operation is presently disabled; exit 1", "", 1, "presently disabled"),
    (f"kill -TERM 0; {TIMES_OUT}", "JobState=CANCELLED Restarts=0", 1, "ended meanwhile"),
], ids=["busy", "answer-lost", "own-sigterm", "down", "disabled", "cancelled"])
def test_a_requeue_is_retried_and_reported_truly(site, on_requeue, shown, requests, report):
    site.use_program("exit 75")
    site.command("scontrol", f"[[ $1 == requeue ]] || {{ echo {shown}; exit; }}\n{on_requeue}")
    log = site.job("run", "in.yaml", status=75)
    assert report in log.splitlines()[-1]
    assert site.calls("scontrol").count("requeue 7") == requests


def test_a_scaling_study_keeps_the_density_of_oscillons(site):
    gas = {"type": "oscillons", "radius": 2}
    site.write({"lattice": {"size": [64, 64]}, "time": {"end": 1}, "scalar": {
        "potential": {"type": "quartic", "mu2": -0.25, "lambda": 3},
        "initial": [{"type": "homogeneous", "value": "vev"}, gas | {"positions": [[5, 5]]},
                    gas | {"count": 2}]}})
    site.job("scaling", "in.yaml", "out", "--set", "scalar.initial.2.count=4", SLURM_NTASKS="3",
             STRONG_SIZE="96x64", WEAK_SIZE="64x32", DURATION="0.5")
    for name, count in {"strong-1": 6, "strong-3": 6, "weak-1": 2, "weak-3": 6}.items():
        run = yaml.safe_load((site.folder / "out" / name / "input.yaml").read_text())
        assert [term.get("count") for term in run["scalar"]["initial"]] == [None, 0, count]


def run_tries(site, statuses, *arguments, name="run", **env):
    """Starts the job as SLURM would after each requeue, and returns the last log."""
    for restarts, status in enumerate(statuses):
        log = site.job(name, *arguments, status=status, SLURM_RESTART_COUNT=str(restarts), **env)
    return log


def count_requeues(site):
    return sum(call.startswith("requeue") for call in site.calls("scontrol"))


NEW_CHECKPOINT = "mkdir -p {0}/checkpoints; touch {0}/checkpoints/step-$SLURM_RESTART_COUNT.h5"


@pytest.mark.parametrize("script, status, is_retried", [
    ("exit $SLURM_EXIT_ERROR", 69, True),
    ("echo 'srun: fatal: no plugin' >&2; exit 1", 1, True),
    ("echo 'ORTE was unable to reliably start one or more daemons.' >&2; exit 1", 1, True),
    (NEW_CHECKPOINT.format("in") + "; exit 1", 1, True),
    ("echo 'srun: error: n1: task 0: Exited with exit code 1' >&2; exit 1", 1, False),
    (NEW_CHECKPOINT.format("in") + "; printf 'error: NaN\\nmpirun: 1\\n' >&2; exit 1", 1, False),
], ids=["srun", "srun-fatal", "mpirun", "progress", "silent-program", "program"])
def test_only_the_programs_own_error_ends_the_job(site, script, status, is_retried):
    site.command("srun", script)
    run_tries(site, [status], "in.yaml")
    assert count_requeues(site) == is_retried


def test_the_real_programs_error_is_recognised(site):
    site.command("srun", 'shift 2; "$@"; status=$?; echo "a rank failed" >&2; exit $status')
    site.write(SMALL | {"time": {"end": 100}, "scalar": {
        "potential": {"formula": "-phi^4"}, "initial": [{"type": "homogeneous", "value": 1}]}})
    assert "another try would not mend" in site.job("run", "in.yaml", status=1)


@pytest.mark.parametrize("name, folder, is_progress", [
    ("run", "in", True), ("run", "in/point-0003", True),
    ("scan", "in/point-0001", True), ("scan", "in/point-0003", False)])
def test_a_new_checkpoint_is_progress_whatever_the_status(site, name, folder, is_progress):
    site.configure("max_crashes=2")
    site.use_program(NEW_CHECKPOINT.format(folder) + "; exit 205")
    run_tries(site, [205] * (4 if is_progress else 2), "in.yaml", name=name,
              SLURM_ARRAY_JOB_ID="5", SLURM_ARRAY_TASK_ID="1")
    assert count_requeues(site) == (4 if is_progress else 1)


def test_the_checkpoint_of_a_killed_try_clears_the_count_of_crashes(site):
    site.configure("max_crashes=2")
    site.use_program(f"[[ $SLURM_RESTART_COUNT != 1 ]] || {{ {NEW_CHECKPOINT.format('in')}; "
                     "kill -KILL $PPID; }; exit 139")
    assert "after 2 crashes" in run_tries(site, [139, -9, 139, 139], "in.yaml")
    assert count_requeues(site) == 2


@pytest.mark.parametrize("script", [
    'srun "$@"; exit $?', 'trap "echo clean" EXIT; srun "$@"', 'srun "$@" | cat',
    'sh -c \'srun "$@"; exit $?\' sh "$@"; exit $?', 'srun "$@"; exit 205',
    'timeout 200 srun "$@"; exit $?',
], ids=["plain", "exit-trap", "pipe", "nested", "other-status", "timeout"])
def test_a_warning_reaches_the_program_through_a_launcher_that_is_a_script(site, script):
    site.command("mpirun", script)
    site.configure("launcher=(mpirun)")
    site.write(SMALL | {"time": {"end": 1e9}, "output": {"series_every": 1e5, "spectra_every": 0}})
    job = site.start_job("run", "in.yaml")
    wait_until((site.folder / "in" / "results.h5").exists, "the program")
    job.send_signal(signal.SIGUSR1)
    assert "job: stopped with a checkpoint" in text_of(job, status=75)
    assert count_requeues(site) == 1


def test_a_warning_waits_until_the_program_can_take_it(site):
    site.use_program("""kill -USR1 $PPID; until [[ -e sleep.calls ]]; do /bin/sleep .02; done
                        trap 'exit 75' USR1; for _ in {1..999}; do /bin/sleep .02; done""")
    assert "stopped with a checkpoint" in site.job("run", "in.yaml", status=75)


PREEMPTED = "case $* in *Preempt*) echo 2026-01-02T03:04:05;; *%T*) echo RUNNING None;; esac"


@pytest.mark.parametrize("version, kind, mode, requests", [
    ("23.11.4", "partition_prio", "REQUEUE", 1), ("24.05.0", "partition_prio", "REQUEUE", 0),
    ("25.05.1", "partition_prio", "CANCEL", 1), ("25.05.1", "qos", "requeue", 0),
    ("25.05.1", "qos", "cancel", 1), ("25.05.1", "qos", "cluster", 0)])
def test_a_preempted_job_is_requeued_once_and_has_not_crashed(site, version, kind, mode, requests):
    site.configure("max_crashes=1")
    site.use_program("exit 205")
    site.command("squeue", PREEMPTED)
    site.command("sacctmgr", f"echo {mode}")
    site.command("scontrol", f"""case $2 in partition) echo OverTimeLimit=NONE PreemptMode={mode};;
        config) printf '%s\\n' 'PreemptMode = REQUEUE' 'PreemptType = preempt/{kind}' \\
                               'SLURM_VERSION = {version}';; esac""")
    assert "pre-empted, with status 205; requeueing" in site.job("run", "in.yaml", status=205)
    assert count_requeues(site) == requests


def test_sigterm_in_the_grace_time_leads_to_a_requeue(site):
    site.command("squeue", PREEMPTED)
    site.use_program("trap 'exit 75' USR1; kill $PPID; for _ in {1..999}; do /bin/sleep .02; done")
    site.job("run", "in.yaml", status=75)
    assert count_requeues(site) == 1


def test_a_cancelled_job_is_not_requeued_when_its_ranks_end_first(site):
    site.use_program("exit 143")
    assert "ended by SLURM" in site.job("run", "in.yaml", status=143, STATE="CANCELLED")
    assert count_requeues(site) == 0


def test_the_time_left_is_known_when_squeue_does_not_answer(site):
    site.command("squeue", "exit 1")
    site.use_program("")
    site.job("run", "in.yaml", SLURM_JOB_END_TIME=str(int(time.time()) + 9000))
    assert "--walltime 2:" in site.calls("program")[0]


def test_a_job_inherits_nothing_of_the_job_that_submits_it(site):
    outer = ["SLURM_JOB_ID", "SLURM_MEM_PER_NODE", "SLURM_MEM_PER_GPU", "SLURM_TRES_PER_TASK",
             "SLURM_NPROCS", "SLURM_NTASKS_PER_NODE", "SLURM_CPU_BIND", "SLURM_STEP_ID",
             "PMIX_RANK"]
    own = ["SLURM_CONF", "SLURM_MPI_TYPE", "PMIX_MCA_gds"]
    site.use_program("")
    site.command("sbatch", "compgen -e")
    passed = site.submit("run in.yaml", **dict.fromkeys(outer + own, "1")).split()
    assert set(passed) & {*outer, *own} == set(own)
