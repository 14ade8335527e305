lattice:
  size: [4, 4, 6]
  spacing: 1.0
time: {step: 0.01, end: 4.0, order: 4}
scalar:
  field: real
  initial:
  - {type: homogeneous, value: 0.7, velocity: 0.15}
  - type: wave
    mode: [1, 0, 1]
    phase: 1.18
    value: 0.0
    velocity: -0.09
  - type: wave
    mode: [1, -1, 0]
    phase: 1.03
    value: -0.07
    velocity: -0.06
  - type: wave
    mode: [2, 1, 1]
    phase: 2.48
    value: 0.24
    velocity: -0.0
  potential:
    type: polynomial
    coefficients: [0.04, 0, -0.125, 0, 0.125]
output: {series_every: 2.0, snapshots_every: 2.0, spectra_every: 2.0, particles: mean}
fermions:
  coupling: 0.9
  mass: [0.1, -0.6]
  initial: {vacuum: mean}
  renormalisation_mass: 0.5
  ensemble: {sampling: modes}
