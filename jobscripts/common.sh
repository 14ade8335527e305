# shellcheck shell=bash
# What the job scripts share. DIRACSEA_JOBSCRIPTS is this folder.

trap : USR1 # a warning that comes before the program starts must not end the job

say() { printf '%(%F %T)T job: %s\n' -1 "$*" >&2; }
die() { say "$@"; exit 2; }

# shellcheck source=jobscripts/site.sh
. "$DIRACSEA_JOBSCRIPTS/site.sh"
load_modules || die "load_modules in site.sh failed"

if [[ -z $diracsea ]]; then
  for diracsea in "$DIRACSEA_JOBSCRIPTS"/{../build,../../../bin}/diracsea "$(type -P diracsea)"; do
    [[ -f $diracsea ]] && break
  done
fi
command -v -- "$diracsea" >/dev/null ||
  die "cannot find the program: set diracsea in $DIRACSEA_JOBSCRIPTS/site.sh"

# Sets input, output and flags from a job's arguments: [INPUT [DIR]] [FLAG...].
# shellcheck disable=SC2034
read_arguments() {
  input=$DIRACSEA_JOBSCRIPTS/../input/oscillon-gas.yaml
  if (($#)) && [[ $1 != -* ]]; then
    input=$1
    shift
  fi
  output=$(basename -- "$input")
  output=${output%.*}
  if (($#)) && [[ $1 != -* ]]; then
    output=$1
    shift
  fi
  flags=("$@")
  [[ -f $input ]] || die "there is no input file '$input'"
}

# In an array, SLURM_JOB_ID of the last task stands for all the tasks.
this_job() {
  if [[ -n ${SLURM_ARRAY_JOB_ID:-} ]]; then
    echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  else
    echo "$SLURM_JOB_ID"
  fi
}

ask_slurm() { squeue --noheader --states=all --jobs="$(this_job)" --format="$1"; }

# Prints the job's remaining time as H:MM:SS, or nothing where it has no limit.
time_left() {
  [[ $(ask_slurm %L) =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]] || return 0
  local part=("${BASH_REMATCH[@]}")
  printf '%d:%02d:%s\n' $((10#0${part[2]} * 24 + 10#0${part[4]})) $((10#${part[5]})) "${part[6]}"
}

requeue() {
  if ((${SLURM_RESTART_COUNT:-0} >= max_requeues)); then
    say "giving up after $max_requeues requeues; submit the job again to go on"
  else
    say "$1; requeueing"
    scontrol requeue "$(this_job)" || say "SLURM refused; submit the job again to go on"
  fi
}

# The count of crashes in a row passes from one try to the next in crash_file.
requeue_after_crash() {
  if ((++crashes < max_crashes)); then
    echo "$crashes" >"$crash_file"
    requeue "$1"
  else
    say "$1; giving up after $crashes crashes in a row"
  fi
}

# SLURM has signalled the ranks too, and may kill us before they end, so this cannot wait for them.
# After scancel nothing may follow, and after a pre-emption SLURM requeues the job itself.
on_termination() {
  trap '' TERM
  terminated=true
  [[ $(ask_slurm %r) != TimeLimit ]] || requeue_after_crash "overran the time limit"
}

# Runs a command, passes SIGUSR1 on to it, and sets status and saw_stop_file. The program removes
# the STOP file that it obeys, so only its output tells of it.
run_with_signals() {
  local child copy copier pipe
  copy=$(mktemp) || die "cannot make a temporary file"
  exec {pipe}> >(trap '' TERM; exec tee -p "$copy")
  copier=$!
  "$@" >&"$pipe" {pipe}>&- & # Bash runs no trap while a command is in the foreground
  child=$!
  trap 'say "asking for a checkpoint"; kill -USR1 "$child" 2>/dev/null' USR1
  while kill -0 "$child" 2>/dev/null; do wait "$child"; done
  trap '' USR1
  wait "$child"
  status=$?
  exec {pipe}>&-
  wait "$copier"
  saw_stop_file=false
  grep -Eq '^(point-[0-9]+: )?stopped .*on the STOP file' "$copy" && saw_stop_file=true
  rm -f -- "$copy"
}

# Runs `input` in `output` with the given flags, and ends the job, requeued if there is more to do.
run_until_done() {
  local walltime terminated=false crashes=0 crash_file
  crash_file=${SLURM_SUBMIT_DIR:-.}/.diracsea-crashes-$(this_job)
  [[ ! -f $crash_file ]] || { read -r crashes <"$crash_file"; rm -f -- "$crash_file"; }
  walltime=$(time_left)
  trap on_termination TERM
  run_with_signals "${launcher[@]}" -n "${SLURM_NTASKS:-1}" "$diracsea" run "$input" -o "$output" \
    --resume ${walltime:+--walltime "$walltime"} "$@"

  if ((status == 0)); then
    say "done"
  elif $terminated; then
    say "ended by SLURM"
  elif $saw_stop_file; then
    say "stopped on request; submit the job again to go on"
  elif ((status == 75)); then
    requeue "stopped with a checkpoint"
  elif ((status <= 2)); then
    say "failed with status $status, which another try would not mend"
  else
    requeue_after_crash "crashed with status $status"
  fi
  exit "$status"
}
