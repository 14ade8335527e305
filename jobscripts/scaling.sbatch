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

strong_size=${STRONG_SIZE:-2048x2048} # the lattice of every strong run
weak_size=${WEAK_SIZE:-512x512}       # the lattice of the weak run on one rank
duration=${DURATION:-20}              # the simulated time of each run

# SLURM runs a copy of this script, so ask it where the original is.
if [[ -z ${DIRACSEA_JOBSCRIPTS:-} ]]; then
  submitted=$(squeue --noheader --jobs="${SLURM_JOB_ID:?submit this with sbatch}" --format=%o)
  DIRACSEA_JOBSCRIPTS=$(dirname -- "${submitted%%.sbatch*}")
fi
# shellcheck source=jobscripts/common.sh
. "$DIRACSEA_JOBSCRIPTS/common.sh" || exit 2

# Prints the weak lattice for RANKS: each prime factor multiplies the shortest axis.
weak_lattice() {
  local ranks=$1 size factor=2 axis shortest IFS=x
  read -ra size <<<"$weak_size"
  while ((ranks > 1)); do
    while ((ranks % factor)); do ((++factor)); done
    shortest=0
    for axis in "${!size[@]}"; do ((size[axis] >= size[shortest])) || shortest=$axis; done
    ((size[shortest] *= factor, ranks /= factor))
  done
  echo "${size[*]}"
}

# Runs STUDY on RANKS with LATTICE, and prints these three and the time loop's cost.
measure() {
  local name=$output/$1-$2 launch=("${launcher[@]}" -n "$2") cost=failed
  local per_node=$(((tasks + SLURM_JOB_NUM_NODES - 1) / SLURM_JOB_NUM_NODES))
  # Fill one node after another, as mpirun does by itself.
  [[ ${launcher[0]} != *srun ]] || launch+=(--nodes=$((($2 + per_node - 1) / per_node)))
  say "$1 scaling on $2 ranks, lattice $3"
  if "${launch[@]}" "$diracsea" run "$input" -o "$name" --set "lattice.size=[${3//x/, }]" \
    --set "time.end=$duration" --set checkpoint.at_end=false --set checkpoint.every=0 \
    --set output.snapshots_every=0 --set output.spectra_every=0 "${flags[@]}" \
    >"$name.log" 2>&1 </dev/null; then
    cost=$(awk '/^time loop: / {print $3}' "$name.log")
  else
    say "failed; see $name.log"
  fi
  echo "$1 $2 $3 ${cost:-failed}"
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
[[ $# -ge 2 && $1 != -* && $2 != -* ]] || output=scaling-$SLURM_JOB_ID
for size in "$strong_size" "$weak_size"; do
  [[ $size =~ ^[1-9][0-9]*(x[1-9][0-9]*){0,2}$ ]] || die "'$size' is no lattice size like 512x512"
done
[[ ! -e $output/scaling.txt ]] || die "$output already holds a study; name another folder"
mkdir -p -- "$output" || exit 1

tasks=${SLURM_NTASKS:-1}
rank_counts=()
for ((ranks = 1; ranks < tasks; ranks *= 2)); do rank_counts+=("$ranks"); done
rank_counts+=("$tasks")

set -o pipefail
{
  for ranks in "${rank_counts[@]}"; do measure strong "$ranks" "$strong_size"; done
  for ranks in "${rank_counts[@]}"; do measure weak "$ranks" "$(weak_lattice "$ranks")"; done
} | LC_ALL=C tabulate | tee "$output/scaling.txt"
