#!/bin/bash
# A job array over the points of the input's scan. Each task requeues itself until done.
#
#   jobscripts/submit [SBATCH_OPTION...] scan INPUT [DIR] [FLAG...]
#
#SBATCH --job-name=scan
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=2
#SBATCH --time=12:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --output=scan-%A_%a.log
#SBATCH --open-mode=append

# SLURM runs a copy of this script, so ask it where the original is.
if [[ -z ${DIRACSEA_JOBSCRIPTS:-} ]]; then
  submitted=$(unset "${!SQUEUE_@}" SLURM_CLUSTERS # the user's filters could hide this job
    squeue --noheader --jobs="${SLURM_JOB_ID:?submit this with sbatch}" --format=%o)
  DIRACSEA_JOBSCRIPTS=$(dirname -- "${submitted%%.sbatch*}")
fi
# shellcheck source=jobscripts/common.sh
. "$DIRACSEA_JOBSCRIPTS/common.sh" || exit 2

[[ -n ${SLURM_ARRAY_TASK_ID:-} ]] || die "use jobscripts/submit, or give sbatch --array=0-LAST"
points=("$SLURM_ARRAY_TASK_ID")

# Where SLURM allows no task for each point, `submit` has them dealt out to TASKS tasks in turn.
if [[ ${1:-} =~ ^--deal=([0-9]+)/(.*)$ ]]; then # --deal=TASKS/POINTS
  tasks=${BASH_REMATCH[1]} list=${BASH_REMATCH[2]}
  shift
  # shellcheck source=jobscripts/array.sh
  . "$DIRACSEA_JOBSCRIPTS/array.sh"
  mapfile -t points < <(expand_points "$list" | sed -n "$((SLURM_ARRAY_TASK_ID + 1))~${tasks}p")
fi
read_arguments "$@"
run_points_until_done "${flags[@]}"
