# A first-order transition: four critical bubbles grow, collide, and fill the box with the true
# vacuum. The collisions radiate gravitational waves and make fermions. The unit of mass is the
# scalar's in the false vacuum, m.
lattice:
  size: [80, 80, 80]
  spacing: 0.5
time:
  step: 0.125
  end: 30
scalar:
  potential:   # a false vacuum at 0, with the energy density v²/10, and the true one at v
    type: expression
    formula: "v^2/10 + phi^2/2 - 1.4*phi^3/v + 0.8*phi^4/v^2"
    constants: {v: 10}
  initial:
    - type: bubbles   # in one plane, so that a slice shows them all; or give count: 4
      centres: [[10, 9, 20], [29, 11, 20], [12, 29, 20], [31, 30, 20]]
fermions:
  coupling: 0.07
  mass: 1.2   # outside the bubbles; inside it is 0.5, light enough for the scalar to decay
  flavours: 4
  precision: single   # its round-off is far below the ensemble's noise
  initial: {vacuum: exact}
  ensemble: {pairs: 2}
gravity:   # the run warns that gw_spectrum means little in flat space: read gw_energy_spectrum
  waves: true
  planck_mass: 1000
output:
  particles: exact
  series_every: 0.5
  spectra_every: 30   # each count of the fermions costs more than all the steps
  snapshots_every: 30
  oscillon_count: false
