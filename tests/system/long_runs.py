"""What the tests of checkpoints, stopping and scans share."""

import shutil
import subprocess

import h5py
import numpy as np
import pytest

SMALL = """
lattice: {size: [10, 6]}
time: {end: 3, step: 0.1}
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial:
    - {type: homogeneous, value: vev}
    - {type: oscillons, positions: [[4, 3]], radius: 2}
    - {type: noise, occupation: 0.01}
fermions:
  coupling: 0.3
  ensemble: {pairs: 3}
output: {series_every: 0.4, spectra_every: 1, snapshots_every: 2}
"""

TINY = "lattice: {size: [8]}\ntime: {end: 10}\n"

# Settings for a run that only a stop can end.
ENDLESS = {"time.end": 1e7, "output": "{series_every: 5, spectra_every: 100, snapshots_every: 0}"}


def datasets(path):
    """Every dataset of an HDF5 file but the input, by its path."""
    found = {}

    def keep(name, item):
        if isinstance(item, h5py.Dataset) and name != "input":
            found[name] = item[()]

    with h5py.File(path, "r") as file:
        file.visititems(keep)
    return found


def attribute(path, name):
    with h5py.File(path, "r") as file:
        return file.attrs[name]


def assert_same_data(path, reference, tolerance=None):
    """Two HDF5 files hold the same numbers: bit for bit, unless a tolerance is given."""
    found, expected = datasets(path), datasets(reference)
    assert found.keys() == expected.keys()
    assert expected
    for name, values in expected.items():
        assert found[name].shape == values.shape, name
        if tolerance is None:
            assert found[name].tobytes() == values.tobytes(), name
        else:
            np.testing.assert_allclose(found[name], values, tolerance, tolerance, err_msg=name)


def assert_same_run(folder, reference, tolerance=None):
    """Two runs left the same results, snapshots and last checkpoint."""
    names = [sorted(p.name for p in run.glob("snapshots/*")) for run in (folder, reference)]
    assert names[0] == names[1]
    for path in [reference / "results.h5", *reference.glob("snapshots/*.h5"),
                 *sorted(reference.glob("checkpoints/*.h5"))[-1:]]:
        assert_same_data(folder / path.relative_to(reference), path, tolerance)
    for index in reference.glob("snapshots/*.xdmf"):
        assert (folder / "snapshots" / index.name).read_text() == index.read_text()
    assert attribute(folder / "results.h5", "finished") == 1


def contents(folder):
    """The bytes of every file under a folder, to show that nothing changed."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def preloading(folder, source):
    """The environment in which these C functions stand in for the system's."""
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    library = folder / "stand-in.so"
    subprocess.run(["cc", "-std=gnu17", "-shared", "-fPIC", "-w", "-x", "c", "-", "-o", library],
                   check=True, input=source.encode())
    return {"LD_PRELOAD": str(library)}


def has_begun(folder):
    return (folder / "results.h5").exists()
