"""Real XDMF readers show axis 0 of the lattice as x."""

import json
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import xdmf_readers

SPACING = 0.5


@pytest.fixture(scope="module", params=[[7], [7, 5], [7, 5, 4]], ids=str)
def wave(request, module_program):
    """A wave along axis 0 alone, in a folder whose name XML would have to escape."""
    size = request.param
    return module_program.run({
        "lattice": {"size": size, "spacing": SPACING},
        "time": {"end": 0.2},
        "scalar": {
            "field": "complex" if len(size) == 2 else "real",
            "potential": {"formula": "phi^2/2 + chi^2"},
            "initial": [{"type": "wave", "mode": [1, 0, 0][:len(size)], "value": 1, "phase": 1}],
        },
        "extra_scalars": {"chi": {"field": "complex", "initial": [{"type": "noise"}]}},
        "gravity": {"waves": len(size) == 3},
        "fermions": {"coupling": 0.1 * (len(size) < 3), "ensemble": {"pairs": 2}},
        "output": {"snapshots_every": 0.1},
    }, ranks=2, output=f"<a & b: {len(size)}>", set={"parallel.ensemble": 1})


def test_the_index_lists_every_field(wave):
    fields = {name for name, value in wave.snapshots[0].items() if np.ndim(value) > 0}
    assert {"phi", "chi", "chi_pi_imag"} <= fields
    grids = ElementTree.parse(wave.directory / "snapshots" / "index.xdmf").findall("*/Grid/Grid")
    assert [{item.get("Name") for item in grid.iter("Attribute")} for grid in grids] == [fields] * 3


@pytest.mark.parametrize("reader", xdmf_readers.READERS)
def test_axis_0_is_x(wave, reader, tmp_path):
    moved = shutil.copytree(wave.directory / "snapshots", tmp_path / "moved")
    result = subprocess.run(
        [sys.executable, xdmf_readers.__file__, reader, moved / "index.xdmf"],
        capture_output=True, text=True, errors="replace")
    if result.returncode == xdmf_readers.MISSING:
        pytest.skip(f"the reader {reader} is not installed")
    assert result.returncode == 0, result.stderr
    seen = json.loads(result.stdout)
    assert len(seen) == 3
    for (time, positions, phi), snapshot in zip(seen, wave.snapshots):
        assert time == pytest.approx(snapshot["time"])
        sites = np.rint(np.array(positions) / SPACING).astype(int)
        assert len(np.unique(sites, axis=0)) == snapshot["phi"].size
        assert np.array_equal(phi, snapshot["phi"][tuple(sites.T[:snapshot["phi"].ndim])])
    x = np.array(seen[0][1])[:, 0]
    np.testing.assert_allclose(seen[0][2], np.cos(2 * np.pi * x / (7 * SPACING) + 1), atol=1e-12)
