# shellcheck shell=bash disable=SC2154
# Asks SLURM about the running job. Part of common.sh.

# The job's name for SLURM's commands. In an array, SLURM_JOB_ID of the last task would stand for
# all the tasks.
this_job() {
  if [[ -n ${SLURM_ARRAY_JOB_ID:-} ]]; then
    echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  else
    echo "$SLURM_JOB_ID"
  fi
}

# Runs one of SLURM's commands in place of the shell, so use it only within $(...).
# The command ignores SIGTERM, which SLURM sends to every process of a job that it ends or requeues.
# It does not see the user's defaults either: a filter such as SQUEUE_ACCOUNT would hide this job.
slurm() {
  trap '' TERM "${warnings[@]}"
  unset "${!SQUEUE_@}" "${!SCONTROL_@}" SLURM_CLUSTERS SLURM_TIME_FORMAT
  exec "$@"
}
ask_squeue() { slurm squeue --noheader --states=all --jobs="$(this_job)" "$1"; }

# Prints the job's remaining time as H:MM:SS, or nothing where it has no limit.
time_left() {
  local answer seconds
  answer=$(ask_squeue --format=%L)
  if [[ $answer =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
    local part=("${BASH_REMATCH[@]}")
    seconds=$((((10#0${part[2]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))
  elif [[ -z $answer && ${SLURM_JOB_END_TIME:-} =~ ^[0-9]+$ ]]; then # the controller is busy
    seconds=$((SLURM_JOB_END_TIME - $(date +%s)))
  else
    return 0
  fi
  ((seconds > 0)) || seconds=1
  printf '%d:%02d:%02d\n' $((seconds / 3600)) $((seconds / 60 % 60)) $((seconds % 60))
}

# Whether SLURM has requeued the job since this try began.
is_requeued() {
  local shown
  shown=$(slurm scontrol show job "$(this_job)" 2>/dev/null)
  [[ $shown =~ JobState=(PENDING|REQUEUE) ]] ||
    { [[ $shown =~ Restarts=([0-9]+) ]] && ((BASH_REMATCH[1] > ${SLURM_RESTART_COUNT:-0})); }
}

# Whether the job has been pre-empted, and is in the grace time that the site allows it.
is_preempted() { [[ $(ask_squeue --Format=PreemptTime 2>/dev/null) =~ ^[0-9]{4}- ]]; }

# Whether SLURM will requeue this pre-empted job as soon as it ends. It does so from version 24.05,
# where the PreemptMode is REQUEUE. The job must then not ask for a requeue as well, or SLURM would
# still remember the pre-emption at the job's last end, and queue it once more.
is_requeued_on_exit() {
  local config mode
  config=$(slurm scontrol show config 2>/dev/null)
  [[ $config =~ SLURM_VERSION\ *=\ *([0-9]+)\.([0-9]+) ]] || return
  ((BASH_REMATCH[1] * 100 + 10#${BASH_REMATCH[2]} >= 2405)) || return
  if [[ $config == *preempt/qos* ]]; then
    mode=$(slurm sacctmgr -nP show qos "${SLURM_JOB_QOS:-}" format=PreemptMode 2>/dev/null)
    [[ $mode != cluster ]] || mode=$(grep '^PreemptMode' <<<"$config")
  else
    mode=$(slurm scontrol show partition "${SLURM_JOB_PARTITION:-}" 2>/dev/null)
    mode=$(grep -o 'PreemptMode=[^ ]*' <<<"$mode")
  fi
  [[ ${mode^^} == *REQUEUE* ]]
}
