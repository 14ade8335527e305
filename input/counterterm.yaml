# The counterterm of the potential in 2+1 dimensions: figure 1 of Borsanyi and Hindmarsh,
# arXiv:0809.4711. Nothing evolves, so there is no classical twin; print the curve with
#   diracsea table input/counterterm.yaml --from -2.5 --to 2.5 --points 201
# and add --set fermions.mass=0.5 or --set fermions.discretisation=wilson for the others.
# The paper says only "a large lattice" and "various masses": we take 512² and 0, 0.5 and 1.
lattice:
  size: [512, 512]
time:
  end: 0
scalar:
  potential: {type: quartic, mu2: 0.25, lambda: 0}   # plays no part in the counterterm
fermions:
  coupling: 1   # so that phi is a g Φ
  mass: 0
