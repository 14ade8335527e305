"""Compares a run with a solution of the independent solvers in tests/reference."""

import sys

import h5py
import numpy as np

from harness import ROOT

REFERENCE = ROOT / "tests" / "reference"
sys.path.insert(0, str(REFERENCE))

import gauged  # noqa: E402
from exact import solve  # noqa: E402

__all__ = ["REFERENCE", "assert_solves", "quantities", "solve", "solve_gauged"]

TOLERANCE = 1e-4  # of each quantity's own largest value
FLOOR = 1e-7  # for those that vanish, in inputs whose scales are near 1; the waves get none


def solve_gauged(source):
    """Like `solve`, for inputs with gauge fields, a complex mass or currents too."""
    return gauged.solve(source)[0]


def quantities(run):
    """All of a run's series and spectra, and its last snapshot, by a solution's names."""
    with h5py.File(run.directory / "results.h5") as results:
        groups = {name: run.group(name) for name in ("series", "spectra") if name in results}
    groups["snapshot"] = [{}, *run.snapshots][-1]
    return {f"{group}/{name}": data for group in groups for name, data in groups[group].items()}


def mismatch(name, found, expected, floor):
    """What is wrong with one quantity, if anything. A null in the solution is not compared."""
    expected = np.array(expected, float)
    if found is None:
        return "is missing"
    found = np.ravel(found) if name.startswith("snapshot/") else found
    if found.shape != expected.shape:
        return f"has the shape {found.shape}, not {expected.shape}"
    known = ~np.isnan(expected)
    scale, error = np.abs(expected[known]).max(), np.abs(found - expected)[known].max()
    if error <= TOLERANCE * scale + (0 if "/gw_" in name else floor):
        return None
    return f"is off by {error:.2e}, on a scale of {scale:.2e}"


def assert_solves(run, solution, floor=FLOOR):
    found = quantities(run)
    faults = [f"{name} {fault}" for name, expected in solution.items()
              if (fault := mismatch(name, found.get(name), expected, floor))]
    assert not faults, "\n".join([" ".join(run.command), *faults])
