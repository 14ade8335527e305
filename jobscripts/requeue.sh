# shellcheck shell=bash disable=SC2154
# Keeps a job going across time limits and crashes. Part of common.sh.

# In an array, SLURM_JOB_ID of the last task stands for all the tasks.
this_job() {
  if [[ -n ${SLURM_ARRAY_JOB_ID:-} ]]; then
    echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  else
    echo "$SLURM_JOB_ID"
  fi
}

# SLURM sends SIGTERM to all of a job that it ends or requeues, and the answer must outlast that.
# For use within $(...) alone, whose own shell must outlast it too.
shielded() { trap '' TERM "${warnings[@]}"; exec "$@"; }
ask_slurm() { shielded squeue --noheader --states=all --jobs="$(this_job)" --format="$1"; }

# Prints the job's remaining time as H:MM:SS, or nothing where it has no limit.
time_left() {
  [[ $(ask_slurm %L) =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]] || return 0
  local part=("${BASH_REMATCH[@]}")
  printf '%d:%02d:%s\n' $((10#0${part[2]} * 24 + 10#0${part[4]})) $((10#${part[5]})) "${part[6]}" |
    sed 's/^0:00:00$/0:00:01/'
}

# What one try of a job leaves for the next: its crashes in a row, and how many of its points have
# ended and failed.
progress_file() { echo "${SLURM_SUBMIT_DIR:-.}/.diracsea-progress-$(this_job)"; }
load_progress() { [[ ! -f $(progress_file) ]] || read -r crashes ended failed <"$(progress_file)"; }
save_progress() {
  ((crashes || ended)) || { drop_progress; return; }
  echo "$crashes $ended $failed" >"$(progress_file)"
}
drop_progress() { rm -f -- "$(progress_file)"; }

# A request that timed out may have been carried out all the same.
is_requeued() {
  local shown
  shown=$(shielded scontrol show job "$(this_job)" 2>/dev/null)
  [[ $shown =~ JobState=(PENDING|REQUEUE) ]] ||
    { [[ $shown =~ Restarts=([0-9]+) ]] && ((BASH_REMATCH[1] > ${SLURM_RESTART_COUNT:-0})); }
}

# Asks until SLURM agrees, for a busy controller does not answer at once. Sets `answer`.
ask_for_requeue() {
  local pause
  terminated=false
  for pause in 1 2 4 8 16 32 0; do
    answer=$(shielded scontrol requeue "$(this_job)" 2>&1) && return
    is_requeued && return
    [[ $answer != *disabled* && $answer != *denied* ]] && ((pause)) || return
    say "no requeue yet (${answer:-no answer}); asking again in $pause s"
    $terminated || sleep "$pause"
    is_requeued && return
    # Another request would bring a cancelled job back.
    ! $terminated || { answer="the job was ended meanwhile"; return 1; }
  done
}

# Sets `requeued`. The progress is saved first, since a requeue may kill us at once.
requeue() {
  local answer
  trap 'terminated=true' TERM
  if ((${SLURM_RESTART_COUNT:-0} >= max_requeues)); then
    say "giving up after $max_requeues requeues; submit the job again to go on"
    return
  fi
  save_progress
  say "$1; requeueing"
  if ask_for_requeue; then
    requeued=true
    say "requeued"
  else
    say "SLURM refused to requeue (${answer:-no answer}); submit the job again to go on"
  fi
}

# Fails where the run is given up.
requeue_after_crash() {
  if ((++crashes < max_crashes)); then
    requeue "$1"
  else
    say "$1; giving up after $crashes crashes in a row"
    return 1
  fi
}

ask_for_checkpoint() {
  say "asking for a checkpoint"
  [[ -z ${child:-} ]] || kill -USR1 "$child" 2>/dev/null # every launcher passes this one on
}

# SLURM has signalled the ranks too, and may kill us before they end, so this cannot wait for them.
# After scancel nothing may follow, and after a pre-emption SLURM requeues the job itself.
on_termination() {
  trap '' TERM
  terminated=true
  case $(ask_slurm '%T %r') in
  *TimeLimit) requeue_after_crash "overran the time limit" ;;
  RUNNING*) ask_for_checkpoint ;; # a mere signal, which the ranks may not have had
  CANCELLED*) drop_progress ;;
  esac
  terminated=true
}

# Runs a command, passes warnings on to it, and sets status and saw_stop_file. The program removes
# the STOP file that it obeys, so only its output tells of it.
run_with_signals() {
  local child copy copier pipe
  copy=$(mktemp) || die "cannot make a temporary file"
  exec {pipe}> >(trap '' TERM INT "${warnings[@]}"; exec tee -p "$copy")
  copier=$!
  "$@" >&"$pipe" {pipe}>&- & # Bash runs no trap while a command is in the foreground
  child=$!
  trap 'warned=true; ask_for_checkpoint' "${warnings[@]}"
  while kill -0 "$child" 2>/dev/null; do wait "$child"; done
  trap 'warned=true' "${warnings[@]}"
  wait "$child"
  status=$?
  exec {pipe}>&-
  while kill -0 "$copier" 2>/dev/null; do wait "$copier"; done
  saw_stop_file=false
  grep -Eq '^(point-[0-9]+: )?stopped .*on the STOP file' "$copy" && saw_stop_file=true
  rm -f -- "$copy"
}

end_job() {
  $requeued || $terminated || drop_progress
  exit "$1"
}

# Runs `input` in `output` with the given flags. Returns if the run is done or has failed for good;
# else ends the job, requeued if there is more to do.
run_once() {
  local walltime
  walltime=$(time_left)
  ! $terminated || { say "ended by SLURM"; end_job 0; }
  run_with_signals "${launcher[@]}" -n "$(job_ranks)" "$diracsea" run "$input" -o "$output" \
    --resume ${walltime:+--walltime "$walltime"} "$@"

  if ((status == 0)); then
    say "done"
    return
  elif $terminated; then
    say "ended by SLURM"
    ((status != 75)) || status=0
  elif ((status == 75)) && $saw_stop_file; then
    say "stopped on request; submit the job again to go on"
    status=0
  elif ((status == 75)); then
    crashes=0
    requeue "stopped with a checkpoint"
  elif ((status <= 2)); then
    say "failed with status $status, which another try would not mend"
    return
  elif $saw_stop_file; then
    say "crashed with status $status while it stopped on request"
  else
    requeue_after_crash "crashed with status $status" || return 0
  fi
  end_job "$status"
}

begin_job() {
  terminated=false requeued=false crashes=0 ended=0 failed=0
  load_progress
  trap on_termination TERM
}

# Runs `input` in `output` with the given flags, and ends the job.
run_until_done() {
  begin_job
  run_once "$@"
  end_job "$status"
}

# The same for each of `points` in turn. One that fails does not hold up the rest.
run_points_until_done() {
  begin_job
  while :; do
    ((${#points[@]} == 1)) || say "point ${points[ended]}, number $((ended + 1)) of ${#points[@]}"
    run_once --point "${points[ended]}" "$@"
    ((status == 0)) || ((++failed))
    crashes=0
    ((++ended < ${#points[@]})) || break
    save_progress
    if $warned && ! $terminated; then
      requeue "warned between two points"
      end_job 75
    fi
  done
  ((${#points[@]} == 1 || failed == 0)) || { say "$failed of its points failed"; status=1; }
  end_job "$status"
}
