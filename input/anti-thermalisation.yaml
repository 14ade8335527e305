# An excited scalar gives its energy to the fermions until their occupation nears 1/2: figure 3 of
# Borsanyi and Hindmarsh, arXiv:0809.4711. Coupling 0 is the classical twin.
lattice:
  size: [64, 64]
time:
  end: 1000   # our choice
scalar:
  potential: {type: quartic, mu2: 0.25, lambda: 24}
  initial:
    # The paper gives no shape or width. This Gaussian has its energy density of about 1.
    - {type: noise, spectrum: peak, occupation: 10, centre: 0.5, width: 0.19}
fermions:
  precision: single   # its round-off is far below the ensemble's noise
  initial: {vacuum: free}
  ensemble: {pairs: 32}
output:
  series_every: 5
  spectra_every: 50
scan:
  fermions.coupling: [0, 0.5]
  seed: {from: 1, to: 20}
