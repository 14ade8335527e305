lattice: {size: [4, 2, 4]}
time: {end: 2, step: 0.125}
scalar:
  potential: {type: expression, formula: "0.5*phi^2 + 0.25*tanh(phi)^2*abs(chi)^2"}
  initial: [{type: homogeneous, value: 2}, {type: vacuum}]
extra_scalars:
  chi: {field: complex, initial: [{type: noise, occupation: 0.1}]}
fermions: {coupling: 0.2, renormalisation_mass: 0.5, ensemble: {pairs: 2}}
gravity: {expansion: friedmann, planck_mass: 5, waves: true}
output: {series_every: 0.5, spectra_every: 1, snapshots_every: 1}
