# A network of local strings in the radiation era, until light has crossed half of the box.
# The scale factor is a = 1 + τ/2, so the Big Bang lies at τ = -2.
lattice:
  size: [160, 160, 160]
  spacing: 0.75
time:
  clock: conformal
  step: 0.2
  end: 60
scalar:
  field: complex
  charge: 1
  potential:
    type: expression
    # Both couplings fall with a, which keeps the strings at one comoving width ("fat strings").
    formula: "lambda*(phi^2 - 1)^2/4/scale_factor^2"
    constants: {lambda: 0.5}   # the scalar's comoving mass is 1
  initial:
    - {type: random_phases, length: 3}
gauge:
  u1: {coupling: 1, coupling_power: -1}   # so is the gauge boson's: the critical coupling
damping: {rate: 1, until: 8}   # while the strings gather their flux
gravity:
  expansion: fixed   # the radiation drives it, and the strings do not
  hubble: 0.5
output:
  series_every: 2
  spectra_every: 0
  snapshots_every: 30   # 490 MB each
  oscillon_count: false
