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
    all:
      # Left to itself, Spack compiles for the login node's processor, and the program may then not
      # start on the compute nodes. The kernels choose their vector instructions at run time anyway.
      require:
        - any_of: [target=x86_64, target=aarch64, target=ppc64le]
    mpi:
      buildable: false  # an MPI of Spack's own would not know the site's network or its SLURM
  concretizer:
    unify: true
  view: view
