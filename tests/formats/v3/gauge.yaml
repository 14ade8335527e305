lattice: {size: [4, 3]}
time: {end: 2, step: 0.1}
scalar:
  field: doublet
  charge: 0.5
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial: [{type: homogeneous, value: vev}, {type: noise, occupation: 0.1}]
gauge:
  u1: {coupling: 0.3, initial: [{type: homogeneous, electric: [0.2, 0]}]}
  su2: {coupling: 0.15, initial: [{type: vacuum}]}
fermions: {mass: 0.8, charge: 1, doublet: true, ensemble: {pairs: 4, noise_check: true}}
output: {series_every: 0.5, spectra_every: 1, snapshots_every: 1}
