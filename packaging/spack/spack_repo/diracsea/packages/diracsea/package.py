from pathlib import Path
from typing import List  # Spack runs on Python 3.6, which has no list[str]

from spack_repo.builtin.build_systems.cmake import CMakePackage

from spack.package import conflicts, depends_on, variant, version


class Diracsea(CMakePackage):
    """Real-time lattice field theory: classical scalars with quantum fermions, on MPI."""

    # The checkout that holds this recipe. The environment in packaging/spack builds its files as
    # they are. Outside that environment, Spack clones the checkout's main branch.
    git = Path(__file__).resolve().parents[6].as_uri()

    version("main", branch="main")

    variant("plot", default=False, description="Bring the Python packages of diracsea-plot")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.21:", type="build")
    conflicts("%gcc@:10", msg="diracsea needs the C++20 library of GCC 11 or later")

    depends_on("mpi")
    depends_on("hdf5@1.10.7: +mpi")
    # Not the virtual fftw-api, which also admits libraries with no fftw3_mpi, such as MKL.
    depends_on("fftw@3.3.4: +mpi precision=double")
    depends_on("cli11@2.1:", type="build")
    depends_on("fmt@9:")
    depends_on("highway@1.0.3:")
    depends_on("muparser@2.3.3: ~wide_char")
    depends_on("random123@1.14:", type="build")
    depends_on("yaml-cpp@0.7:")

    depends_on("python@3.10:", type="run", when="+plot")
    depends_on("py-numpy", type="run", when="+plot")
    depends_on("py-scipy", type="run", when="+plot")
    depends_on("py-h5py", type="run", when="+plot")
    depends_on("py-matplotlib", type="run", when="+plot")
    depends_on("py-pyyaml", type="run", when="+plot")

    def cmake_args(self) -> List[str]:
        return [
            self.define("BUILD_TESTING", False),
            self.define("CMAKE_UNITY_BUILD", True),
            self.define("MPI_C_COMPILER", self.spec["mpi"].mpicc),
            self.define("MPI_CXX_COMPILER", self.spec["mpi"].mpicxx),
            self.define("HDF5_ROOT", self.spec["hdf5"].prefix),
            self.define("FFTW_ROOT", self.spec["fftw"].prefix),
        ]
