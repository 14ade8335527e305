# A Higgs doublet rolls off the top of its potential and drives an SU(2) field, whose Chern-Simons
# number changes. The axial charge of a doublet of massless fermions follows it.
# The fields vary along z only, so that all modes of the fermions are affordable.
lattice:
  size: [6, 6, 40]
  uniform: [0, 1]
time:
  end: 60
  step: 0.25
scalar:
  field: doublet
  potential: {type: quartic, mu2: -0.0625, lambda: 0.9}   # the Higgs boson has twice the W's mass
  initial:
    - {type: homogeneous, value: [0.01, 0, 0.01, 0]}
    - {type: wave, mode: [0, 0, 1], value: [0.06, 0, 0, 0.01]}   # these two wind once round the box
    - {type: wave, mode: [0, 0, 1], value: [0, 0.06, 0.02, 0], phase: 1.6}
gauge:
  su2:
    coupling: 0.55
    initial:
      - {type: homogeneous, potential: [[0.45, 0, 0], [0, 0.45, 0], [0, 0, 0]]}
      - {type: wave, mode: [0, 0, 1], potential: [[0, 0.05, 0], [0, 0, 0.05], [0, 0, 0]]}
fermions:
  doublet: true
  discretisation: wilson
  wilson_r: 0.5
  renormalisation_mass: 0.3
  precision: single
  initial: {vacuum: exact, resolution: 0.5}
  ensemble: {sampling: modes}
output:
  series_every: 1.5
  currents: true
  chern_simons: true
