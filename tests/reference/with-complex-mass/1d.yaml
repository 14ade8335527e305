lattice:
  size: [16]
  spacing: 1.0
time: {step: 0.01, end: 4.0, order: 4}
scalar:
  field: real
  initial:
  - {type: homogeneous, value: 0.7, velocity: 0.08}
  - type: wave
    mode: [1]
    phase: 4.03
    value: 0.1
    velocity: -0.02
  - type: wave
    mode: [1]
    phase: 5.98
    value: 0.25
    velocity: 0.13
  - type: wave
    mode: [2]
    phase: 1.15
    value: 0.09
    velocity: 0.05
  potential:
    type: polynomial
    coefficients: [0.04, 0, -0.125, 0, 0.125]
output: {series_every: 2.0, snapshots_every: 2.0, spectra_every: 2.0, particles: exact}
fermions:
  coupling: 0.8
  mass: [0.2, 0.5]
  ensemble: {sampling: modes}
  initial: {vacuum: exact}
