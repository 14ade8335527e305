"""Real XDMF readers show axis 0 of the lattice as x, and ParaView measures the right sizes."""

import functools
import json
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import xdmf_readers

SPACING = 0.5
SIZES = [[7], [7, 5], [7, 5, 4]]
MODE = [1, 2, 1]


def wave_input(size):
    return {
        "lattice": {"size": size, "spacing": SPACING},
        "time": {"end": 0.2},
        "scalar": {
            "field": "complex" if len(size) == 2 else "real",
            "potential": {"formula": "phi^2/2 + chi^2"},
            "initial": [{"type": "wave", "mode": MODE[:len(size)], "value": 1, "phase": 1},
                        {"type": "homogeneous", "value": 2}],
        },
        "extra_scalars": {"chi": {"field": "complex", "initial": [{"type": "noise"}]}},
        "gravity": {"waves": len(size) == 3},
        "fermions": {"coupling": 0.1 * (len(size) < 3), "ensemble": {"pairs": 2}},
        "output": {"snapshots_every": 0.1},
    }


# A scalar of 1e16 GeV, in GeV.
TINY_TIMES = """lattice: {size: [8], spacing: 1e-17}
time: {end: 2e-16, step: 1e-18}
scalar:
  potential: {type: quartic, mu2: 1e32, lambda: 0}
  initial: [{type: homogeneous, value: 1}]
output: {snapshots_every: 1e-16, series_every: 1e-16, spectra_every: 0}
"""


@pytest.fixture(scope="module")
def runs(module_program):
    """A wave for each of SIZES, in a folder whose name XML must escape; then TINY_TIMES."""
    waves = [module_program.run(wave_input(size), ranks=2, output=f"<a & b: {len(size)}>",
                                set={"parallel.ensemble": 1}) for size in SIZES]
    return [*waves, module_program.run(TINY_TIMES)]


@pytest.fixture(scope="module")
def seen_by(runs, tmp_path_factory):
    """What a reader finds in each run, after its snapshots were moved to another folder."""
    moved = [shutil.copytree(run.directory / "snapshots", tmp_path_factory.mktemp("x") / "moved")
             for run in runs]

    @functools.cache
    def read(reader):
        result = subprocess.run(
            [sys.executable, xdmf_readers.__file__, reader, *(f / "index.xdmf" for f in moved)],
            capture_output=True, text=True, errors="replace")
        if result.returncode == xdmf_readers.MISSING:
            pytest.skip(f"{reader} is missing: run scripts/install-packages test paraview")
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    return read


def frames_with_snapshots(frames, run):
    """Pairs what each reader showed with the snapshot that it should have shown."""
    for reader in {frame["reader"] for frame in frames}:
        own = [frame for frame in frames if frame["reader"] == reader]
        assert len(own) == 3, reader
        yield from zip(own, run.snapshots)


def sites_of(frame, dims):
    """The lattice indices of the points, from their positions."""
    sites = np.array(frame["positions"]) / SPACING
    assert np.array_equal(sites, np.rint(sites)) and sites.min() == 0 and not sites[:, dims:].any()
    return tuple(sites.astype(int).T[:dims])


@pytest.mark.parametrize("dims", [1, 2, 3])
def test_the_index_lists_every_field(runs, dims):
    wave = runs[dims - 1]
    fields = {name for name, value in wave.snapshots[0].items() if np.ndim(value) > 0}
    assert {"phi", "chi", "chi_pi_imag"} <= fields
    grids = ElementTree.parse(wave.directory / "snapshots" / "index.xdmf").findall("*/Grid/Grid")
    assert [{item.get("Name") for item in grid.iter("Attribute")} for grid in grids] == [fields] * 3


@pytest.mark.parametrize("dims", [1, 2, 3])
@pytest.mark.parametrize("reader", xdmf_readers.READERS)
def test_every_value_lies_at_its_position(runs, seen_by, reader, dims):
    frames = seen_by(reader)[dims - 1]
    for frame, snapshot in frames_with_snapshots(frames, runs[dims - 1]):
        assert frame["time"] == pytest.approx(snapshot["time"])
        assert len(np.unique(frame["positions"], axis=0)) == snapshot["phi"].size
        assert np.array_equal(frame["phi"], snapshot["phi"][sites_of(frame, dims)])
    k = 2 * np.pi * np.array(MODE[:dims]) / (SPACING * np.array(SIZES[dims - 1]))
    x = np.array(frames[0]["positions"])[:, :dims]
    np.testing.assert_allclose(frames[0]["phi"], 2 + np.cos(x @ k + 1), atol=1e-12)


@pytest.mark.parametrize("dims", [1, 2, 3])
def test_paraview_finds_volumes_integrals_and_gradients(runs, seen_by, dims):
    for frame, snapshot in frames_with_snapshots(seen_by("paraview")[dims - 1], runs[dims - 1]):
        phi = snapshot["phi"]
        assert frame["volume"] == pytest.approx(np.prod(SPACING * (np.array(phi.shape) - 1)))
        # ParaView cuts cells into triangles, so its integral is some mean of each cell's corners.
        assert phi.min() < frame["integral"] / frame["volume"] < phi.max()
        for axis in range(3):
            slope = np.gradient(phi, SPACING, axis=axis) if axis < dims else 0 * phi
            np.testing.assert_allclose(
                np.array(frame["gradient"])[:, axis], slope[sites_of(frame, dims)], atol=1e-12)


def test_paraview_tells_tiny_times_apart(runs, seen_by):
    index = ElementTree.parse(runs[-1].directory / "snapshots" / "index.xdmf")
    unit = float(index.find("*/Information[@Name='time_unit']").get("Value"))
    for frame, snapshot in frames_with_snapshots(seen_by("paraview")[-1], runs[-1]):
        assert frame["time"] * unit == pytest.approx(snapshot["time"], rel=1e-12, abs=0)
        assert np.array_equal(frame["phi"], snapshot["phi"])


def test_mirrors_come_back_on_resume_and_go_with_their_snapshots(program):
    source = "{lattice: {size: [4, 3, 2]}, time: {end: 1}, output: {snapshots_every: 1}}"
    folder = program.run(source, output="run").directory / "snapshots"
    for mirror in folder.glob("*.mirror.hdf5"):  # as release 2 left it
        mirror.unlink()
    program.run(source, "--resume", set={"time.end": 2}, output="run")
    assert len(list(folder.glob("*.mirror.hdf5"))) == 3
    program.run(source, "--overwrite", set={"output.snapshots_every": 0}, output="run")
    assert not folder.exists()
