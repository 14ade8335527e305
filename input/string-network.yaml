# A quench leaves a network of global strings in 3+1 dimensions. The scan runs it without fermions
# and with them, from the same field.
lattice:
  size: [64, 64, 64]
time:
  end: 60
scalar:
  field: complex
  potential: {type: quartic, mu2: -1, lambda: 24}   # vev 0.5, radial mass 1.41
  initial:
    - {type: noise, spectrum: flat, occupation: 1, cutoff: 1, mass: 1}   # the unstable modes
fermions:
  precision: single   # its round-off is far below the ensemble's noise
  initial: {resolution: 0.5}   # the strings leave no gap; a count costs as 1 / resolution
  ensemble: {pairs: 16}
output:
  particles: exact   # the mean of this field is near 0, and says nothing of the mass
  series_every: 0.5
  spectra_every: 30
  snapshots_every: 30
scan:
  fermions.coupling: [0, 1]   # a mass of 0.5, so the radial mode can decay into pairs
