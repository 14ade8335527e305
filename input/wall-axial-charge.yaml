# A flat wall moves through a hot gas of fermions in 3+1 dimensions, and axial charge gathers in front.
# The fermions have a mass only inside the wall. Its phase turns in time and across the wall, which
# violates CP. The wall is an exact solution: a Q-ball of 1+1 dimensions, boosted along z.
lattice:
  size: [12, 12, 160]
  uniform: [0, 1]
time:
  end: 80
  step: 0.4
scalar:
  field: complex
  potential: {type: polynomial, coefficients: [0, 0, 0.125, 0, -0.16, 0, 0.06]}
  initial:
    - type: expression   # f(s) exp(i gamma omega (t - v (z - c))), with s = gamma (z - c - v t)
      constants: {c: 80, v: 0.2, omega: 0.3, kappa: 0.4, gamma: "1/sqrt(1 - v^2)",
                  w: "gamma*omega", k: "w*v", b: "2*kappa*gamma", u: "v*b/4"}
      value: "cos(k*(z-c)) / sqrt(1 + cosh(b*(z-c))/2)"
      value_imag: "-sin(k*(z-c)) / sqrt(1 + cosh(b*(z-c))/2)"
      velocity: "(w*sin(k*(z-c)) + cos(k*(z-c))*u*sinh(b*(z-c))/(1 + cosh(b*(z-c))/2))
                 / sqrt(1 + cosh(b*(z-c))/2)"
      velocity_imag: "(w*cos(k*(z-c)) - sin(k*(z-c))*u*sinh(b*(z-c))/(1 + cosh(b*(z-c))/2))
                      / sqrt(1 + cosh(b*(z-c))/2)"
fermions:
  coupling: 0.75
  back_reaction: false   # so the wall keeps its speed and its frequency
  precision: single
  initial: {vacuum: exact, temperature: 0.25}
  ensemble: {sampling: modes}
output:
  series_every: 20   # to measure the currents costs as much as tens of steps
  snapshots_every: 20
  currents: true
