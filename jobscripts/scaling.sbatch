#!/bin/bash
# Strong and weak scaling on 1, 2, 4, ... ranks, up to all of the job's. Ends in DIR/scaling.txt.
#
#   jobscripts/submit [SBATCH_OPTION...] scaling [INPUT [DIR]] [FLAG...]
#
#SBATCH --job-name=scaling
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --time=1:00:00
#SBATCH --no-requeue
#SBATCH --output=scaling-%j.log

# SLURM runs a copy of this script, so ask it where the original is.
if [[ -z ${DIRACSEA_JOBSCRIPTS:-} ]]; then
  submitted=$(unset "${!SQUEUE_@}" SLURM_CLUSTERS # the user's filters could hide this job
    squeue --noheader --jobs="${SLURM_JOB_ID:?submit this with sbatch}" --format=%o)
  DIRACSEA_JOBSCRIPTS=$(dirname -- "${submitted%%.sbatch*}")
fi
# shellcheck source=jobscripts/common.sh
. "$DIRACSEA_JOBSCRIPTS/common.sh" || exit 2
# shellcheck source=jobscripts/scaling.sh
. "$DIRACSEA_JOBSCRIPTS/scaling.sh"

# Sets `launch` for RANKS. They fill one node after another, as mpirun does by itself.
plan_launch() {
  local per_node=$(((tasks + SLURM_JOB_NUM_NODES - 1) / SLURM_JOB_NUM_NODES))
  launch=("${launcher[@]}" -n "$1")
  [[ ${launcher[0]} != *srun ]] || launch+=(--nodes=$((($1 + per_node - 1) / per_node)))
}

# Runs STUDY on RANKS, and prints these two, the lattice and the time loop's cost.
measure() {
  local name=$output/$1-$2 cost=failed
  plan_run "$1" "$2"
  plan_launch "$2"
  say "$1 scaling on $2 ranks, lattice $lattice"
  if "${launch[@]}" "$diracsea" run "$input" -o "$name" "${run_flags[@]}" \
    >"$name.log" 2>&1 </dev/null; then
    cost=$(awk '/^time loop: / {print $3}' "$name.log")
  else
    say "failed; see $name.log"
  fi
  echo "$1 $2 $lattice ${cost:-failed}"
}

# Each study is compared with its first run that worked: a large lattice may not fit on few ranks.
tabulate() {
  awk 'BEGIN {
         row = "%-7s %6s %16s %16s %9s %11s\n"
         printf row, "study", "ranks", "lattice", "s/unit_time", "speed-up", "efficiency"
       }
       $4 == "failed" { printf row, $1, $2, $3, $4, "-", "-"; failed = 1; next }
       !($1 in cost) { cost[$1] = $4; ranks[$1] = $2 }
       {
         more = $2 / ranks[$1]
         speed_up = cost[$1] / $4 * ($1 == "weak" ? more : 1)
         printf row, $1, $2, $3, $4, sprintf("%.2f", speed_up), sprintf("%.2f", speed_up / more)
       }
       END { exit failed }'
}

read_arguments "$@"
$names_output || output=scaling-$SLURM_JOB_ID
check_study
tasks=$(job_ranks)
plan_launch 1
read_gases "${launch[@]}" || exit
mkdir -p -- "$output" || exit 1

rank_counts=()
for ((ranks = 1; ranks < tasks; ranks *= 2)); do rank_counts+=("$ranks"); done
rank_counts+=("$tasks")

set -o pipefail
{
  for ranks in "${rank_counts[@]}"; do measure strong "$ranks"; done
  for ranks in "${rank_counts[@]}"; do measure weak "$ranks"; done
} | LC_ALL=C tabulate | tee "$output/scaling.txt"
