# shellcheck shell=bash
# Lists of a scan's points, written as for sbatch --array: 0-3,7,10-20:5.

is_point_list() {
  local range='[0-9]{1,9}(-[0-9]{1,9}(:[1-9][0-9]{0,8})?)?'
  [[ $1 =~ ^$range(,$range)*$ ]]
}

# Prints the numbers of a list, one on each line.
expand_points() {
  tr , '\n' <<<"$1" |
    awk -F '[-:]' '{ for (n = +$1; n <= (NF > 1 ? $2 : $1) + 0; n += NF > 2 ? $3 : 1) print n }'
}

# The reverse, for rising numbers.
collapse_points() {
  awk 'function flush() { printf "%s%s", gap, first == last ? first : first "-" last; gap = "," }
       NR > 1 && $1 != last + 1 { flush(); first = $1 }
       NR == 1 { first = $1 }
       { last = $1 }
       END { if (NR) flush() }'
}

# Sets index_limit, which an array's indices must stay below, and task_limit.
# shellcheck disable=SC2034
read_array_limits() {
  local config limit
  config=$(scontrol show config 2>/dev/null)
  index_limit=1001 # SLURM's default
  [[ $config =~ MaxArraySize\ *=\ *([0-9]+) ]] && index_limit=${BASH_REMATCH[1]}
  task_limit=$index_limit
  for limit in "$(grep -Po 'max_array_tasks=\K[0-9]+' <<<"$config")" "${max_array_tasks:-}"; do
    ((${limit:-task_limit} >= task_limit)) || task_limit=$limit
  done
}
