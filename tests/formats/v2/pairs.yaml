lattice: {size: [3, 2, 4]}
time: {end: 2, step: 0.1}
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial: [{type: homogeneous, value: vev}, {type: noise, occupation: 0.1}]
fermions:
  coupling: 0.4
  discretisation: wilson
  wilson_r: 0.5
  initial: {temperature: 0.5, chemical_potential: 0.3}
  ensemble: {pairs: 3, noise_check: true}
output: {series_every: 0.5, spectra_every: 1, snapshots_every: 1}
