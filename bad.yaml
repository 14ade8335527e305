lattice:
  sise: [8, 8]
  spacing: 0,5
time: {end: 1, step: 0,1, order: 3}
pairs: 3
seed: 1.5
seed: 2
scalar:
  potential: {type: quartic, mu2: .nan, lamda: 3}
  initial:
    - {type: wav}
    - {type: homogeneous, value: [1,2]}
    - {type: file, path: nope.h5}
fermions:
	coupling: 0.3
