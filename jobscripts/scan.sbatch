#!/bin/bash
# A job array with one task for each point of the input's scan. Each requeues itself until done.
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
  submitted=$(squeue --noheader --jobs="${SLURM_JOB_ID:?submit this with sbatch}" --format=%o)
  DIRACSEA_JOBSCRIPTS=$(dirname -- "${submitted%%.sbatch*}")
fi
# shellcheck source=jobscripts/common.sh
. "$DIRACSEA_JOBSCRIPTS/common.sh" || exit 2

[[ -n ${SLURM_ARRAY_TASK_ID:-} ]] || die "use jobscripts/submit, or give sbatch --array=0-LAST"
read_arguments "$@"
run_until_done --point "$SLURM_ARRAY_TASK_ID" "${flags[@]}"
