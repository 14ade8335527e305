lattice: {size: [8, 8, 8]}
time: {end: 2, clock: conformal}
scalar:
  potential: {formula: "phi^4/4 + phi^2*Chi^2/scale_factor"}
  initial: [{type: expression, value: "c*cos(pi*x/4)", constants: {c: 0.5}}]
extra_scalars:
  Chi: {field: complex, initial: {type: vacuum, cutoff: 2}}
gravity: {expansion: fixed, hubble: 0.1, equation_of_state: -1, waves: true}
