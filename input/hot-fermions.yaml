# Fermions at T = 1 make no bosons, and absorb those that are there: section IV of Borsanyi and
# Hindmarsh, arXiv:0809.4711.
# The paper gives the potential, the coupling and the temperature. The rest is our choice.
# For the classical twin, add --set fermions.coupling=0 --set time.step=0.1.
lattice:
  size: [128, 128]
time:
  end: 500
  step: 0.2   # the scalar's shortest waves matter here, and so do the fermions' highest levels
scalar:
  potential: {type: quartic, mu2: 0.25, lambda: 6}
  initial:
    # The "small noise": far below the Bose-Einstein occupation at T = 1 for every mode.
    - {type: noise, spectrum: flat, occupation: 0.01}
fermions:
  coupling: 0.25
  precision: single   # its round-off is far below the ensemble's noise
  initial: {vacuum: free, temperature: 1}
  ensemble: {pairs: 32}
output:
  series_every: 5
  spectra_every: 100
scan:
  seed: {from: 1, to: 8}
