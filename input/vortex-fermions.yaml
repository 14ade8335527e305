# A local vortex in 2+1 dimensions binds a fermion level of zero energy, and carries it along.
# The fermions get their mass from the charged scalar. The Higgs and gauge bosons have the mass 1.
lattice:
  size: [28, 24]
  spacing: 0.6
time:
  end: 18
  step: 0.3
scalar:
  field: complex
  charge: 1
  potential: {type: quartic, mu2: -0.5, lambda: 3}   # vev 1
  initial:
    - {type: vortices, positions: [[5.4, 7.2]], velocities: [[0.3, 0]]}
gauge:
  u1: {coupling: 1, flux: 1}   # a periodic box needs the vortex's quantum of flux
fermions:
  coupling: 0.8          # their mass far from the vortex
  charge: 0.5            # the two chiralities then have the charges 1 and 0
  back_reaction: false
  precision: single
  # This chemical potential fills the level of zero energy, and none above it.
  initial: {vacuum: exact, chemical_potential: 0.35, resolution: 0.3}
  ensemble: {sampling: modes}
output:
  series_every: 1.5
  snapshots_every: 18
  particles: none
