# An excited scalar gives its energy to the fermions until their occupation nears 1/2: figure 3 of
# Borsanyi and Hindmarsh, arXiv:0809.4711.
# For the classical twin, add --set fermions.coupling=0 --set time.step=0.1.
lattice:
  size: [64, 64]
time:
  end: 1000   # our choice
  step: 0.25   # the field is large and rough, and changes the fermions' mass quickly
scalar:
  potential: {type: quartic, mu2: 0.25, lambda: 24}
  initial:
    # The paper gives no shape or width. This Gaussian has its energy density of about 1.
    - {type: noise, spectrum: peak, occupation: 10, centre: 0.5, width: 0.19}
fermions:
  coupling: 0.5
  precision: single   # its round-off is far below the ensemble's noise
  initial: {vacuum: free}
  ensemble: {pairs: 32}
output:
  series_every: 5
  spectra_every: 50
scan:
  seed: {from: 1, to: 20}
