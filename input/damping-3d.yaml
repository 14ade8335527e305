# A homogeneous field decays into massless fermions in 3+1 dimensions, at about g² μ / 16π:
# section II C of Borsanyi and Hindmarsh, arXiv:0809.4711, which has no run of it.
lattice:
  size: [128, 128, 128]
time:
  end: 50   # the fermions recur near t = 64
  step: 0.5
scalar:
  potential: {type: quartic, mu2: 0.25, lambda: 0}
  initial:
    - {type: homogeneous, value: 0.002}   # so small that Pauli blocking has no time to set in
fermions:
  coupling: 0.5
  renormalisation_mass: 0.5
  precision: single   # its round-off is far below the ensemble's noise
  initial: {vacuum: free}
  ensemble: {pairs: 3}   # thousands of modes share the decay, and average the noise
output:
  series_every: 1
scan:
  seed: {from: 1, to: 12}
