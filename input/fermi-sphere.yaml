# Fermionic preheating after inflation in m²φ²/2, with m as the unit of mass. The inflaton is
# homogeneous, so with uniform axes four members hold all modes of the fermions, with no noise.
lattice:
  size: [64, 64, 64]
  uniform: [0, 1, 2]
time:
  end: 12.5   # at a turning point, after φ has passed through zero four times
  substeps: 1
scalar:
  potential: {type: quartic, mu2: 1, lambda: 0}
  initial:
    - {type: homogeneous, value: 1.0e+5, velocity: -7.0e+4}   # the end of inflation
fermions:
  ensemble: {sampling: modes}
gravity:
  expansion: friedmann
  planck_mass: 1.0e+5
output:
  series_every: 0.1
  spectra_every: 3.125
  oscillon_count: false
# The resonance parameter is q = (coupling × φ(0) / m)². The spacing follows the fermions' momenta,
# which go as q^(1/4), and the step follows their largest mass, which is √q m.
scan:
  cases:
    - {fermions.coupling: 1.0e-4, lattice.spacing: 0.125, time.step: 0.025}     # q = 100
    - {fermions.coupling: 2.0e-4, lattice.spacing: 0.09, time.step: 0.0125}     # q = 400
    - {fermions.coupling: 4.0e-4, lattice.spacing: 0.063, time.step: 0.00625}   # q = 1600
    - {fermions.coupling: 8.0e-4, lattice.spacing: 0.045, time.step: 0.003125}  # q = 6400
