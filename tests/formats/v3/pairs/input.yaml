lattice:
  size: [3, 2, 4]
  spacing: 1
  uniform: []
  absorber:
    width: 0
    rate: auto
    axes: auto
time:
  end: 1
  step: 0.1
  order: 2
  substeps: auto
  clock: cosmic
seed: 1
scalar:
  field: real
  charge: 0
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
      nested: false
extra_scalars: {}
gauge:
  gauss: solve
  u1: none
  su2: none
fermions:
  enabled: auto
  coupling: 0.4
  charge: 0
  doublet: false
  mass: 0
  flavours: 1
  discretisation: wilson
  wilson_r: 0.5
  boundary: antiperiodic
  renormalisation_mass: auto
  back_reaction: true
  precision: double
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
    pairs: 3
    noise_check: true
gravity:
  expansion: none
  planck_mass: 1
  hubble: 0
  equation_of_state: auto
  waves: false
damping:
  rate: 0
  until: auto
parallel:
  domain: auto
  ensemble: auto
output:
  series_every: 0.5
  spectra_every: 1
  snapshots_every: 1
  oscillon_threshold: auto
  oscillon_count: true
  oscillon_min_energy: 0
  oscillon_catalogue: false
  particles: mean
  currents: auto
  chern_simons: false
checkpoint:
  every: 0
  wall_minutes: 30
  at_end: true
  keep: 2
