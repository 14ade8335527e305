# A Higgs doublet rolls off the top of its potential, from long waves that wind twice round its
# vacuum. It drags the SU(2) field over the sphaleron barrier, so the Chern-Simons number rises to
# nearly 2. The axial charge of a doublet of light fermions rises twice as far.
# This takes about three minutes on one core, and 2.1 GB.
lattice:
  size: [12, 12, 12]
time:
  end: 30
  step: 0.25
scalar:
  field: doublet
  potential: {type: quartic, mu2: -0.325, lambda: 2.45}   # vev 0.89, Higgs mass 0.81
  initial:
    - type: expression
      constants: {a: 0.18, k: 2*pi/12}
      value: a*(cos(k*x) + cos(k*y) + cos(k*z))
      value_imag: a*sin(k*z)
      value_2: a*sin(k*y)
      value_2_imag: a*sin(k*x)
    # A little noise in the same waves, so that the start has no special symmetry.
    - {type: noise, spectrum: peak, centre: 0.52, width: 0.03, occupation: 0.003, mass: 0.5}
gauge:
  su2: {coupling: 0.65}   # the W boson's mass is 0.29
fermions:
  doublet: true
  discretisation: wilson   # the doublers of naive fermions would cancel the anomaly
  wilson_r: 0.8            # at 0.5 the gauge field would excite the doublers
  mass: -0.06              # cancels most of the mass that Wilson's term gives the lowest levels
  renormalisation_mass: 0.3
  precision: single
  ensemble: {sampling: modes}   # a sample's noise would hide the signal
output:
  series_every: 2.5   # a row takes as long as 15 steps
  chern_simons: true
  oscillon_count: false
checkpoint:
  at_end: false   # it would take 1.5 GB
