# A quench leaves a network of global strings in 3+1 dimensions. The scan runs it without fermions
# and with them, from the same field.
lattice:
  size: [64, 64, 64]
time:
  end: 200
  step: 0.2
scalar:
  field: complex
  potential: {type: quartic, mu2: -0.25, lambda: 24}   # vev 0.25, radial mass 0.71
  initial:
    - {type: noise, spectrum: flat, occupation: 0.01, cutoff: 0.5, mass: 0.5}   # the unstable modes
fermions:
  precision: single   # its round-off is far below the ensemble's noise
  ensemble: {pairs: 16}
output:
  series_every: 2
  spectra_every: 100
  snapshots_every: 100
scan:
  fermions.coupling: [0, 1]   # a mass of 0.25, so the radial mode can decay into pairs
