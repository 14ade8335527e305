# A field rolls off the top of a double well, and fermions cool it: figure 4 of Borsanyi and
# Hindmarsh, arXiv:0809.4711.
# For the classical twin, add --set fermions.coupling=0 --set time.step=0.1.
lattice:
  size: [64, 64]
time:
  end: 300   # our choice; the paper's spectra are at t = 150
  step: 0.5
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 6}
  initial:
    # The paper does not say what seeds the instability. This white noise holds about 1 % of the
    # energy that the roll sets free.
    - {type: noise, spectrum: flat, occupation: 0.0001, mass: 0.5}
fermions:
  coupling: 0.25
  precision: single   # its round-off is far below the ensemble's noise
  initial: {vacuum: free}
output:
  series_every: 2
  spectra_every: 150
scan:
  fermions.ensemble.pairs: [16, 32, 64]
  seed: {from: 1, to: 20}
