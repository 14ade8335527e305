# A uniform electric field of twice the critical strength makes pairs in 1+1 dimensions.
# Their current reverses the field, and a plasma oscillation follows. The fermions' mass is 1.
lattice:
  size: [2000]
  spacing: 0.04   # 1 / spacing is well above the fermions' largest momentum, about 9
  uniform: [0]    # so one spinor field holds all modes
time:
  end: 50
gauge:
  u1:
    coupling: 1
    initial:
      - {type: homogeneous, electric: [2]}
fermions:
  charge: 1
  mass: 1
  boundary: periodic
  ensemble: {sampling: modes}
output:
  series_every: 0.5
  spectra_every: 0.25   # the pairs are counted with the spectra
