# Two static charges in 1+1 dimensions are joined by a string of electric flux. The string makes
# pairs, which part and screen the charges. The fermions' mass is 1.
lattice:
  size: [640]
  spacing: 0.08
time:
  end: 24
  step: 0.04
gauge:
  gauss: keep   # the two jumps in E then stay, as static charges of +e and -e
  u1:
    coupling: 1.5
    initial:
      - type: expression
        constants: {e: 1.5, middle: 25.6, length: 16}   # e is the coupling above
        electric: ["abs(x - middle) < length/2 ? e : 0"]
fermions:
  charge: 1
  mass: 1
  ensemble: {sampling: modes}
output:
  series_every: 0.4
  snapshots_every: 0.4
  particles: none   # the maps of E and of the charge show the pairs
