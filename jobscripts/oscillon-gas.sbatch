#!/bin/bash
# run.sbatch, under the name of its default input.
#
#   jobscripts/submit [SBATCH_OPTION...] oscillon-gas [INPUT [DIR]] [FLAG...]
#
#SBATCH --job-name=oscillon-gas
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --time=12:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --output=oscillon-gas-%j.log
#SBATCH --open-mode=append

# SLURM runs a copy of this script, so ask it where the original is.
if [[ -z ${DIRACSEA_JOBSCRIPTS:-} ]]; then
  submitted=$(unset "${!SQUEUE_@}" SLURM_CLUSTERS # the user's filters could hide this job
    squeue --noheader --jobs="${SLURM_JOB_ID:?submit this with sbatch}" --format=%o)
  DIRACSEA_JOBSCRIPTS=$(dirname -- "${submitted%%.sbatch*}")
fi
# shellcheck source=jobscripts/common.sh
. "$DIRACSEA_JOBSCRIPTS/common.sh" || exit 2

read_arguments "$@"
run_until_done "${flags[@]}"
