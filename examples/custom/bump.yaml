# A bump on the vacuum, made by the start that main.cpp adds.
lattice:
  size: [32, 24]
time:
  end: 10
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial:
    - {type: homogeneous, value: vev}
    - {type: bump, height: -0.5, width: 3}
fermions:
  coupling: 0.25
  ensemble: {pairs: 4}
