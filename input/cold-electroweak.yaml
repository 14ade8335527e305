# A cold electroweak transition. The Higgs doublet finds itself at the top of its potential, and
# as it rolls down it winds up the SU(2) field. The unit is the Higgs mass.
lattice:
  size: [48, 48, 48]
  spacing: 0.5
time:
  step: 0.1
  end: 50
scalar:
  field: doublet
  potential: {type: quartic, mu2: -0.5, lambda: 1.27}   # vev 1.54
  initial:
    - {type: vacuum, cutoff: 0.7, mass: 0.7}   # the unstable modes, as they were before the quench
gauge:
  su2: {coupling: 0.65}   # the W boson's mass is 0.5; Gauss's law gives the first E
output:
  series_every: 0.5
  spectra_every: 0
  chern_simons: true
  oscillon_count: false
scan:
  seed: {from: 1, to: 4}
