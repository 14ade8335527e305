lattice: {size: [3, 4]}
time: {end: 2, step: 0.1, order: 4}
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial: [{type: homogeneous, value: vev}, {type: noise, occupation: 0.1}]
fermions: {coupling: 0.4, ensemble: {pairs: 3}}
output: {series_every: 0.5, spectra_every: 1, snapshots_every: 1, particles: exact}
