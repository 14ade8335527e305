# shellcheck shell=bash disable=SC2034
# Everything that depends on your cluster. Edit this file once; all the job scripts read it.

# Options that `submit` gives every job, such as (--account=abc123 --partition=standard).
sbatch_options=()

# Runs before each use of the program. Load what you built it with, such as:
#   module load gcc openmpi hdf5-parallel fftw
load_modules() {
  :
}

# How MPI programs start here: (srun), (srun --mpi=pmix) or (mpirun). The scripts add `-n RANKS`.
launcher=(srun --mpi=pmix)

# The program's path. Left empty, it is the one built or installed with these scripts, or on PATH.
diracsea=

# A job gives up after this many requeues in all, or this many crashes in a row.
max_requeues=200
max_crashes=3
