# A pulse of electric field along a magnetic field makes axial charge in 3+1 dimensions. That charge
# carries a current along B, which makes an electric field of its own, and the two oscillate.
lattice:
  size: [10, 10, 10]
  uniform: [2]
time:
  end: 80
  step: 0.25
gauge:
  u1:
    coupling: 1.5
    flux: [0, 0, 1]   # eB = 2 pi / 100
    external: ["0", "0", "-0.08*(1 + tanh((t - 10)/3))"]   # a pulse of E along B
fermions:
  charge: 1
  discretisation: wilson   # the doublers of naive fermions would cancel the anomaly
  wilson_r: 0.5
  mass: -0.0156            # cancels the mass r eB dx / 2 of the lowest Landau level
  renormalisation_mass: 0.3
  precision: single
  initial: {vacuum: exact, resolution: 0.3}
  ensemble: {sampling: modes}
output:
  series_every: 4
  chern_simons: true
