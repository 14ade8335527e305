# A Q-ball in 1+1 dimensions evaporates. The fermions are heavy inside it and massless outside, so
# its turning phase makes pairs at its surface. Each pair carries off one unit of its charge.
# For the classical twin, which keeps its charge, add --set fermions.coupling=0 --set time.step=0.05.
lattice:
  size: [400]
  spacing: 0.5
time:
  end: 90   # the first fermions meet round the box at t = 100
  step: 0.25
scalar:
  field: complex
  potential:   # of |phi|; Q-balls exist for frequencies from 0.5 to the scalar's mass, 1
    type: expression
    formula: phi^2/2 - c*phi^4/4 + c^2*phi^6/24
    constants: {c: 0.1}
  initial:
    - type: expression   # the exact classical Q-ball, phi = f(x) exp(i w t), centred on x0
      value: sqrt(4*(1-w^2)/c / (1 + sqrt((4*w^2-1)/3) * cosh(2*sqrt(1-w^2)*(x-x0))))
      velocity_imag: w * sqrt(4*(1-w^2)/c / (1 + sqrt((4*w^2-1)/3) * cosh(2*sqrt(1-w^2)*(x-x0))))
      constants: {w: 0.6, c: 0.1, x0: 100}
fermions:
  coupling: 0.2   # a mass of 0.86 at the centre; a bare mass would break the symmetry
  initial:
    vacuum: exact   # the sea of the Q-ball at rest
    resolution: 0.125   # massless fermions have no gap, so some levels must blur
  ensemble: {sampling: modes}
output:
  particles: exact
  series_every: 0.5
  spectra_every: 5
  snapshots_every: 5
