# shellcheck shell=bash disable=SC2034
# Everything that depends on your cluster. Edit this file once; all the job scripts read it.
# Or put your changes in ~/.config/diracsea/site.sh, which is read next and outlives an update.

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

# On Lustre, spread each checkpoint and snapshot over this many storage targets, in stripes of this
# many bytes, such as 16 and 4194304. Left empty, the folder's own striping holds.
stripe_count=
stripe_bytes=

# The most tasks in one job array, where your account allows fewer than SLURM's configuration does.
# The tasks of a larger scan run several points each.
max_array_tasks=

# A job gives up after this many requeues in all, or this many crashes in a row that wrote no
# new checkpoint.
max_requeues=200
max_crashes=3
