lattice: {size: [6, 4]}
time: {end: 2, step: 0.1, clock: conformal}
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial: [{type: homogeneous, value: vev}, {type: noise, occupation: 0.05}]
gravity: {expansion: fixed, hubble: 0.1}
output: {series_every: 0.5, spectra_every: 1, snapshots_every: 1}
