# A network of global strings in the radiation era, until light has crossed half of the box.
# The scale factor is a = 1 + τ/2, so the Big Bang lies at τ = -2.
lattice:
  size: [192, 192, 192]
time:
  clock: conformal
  step: 0.25
  end: 94
scalar:
  field: complex
  potential:
    type: expression
    # The coupling falls as 1/a², which keeps the cores at one comoving width ("fat strings").
    # Without that, they would shrink to half a spacing by τ = 2.
    formula: "lambda*(phi^2 - 1)^2/4/scale_factor^2"
    constants: {lambda: 0.5}   # a radial mass of 1 in comoving units
  initial:
    - {type: noise, spectrum: flat, occupation: 20, cutoff: 0.7, mass: 1}   # random phases
gravity:
  expansion: fixed   # the radiation drives it, and the strings do not
  hubble: 0.5
output:
  series_every: 2
  snapshots_every: 47   # 280 MB each
  oscillon_count: false
