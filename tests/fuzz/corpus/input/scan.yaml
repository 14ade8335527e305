lattice:
  size: [4, 4, 4]
time:
  end: 1  # a comment
scalar:
  potential: {formula: 'm*(1 - cos(phi))', constants: {m: 1}}
  initial: {type: homogeneous, value: vev}
fermions:
  coupling: 0.25
  initial: {temperature: 1, polarisation: 0.5}
scan:
  seed: {from: 1, to: 2}
  fermions.ensemble: [{pairs: 1}, {sampling: modes}]
