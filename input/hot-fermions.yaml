# Fermions at T = 1 make no bosons, and absorb those that are there: section IV of Borsanyi and
# Hindmarsh, arXiv:0809.4711. Coupling 0 is the classical twin.
# The paper gives the potential, the coupling and the temperature. The rest is our choice.
lattice:
  size: [128, 128]
time:
  end: 500
scalar:
  potential: {type: quartic, mu2: 0.25, lambda: 6}
  initial:
    # The "small noise": far below the Bose-Einstein occupation at T = 1 for every mode.
    - {type: noise, spectrum: flat, occupation: 0.01}
fermions:
  precision: single   # its round-off is far below the ensemble's noise
  initial: {vacuum: free, temperature: 1}
  ensemble: {pairs: 32}
output:
  series_every: 5
  spectra_every: 100
scan:
  fermions.coupling: [0, 0.25]
  seed: {from: 1, to: 8}
