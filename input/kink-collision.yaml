# A kink and an antikink collide in 1+1 dimensions and make fermions.
# For the classical twin, add --set fermions.coupling=0 --set time.step=0.01.
lattice:
  size: [500]
  spacing: 0.4
time:
  end: 140
  step: 0.2
  substeps: 10   # twice the default, since the fermions hold only 0.3 % of the energy
scalar:
  potential: {type: quartic, mu2: -1, lambda: 0.06}   # vev 10, scalar mass 1.41
  initial:
    - {type: walls, positions: [85, 115], velocities: [0.3, -0.3]}
fermions:
  coupling: 0.05   # a mass of 0.5 away from the kinks
  initial:
    vacuum: exact   # the sea of the kinks themselves, so the start makes no burst
    resolution: 0.25   # half the lowest level above the zero modes; finer only costs time
  ensemble: {sampling: modes}   # in 1+1 the exact expansion is cheap
output:
  particles: exact   # against the mean field, the kinks' own vacuum would read as full
  series_every: 0.5
  spectra_every: 2
  snapshots_every: 2
