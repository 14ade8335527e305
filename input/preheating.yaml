# Fermionic preheating in 2+1 dimensions. A large homogeneous field oscillates, the fermions' mass
# passes through zero twice in each period, and each passage makes or destroys pairs.
# The resonance parameter is q = (g Φ / scalar mass)² = 23.
lattice:
  size: [512, 512]
time:
  end: 600
  step: 0.5
scalar:
  potential: {type: quartic, mu2: 0.010966, lambda: 0}   # a period of 60
  initial:
    - {type: homogeneous, value: 10}
fermions:
  coupling: 0.05
  precision: single   # its round-off is far below the ensemble's noise
  ensemble: {pairs: 4}   # in a homogeneous field, the many modes of a shell average the noise
output:
  series_every: 1
  spectra_every: 30   # at the turning points, where the particle number is well defined
