lattice:
  size: [3, 2, 4]
  spacing: 1
time:
  end: 1
  step: 0.1
  order: 4
seed: 1
scalar:
  field: complex
  potential:
    type: quartic
    mu2: -0.25
    lambda: 3
  initial:
    - type: homogeneous
      value: vev
      velocity: 0
    - type: noise
      spectrum: flat
      occupation: 0.1
      cutoff: auto
      centre: 0
      width: 1
      path: none
      mass: auto
fermions:
  coupling: 0.4
  mass: 0
  flavours: 1
  discretisation: wilson
  wilson_r: 1
  boundary: antiperiodic
  renormalisation_mass: auto
  back_reaction: true
  precision: single
  operator: auto
  initial:
    vacuum: mean
    resolution: auto
    temperature: 0.5
    chemical_potential: 0.3
    polarisation: 0
    table: none
  ensemble:
    sampling: gaussian
    pairs: 2
parallel:
  domain: auto
  ensemble: auto
output:
  series_every: 0.5
  spectra_every: 1
  snapshots_every: 1
  oscillon_threshold: 0
  oscillon_catalogue: false
checkpoint:
  every: 0
  wall_minutes: 30
  at_end: true
  keep: 2
