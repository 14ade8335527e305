# shellcheck shell=bash disable=SC2154
# The runs of a scaling study.

strong_size=${STRONG_SIZE:-2048x2048} # the lattice of every strong run
weak_size=${WEAK_SIZE:-512x512}       # the lattice of the weak run on one rank
duration=${DURATION:-20}              # the simulated time of each run

check_study() {
  local size
  for size in "$strong_size" "$weak_size"; do
    [[ $size =~ ^[1-9][0-9]*(x[1-9][0-9]*){0,2}$ ]] || die "'$size' is no lattice size like 512x512"
  done
  [[ ! -e $output/scaling.txt ]] || die "$output already holds a study; name another folder"
}

# Sets `gases` to a line "KEY COUNT SITES" for each term of the input that scatters oscillons. The
# arguments are the launcher, if any. Returns the program's status.
read_gases() {
  local i text settings=()
  for i in "${!flags[@]}"; do
    [[ ${flags[i]} != --set ]] || settings+=(--set "${flags[i + 1]}")
    [[ ${flags[i]} != --set=* ]] || settings+=("${flags[i]}")
  done
  text=$("$@" "$diracsea" check "$input" "${settings[@]}" --print-input </dev/null) || return
  ! grep -q '^scan:' <<<"$text" || die "a scaling study takes no scan; add --set 'scan={}'"
  gases=$(awk '
    { depth = (match($0, /[^ ]/) - 1) / 2; key = $1; sub(/:$/, "", key) }
    key == "-" { path[depth] = item++; type = $3; scatters = 0; next }
    { path[depth] = key }
    key == "initial" { item = 0 }
    key == "size" && path[0] == "lattice" {
      sites = 1
      for (i = 2; i <= NF; ++i) { gsub(/[^0-9]/, "", $i); sites *= $i }
    }
    type == "oscillons" && key == "count" && $2 > 0 {
      name = path[0]
      for (i = 1; i <= depth; ++i) name = name "." path[i]
      count[name] = $2; scatters = 1
    }
    # A list for each oscillon fixes their number.
    scatters && key ~ /^(positions|velocities|phases)$/ && $2 != "[]" { delete count[name] }
    END { for (name in count) printf "%s %d %.0f\n", name, count[name], sites }' <<<"$text")
}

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

# Sets `lattice` and `run_flags` for STUDY on RANKS. Oscillons keep the input's density, rounded so
# that each rank of a weak run has the same number, and at least one.
plan_run() {
  local key count sites unit=$strong_size copies=1
  lattice=$strong_size
  [[ $1 == strong ]] || unit=$weak_size copies=$2 lattice=$(weak_lattice "$2")
  run_flags=(--set checkpoint.at_end=false --set checkpoint.every=0 --set output.snapshots_every=0
    --set output.spectra_every=0 --set "time.end=$duration" "${flags[@]}"
    --set "lattice.size=[${lattice//x/, }]")
  while read -r key count sites && [[ -n $key ]]; do
    count=$(((count * ${unit//x/*} + sites / 2) / sites))
    run_flags+=(--set "$key=$(((count > 0 ? count : 1) * copies))")
  done <<<"${gases:-}"
}
