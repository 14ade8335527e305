# A pulse of electric field along a magnetic field makes axial charge in 3+1 dimensions. That charge
# carries a current along B, which makes an electric field of its own, and the two oscillate.
lattice:
  size: [10, 10, 32]
  uniform: [2]   # nothing varies along B, so all modes of the fermions are cheap
time:
  end: 80
  step: 0.25
gauge:
  u1:
    coupling: 1.5
    flux: [0, 0, 1]   # eB = 2 pi / 100
    # This A gives a pulse of E along B, of the shape height / cosh((t - centre)/width)^2.
    external: ["0", "0", "-height*width*(1 + tanh((t - centre)/width))"]
    constants: {height: 0.025, centre: 10, width: 3}
fermions:
  charge: 1
  discretisation: wilson   # the doublers of naive fermions would cancel the anomaly
  wilson_r: 0.5
  mass: -0.0156            # cancels the mass r eB dx / 2 of the lowest Landau level
  renormalisation_mass: 0.3
  precision: single
  initial: {vacuum: exact, resolution: 0.09}   # below the lowest energy, pi / 32
  ensemble: {sampling: modes}
output:
  series_every: 2.5
  chern_simons: true
