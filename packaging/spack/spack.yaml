# A Spack environment that builds this checkout on the site's own MPI. See docs/install.md.
spack:
  specs: [diracsea@main]
  repos:
    diracsea: $env/spack_repo/diracsea
  develop:
    diracsea:
      spec: diracsea@=main
      path: ../..
  packages:
    mpi:
      buildable: false  # an MPI of Spack's own would not know the site's network or its SLURM
  concretizer:
    unify: true
  view: view
