# shellcheck shell=bash disable=SC2154
# Keeps a job going across time limits, pre-emptions and crashes. Part of common.sh.
# Each start of the job by SLURM is a "try".

# Prints a checksum of the names of the run's checkpoints. It changes when a new one is written.
# A task of an array looks only at its own point, since other tasks write to the same DIR.
checkpoint_names() {
  local folders=("$output" "$output"/point-*) folder
  [[ -z ${point:-} ]] || folders=("$output/$(printf point-%04d "$point")")
  for folder in "${folders[@]}"; do
    printf '%s\n' "$folder"/checkpoints/*.h5
  done | grep -v '/\*\.h5$' | cksum | tr ' ' -
}

# A new checkpoint is progress, however the try that wrote it ended, and clears the count of
# crashes. Succeeds if there has been one since the last call.
note_progress() {
  local before=$checkpoints
  checkpoints=$(checkpoint_names)
  [[ $checkpoints != "$before" ]] && crashes=0
}

# What one try leaves for the next: the crashes in a row, how many of a task's points have ended and
# how many of those failed, and which checkpoints there were.
progress_file() { echo "${SLURM_SUBMIT_DIR:-.}/.diracsea-progress-$(this_job)"; }
load_progress() {
  [[ ! -f $(progress_file) ]] || read -r crashes ended failed checkpoints <"$(progress_file)"
}
save_progress() {
  ((crashes || ended)) || { drop_progress; return; }
  echo "$crashes $ended $failed $checkpoints" >"$(progress_file)"
}
drop_progress() { rm -f -- "$(progress_file)"; }

# Asks until SLURM agrees, for a busy controller does not answer at once. Sets `answer`.
# A request that timed out may have been carried out all the same.
ask_for_requeue() {
  local pause
  terminated=false
  for pause in 1 2 4 8 16 32 0; do
    answer=$(slurm scontrol requeue "$(this_job)" 2>&1) && return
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
  if is_preempted && is_requeued_on_exit; then
    requeued=true
    say "SLURM requeues a pre-empted job itself"
  elif ask_for_requeue; then
    requeued=true
    say "requeued"
  else
    say "SLURM refused to requeue (${answer:-no answer}); submit the job again to go on"
  fi
}

# Requeues unless too many tries in a row have crashed without progress. Fails in that case.
requeue_after_crash() {
  if note_progress; then
    requeue "$1, but wrote a new checkpoint"
  elif ((++crashes < max_crashes)); then
    requeue "$1"
  else
    say "$1; giving up after $crashes crashes in a row"
    return 1
  fi
}

# The trap on SIGTERM. If SLURM is ending the job, it has signalled the ranks too, and may kill this
# script before they end, so this cannot wait for them. After scancel nothing may follow, and after
# a pre-emption without grace time SLURM has requeued the job already.
on_termination() {
  trap '' TERM
  terminated=true
  case $(ask_squeue --format='%T %r') in
  *TimeLimit) requeue_after_crash "overran the time limit" ;;
  RUNNING*) # only a signal, which the ranks may not have had
    ask_for_checkpoint
    if is_preempted; then # the grace time has begun: go on as after any other warning
      terminated=false warned=true
      trap on_termination TERM
      return
    fi
    ;;
  CANCELLED*) drop_progress ;;
  esac
  terminated=true
}

# Whether the program itself ended with an error, so that another try would end in the same way.
# It then returns 1 or 2, but so may a launcher or an MPI library that could not start it.
has_failed_for_good() {
  ((status == 1 || status == 2)) || return
  ! $saw_error || return 0
  [[ $(checkpoint_names) == "$checkpoints" ]] && { ((status == 2)) || ! $saw_other_fault; }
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
  note_progress # of an earlier try that was killed before it could take note
  run_launcher "${launcher[@]}" -n "$(job_ranks)" "$diracsea" run "$input" -o "$output" \
    --resume ${walltime:+--walltime "$walltime"} "$@"
  # SLURM signals the ranks before this script, and a requeue would bring a cancelled job back.
  if ((status != 0)) && ! $terminated; then
    [[ ! $(ask_squeue --format=%T) =~ ^(CANCELLED|COMPLETING) ]] || on_termination
  fi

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
  elif has_failed_for_good; then
    say "failed with status $status, which another try would not mend"
    return
  elif $saw_stop_file; then
    say "crashed with status $status while it stopped on request"
  elif is_preempted; then
    requeue "pre-empted, with status $status"
  elif ((status == srun_error)); then
    requeue_after_crash "srun itself failed" || return 0
  else
    requeue_after_crash "crashed with status $status" || return 0
  fi
  end_job "$status"
}

begin_job() {
  terminated=false requeued=false crashes=0 ended=0 failed=0 checkpoints=
  load_progress
  trap on_termination TERM
}

# Runs `input` in `output` with the given flags, and ends the job.
run_until_done() {
  point=
  begin_job
  run_once "$@"
  end_job "$status"
}

# The same for each of `points` in turn. One that fails does not hold up the rest.
run_points_until_done() {
  begin_job
  while :; do
    point=${points[ended]}
    ((${#points[@]} == 1)) || say "point $point, number $((ended + 1)) of ${#points[@]}"
    run_once --point "$point" "$@"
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
