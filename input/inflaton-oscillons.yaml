# After inflation on a plateau, the inflaton breaks up into oscillons and radiates gravitational
# waves. The scan runs it without fermions and with them, from the same vacuum noise. The unit of
# mass is the inflaton's, m. With M = 0.01 M_P the expansion is slow: H = 0.004 m.
lattice:
  size: [64, 64, 64]
  spacing: 0.5   # the scale factor reaches 1.7, and an oscillon's radius is about 3
time:
  step: 0.125
  substeps: 1
  end: 200
scalar:
  potential:
    type: expression
    formula: "M^2/2*tanh(phi/M)^2"
    # The fermions' share of the energy goes as flavours (m/M)². At the observed M = 1000 m they
    # would do nothing within this run, so M is smaller and there are many.
    constants: {M: 10}
  initial:
    - {type: homogeneous, value: 15}
    - {type: vacuum, cutoff: 1.5}   # above the resonant modes
fermions:
  flavours: 20
  precision: single   # its round-off is far below the ensemble's noise
  ensemble: {pairs: 4}
gravity:
  expansion: friedmann
  planck_mass: 1000
  waves: true
output:
  series_every: 1
  spectra_every: 50
  snapshots_every: 200
  oscillon_threshold: 25   # half the plateau's height; the mean falls from 41 to 9
scan:
  fermions.coupling: [0, 0.1]   # a mass of m at φ = M
