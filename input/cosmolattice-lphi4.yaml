# CosmoLattice 1.3's shipped lphi4.in: an inflaton in λφ⁴ preheats a field χ, from vacuum noise,
# with q = g²/λ = 100. The unit of mass is its ω* = √λ φ(0) = 1.709e12 GeV. docs/cosmology.md
# converts each line.
lattice:
  size: [32, 32, 32]
  spacing: 0.2617993877991494   # π/12: the lowest momentum is 0.75
time:
  clock: conformal
  step: 0.01
  end: 300
scalar:
  potential:
    type: expression
    formula: "lambda*phi^4/4 + g2*phi^2*chi^2/2"
    constants: {lambda: 9.0e-14, g2: 9.0e-12}
  initial:
    - {type: homogeneous, value: 3333333.333, velocity: -1666668.06}   # the end of inflation
    - {type: vacuum, cutoff: 4}
extra_scalars:
  chi:
    initial:
      - {type: vacuum, cutoff: 4}
gravity:
  expansion: friedmann
  planck_mass: 1424876.53
output:
  series_every: 0.1
  spectra_every: 20
scan:
  seed: {from: 1, to: 6}
