lattice: {size: [12, 4], uniform: [1], absorber: {width: 3}}
time: {end: 2, step: 0.1}
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial: [{type: homogeneous, value: vev}, {type: wave, mode: [1, 0], value: 0.1}]
fermions: {coupling: 0.4, ensemble: {pairs: 3}}
output: {series_every: 0.5, spectra_every: 1, snapshots_every: 1, currents: true}
