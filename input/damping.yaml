# A homogeneous field decays into fermions at the rate g²/16: figure 2 of Borsanyi and Hindmarsh,
# arXiv:0809.4711.
# For the classical twin, add --set fermions.coupling=0 --set time.step=0.1.
lattice:
  size: [1024, 1024]
time:
  end: 250   # our choice: four decay times, and well before the fermions recur near t = 512
  step: 0.5
scalar:
  potential: {type: quartic, mu2: 0.25, lambda: 0}
  initial:
    # The paper gives no amplitude. Pauli blocking stops the decay unless it is far below g/16.
    - {type: homogeneous, value: 0.002}
fermions:
  coupling: 0.5
  precision: single   # its round-off is far below the ensemble's noise
  initial: {vacuum: free}
  ensemble: {pairs: 20}
output:
  series_every: 1
