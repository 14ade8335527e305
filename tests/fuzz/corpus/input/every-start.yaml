lattice: {size: [16, 16], spacing: 0.5}
time: {end: 4, order: 4}
scalar:
  field: complex
  potential: {type: polynomial, coefficients: [0, 0, -1, 0, 1]}
  initial:
    - {type: homogeneous, value: -vev, velocity: [0, 0.1]}
    - &w {type: wave, mode: [1, 0], value: "0.1"}
    - {<<: *w, phase: 2.5d-1}
    - {type: oscillons, positions: [[1, 2]], radius: 2}
    - {type: noise, spectrum: peak, centre: 1}
    - {type: thermal, temperature: 0.1}
    - {type: vortices, windings: [1, -1]}
parallel: {domain: [2, 1]}
