# Preheating into a boson χ and into fermions at once, after inflation in λφ⁴. The unit of mass is
# √λ φ(0). On the conformal clock aφ keeps its amplitude, so both masses stay within the lattice.
# The resonance parameters are g2/λ = 8 for χ, and coupling²/λ = 4 for the fermions.
lattice:
  size: [48, 48, 48]
  spacing: 0.4
time:
  clock: conformal
  step: 0.08
  end: 100
scalar:
  potential:
    type: expression
    formula: "lambda*phi^4/4 + g2*phi^2*chi^2/2"
    constants: {lambda: 1.0e-6, g2: 8.0e-6}   # far above the observed 1e-13, to shorten the wait
  initial:
    - {type: homogeneous, value: 1000, velocity: -500}   # the end of inflation
    - {type: vacuum, cutoff: 4}
extra_scalars:
  chi:
    initial:
      - {type: vacuum, cutoff: 4}
fermions:
  coupling: 0.002
  precision: single   # its round-off is far below the ensemble's noise
  ensemble: {pairs: 4}   # the many modes of a shell average the noise
gravity:
  expansion: friedmann
  planck_mass: 427.46   # φ(0) = 2.34 M_P
output:
  series_every: 0.4
  spectra_every: 4
