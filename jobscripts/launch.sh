# shellcheck shell=bash disable=SC2034,SC2154
# Runs the program under its launcher, passes signals on, and finds out how it ended.
# Part of common.sh.

# Whether a process has a use for SIGUSR1: it catches the signal or, like srun, blocks it and waits
# for it. A Bash script with a trap on EXIT catches every fatal signal only to clean up and die.
# Such a script is recognised by SIGVTALRM, which no launcher catches.
accepts_usr1() {
  local status usr1=$((1 << ($(kill -l USR1) - 1))) vtalrm=$((1 << ($(kill -l VTALRM) - 1)))
  status=$(cat "/proc/$1/status" 2>/dev/null)
  [[ $status =~ SigBlk:.([0-9a-f]+).*SigCgt:.([0-9a-f]+) ]] || return
  local blocked=$((16#${BASH_REMATCH[1]: -8})) caught=$((16#${BASH_REMATCH[2]: -8}))
  (((blocked | caught) & usr1 && !(caught & vtalrm)))
}

children_of() { grep -lsx "PPid:.$1" /proc/[0-9]*/status | cut -d / -f 3; }

# Sends SIGUSR1 to a process or, where that would kill it, to its nearest descendants that accept
# the signal. A launcher may be a shell script round the real one, as Intel MPI's mpirun is.
# Fails if no process accepts the signal yet.
send_usr1() {
  local process result=1
  if accepts_usr1 "$1"; then
    kill -USR1 "$1" 2>/dev/null
    return
  fi
  for process in $(children_of "$1"); do send_usr1 "$process" && result=0; done
  return $result
}

# For use in a trap. `run_launcher` sends the signal.
ask_for_checkpoint() {
  say "asking for a checkpoint"
  wants_checkpoint=true
}

# Passes its input on and appends it to a file, whatever signals the job gets meanwhile.
copy_to() { trap '' TERM INT "${warnings[@]}"; exec tee -a -p "$1"; }

wait_for_end() { while kill -0 "$1" 2>/dev/null; do wait "$1"; done; }

# Runs the launcher's command line, and sets what `read_outcome` lists.
run_launcher() {
  local copies out err out_copier err_copier child
  copies=$(mktemp -d) || die "cannot make a temporary folder"
  exec {out}> >(copy_to "$copies/out")
  out_copier=$!
  exec {err}> >(copy_to "$copies/err" >&2)
  err_copier=$!
  wants_checkpoint=$terminated
  trap 'warned=true; ask_for_checkpoint' "${warnings[@]}"
  "$@" 1>&"$out" 2>&"$err" {out}>&- {err}>&- & # Bash runs no trap during a foreground command
  child=$!
  while kill -0 "$child" 2>/dev/null; do
    if ! $wants_checkpoint; then
      wait "$child"
    elif send_usr1 "$child"; then
      wants_checkpoint=false
    else
      sleep 1
    fi
  done
  trap 'warned=true' "${warnings[@]}"
  wait "$child"
  status=$?
  exec {out}>&- {err}>&-
  wait_for_end "$out_copier"
  wait_for_end "$err_copier"
  read_outcome "$copies/out" "$copies/err"
  rm -rf -- "$copies"
}

# A launcher's exit status need not be the program's, so read what the program printed. Sets:
#   status           to 75 if the program stopped in good order, whatever the launcher returned
#   saw_stop_file    whether it obeyed a STOP file, which it has removed by now
#   saw_error        whether it reported an error of its own
#   saw_other_fault  whether anything else complained, such as the launcher or the MPI library
read_outcome() {
  local prefix='^ *([0-9]+: )?(point-[0-9]+: )?' # of srun --label, and of a scan
  saw_stop_file=false saw_error=false saw_other_fault=false
  grep -Eq "${prefix}stopped (the scan|at t = .*; go on with --resume)" "$1" && status=75
  grep -Eq "${prefix}stopped .*on the STOP file" "$1" && saw_stop_file=true
  grep -Eq "${prefix}error: " "$2" && saw_error=true
  grep -Evq "${prefix}(warning|error): |^srun: .*Exited with exit code" "$2" && saw_other_fault=true
}
