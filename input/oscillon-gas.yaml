# A gas of oscillons that decays into fermions, in 2+1 dimensions: the main run of figure 5 in
# Borsanyi and Hindmarsh, arXiv:0809.4711. Lengths and times are in units of the lattice spacing.
# For the classical twin, in which most oscillons survive, add
# --set fermions.coupling=0 --set time.step=0.1, since only a run with fermions has substeps.
lattice:
  size: [128, 128]
time:
  end: 400
  step: 0.5
seed: 1
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial:
    - {type: homogeneous, value: vev}
    # The paper gives no profile. Ours are Gaussian dips at random places, with random phases,
    # that move in random directions.
    - {type: oscillons, count: 16, radius: 5.8, speed: 0.1}
fermions:
  coupling: 0.25
  ensemble: {sampling: gaussian, pairs: 20}
output:
  series_every: 1
  # The run warns that fermions are counted against the mean of phi. That bears on their numbers
  # alone, not on the field or the energies; `particles: exact` mends it, at a price.
  spectra_every: 50
  snapshots_every: 50
