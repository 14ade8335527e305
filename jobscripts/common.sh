# shellcheck shell=bash
# What the job scripts share. DIRACSEA_JOBSCRIPTS is this folder.

# Each of these asks for a checkpoint. One that comes before the program must not end the job.
warnings=(USR1 USR2 XCPU HUP)
warned=false
trap 'warned=true' "${warnings[@]}"

say() { printf '%(%F %T)T job: %s\n' -1 "$*" >&2; }
die() { say "$@"; exit 2; }

# shellcheck source=jobscripts/site.sh
. "$DIRACSEA_JOBSCRIPTS/site.sh"
own_site=${DIRACSEA_SITE:-${XDG_CONFIG_HOME:-${HOME:-}/.config}/diracsea/site.sh}
if [[ -n ${DIRACSEA_SITE:-} || -e $own_site ]]; then
  [[ -r $own_site ]] || die "cannot read the site's settings in '$own_site'"
  # shellcheck source=/dev/null
  . "$own_site"
fi
for setting in stripe_count stripe_bytes max_array_tasks; do
  [[ ${!setting:-1} =~ ^[1-9][0-9]*$ ]] ||
    die "$setting in site.sh is '${!setting}', which is no whole number from 1 up"
done
load_modules || die "load_modules in site.sh failed"

if [[ -z $diracsea ]]; then
  for diracsea in "$DIRACSEA_JOBSCRIPTS"/{../build,../../../bin}/diracsea "$(type -P diracsea)"; do
    [[ -f $diracsea ]] && break
  done
fi
command -v -- "$diracsea" >/dev/null ||
  die "cannot find the program: set diracsea in $DIRACSEA_JOBSCRIPTS/site.sh or in $own_site"

add_io_hint() {
  [[ -z $2 || ,${DIRACSEA_IO_HINTS:-} == *",$1="* ]] ||
    export DIRACSEA_IO_HINTS=${DIRACSEA_IO_HINTS:+$DIRACSEA_IO_HINTS,}$1=$2
}

# srun's status when it fails itself. Its default, 1, is also the program's status after an error.
srun_error=69

# A job that plain sbatch submitted from within another has the settings of both, and srun refuses
# those that contradict each other. Without them, srun takes what the job was given.
drop_contradictory_settings() {
  local memory=("${!SLURM_MEM_PER_@}")
  ((${#memory[@]} < 2)) || unset "${memory[@]}"
  if [[ ${SLURM_TRES_PER_TASK:-} =~ cpu[=:]([0-9]+) ]]; then
    ((BASH_REMATCH[1] == ${SLURM_CPUS_PER_TASK:-1})) || unset SLURM_TRES_PER_TASK
  fi
}

if [[ -n ${SLURM_JOB_ID:-} ]]; then
  drop_contradictory_settings
  export SLURM_EXIT_ERROR=$srun_error
  add_io_hint striping_factor "${stripe_count:-}"
  add_io_hint striping_unit "${stripe_bytes:-}"
  export SLURM_EXPORT_ENV=ALL # or after sbatch --export=NONE, srun drops the modules and the hints
  # When one rank crashes, srun would leave the others waiting for it until the time limit.
  export SLURM_WAIT=${SLURM_WAIT:-60}
  # Some versions of srun do not inherit this. mpirun's own use of srun must not see it.
  if [[ ${launcher[*]} == *srun* && -n ${SLURM_CPUS_PER_TASK:-} ]]; then
    export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK
  fi
fi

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
  names_output=false
  if (($#)) && [[ $1 != -* ]]; then
    output=$1 names_output=true
    shift
  fi
  flags=("$@")
  [[ -f $input ]] || die "there is no input file '$input'"
}

# Prints the job's ranks. Not every SLURM sets SLURM_NTASKS; its list by nodes reads 4(x2),3.
job_ranks() {
  local group groups ranks=0
  IFS=, read -ra groups <<<"${SLURM_TASKS_PER_NODE:-}"
  for group in "${groups[@]}"; do
    [[ $group =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] &&
      ((ranks += BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
  done
  ((ranks)) || ranks=$((${SLURM_JOB_NUM_NODES:-1} * ${SLURM_NTASKS_PER_NODE:-1}))
  echo "${SLURM_NTASKS:-$ranks}"
}

# shellcheck source=jobscripts/slurm.sh
. "$DIRACSEA_JOBSCRIPTS/slurm.sh"
# shellcheck source=jobscripts/launch.sh
. "$DIRACSEA_JOBSCRIPTS/launch.sh"
# shellcheck source=jobscripts/requeue.sh
. "$DIRACSEA_JOBSCRIPTS/requeue.sh"
