lattice:
  size: [4, 2, 4]
  spacing: 1
time:
  end: 1
  step: 0.125
  order: 2
  substeps: auto
  clock: cosmic
seed: 1
scalar:
  field: real
  potential:
    type: expression
    formula: "0.5*phi^2 + 0.25*tanh(phi)^2*abs(chi)^2"
    constants: {}
  initial:
    - type: homogeneous
      value: 2
      velocity: 0
    - type: vacuum
      cutoff: auto
      mass: auto
extra_scalars:
  chi:
    field: complex
    initial:
      - type: noise
        spectrum: flat
        occupation: 0.1
        cutoff: auto
        centre: 0
        width: 1
        path: none
        mass: auto
        nested: false
fermions:
  coupling: 0.2
  mass: 0
  flavours: 1
  discretisation: naive
  wilson_r: 1
  boundary: antiperiodic
  renormalisation_mass: 0.5
  back_reaction: true
  precision: double
  operator: auto
  initial:
    vacuum: mean
    resolution: auto
    temperature: 0
    chemical_potential: 0
    polarisation: 0
    table: none
  ensemble:
    sampling: gaussian
    pairs: 2
    noise_check: false
gravity:
  expansion: friedmann
  planck_mass: 5
  hubble: 0
  equation_of_state: auto
  waves: true
parallel:
  domain: auto
  ensemble: auto
output:
  series_every: 0.5
  spectra_every: 1
  snapshots_every: 1
  oscillon_threshold: auto
  oscillon_count: true
  oscillon_catalogue: false
  particles: mean
checkpoint:
  every: 0
  wall_minutes: 30
  at_end: true
  keep: 2
