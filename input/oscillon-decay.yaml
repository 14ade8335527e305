# The oscillon gas over a range of couplings, 30 runs each: figure 5 of Borsanyi and Hindmarsh,
# arXiv:0809.4711. oscillon-gas.yaml is one of these runs.
# For the classical twin, add --set fermions.coupling=0 --set time.step=0.1.
lattice:
  size: [128, 128]
time:
  end: 400
  step: 0.5
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial:
    - {type: homogeneous, value: vev}
    # The paper gives no profile. Ours are Gaussian dips at random places, with random phases,
    # that move in random directions.
    - {type: oscillons, count: 16, radius: 5.8, speed: 0.1}
fermions:
  precision: single   # its round-off is far below the ensemble's noise
  # The paper's formulae fill the sea of Φ = 0. In the broken phase that would be a sudden change
  # of mass at t = 0, so we fill the sea of the mean field.
  initial: {vacuum: mean}
  ensemble: {pairs: 20}   # the paper takes 10 or 20
output:
  series_every: 2
  oscillon_catalogue: false
scan:
  fermions.coupling: [0.125, 0.1875, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]   # our choice
  seed: {from: 1, to: 30}
