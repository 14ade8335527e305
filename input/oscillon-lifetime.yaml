# The life of one oscillon of the paper's potential in open space. An absorbing layer takes up its
# radiation, so a small box serves for thousands of time units. Lengths and times are in units of
# the lattice spacing. A weaker coupling needs a later time.end: about 3000 at 0.05.
lattice:
  size: [96, 96]
  absorber: {width: 16}
time:
  end: 1000
  step: 0.5
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial:
    - {type: homogeneous, value: vev}
    - {type: oscillons, positions: [[48, 48]], radius: 5.8}
fermions:
  coupling: 0.1
  precision: single   # its round-off is far below the ensemble's noise
  ensemble: {pairs: 8}
output:
  series_every: 2
  # The vacuum has -1/32. A dying oscillon spreads out, so we follow it far below the
  # automatic threshold, which is 0.
  oscillon_threshold: -0.03
  oscillon_min_energy: 0.1   # leaves out the crests of radiation
