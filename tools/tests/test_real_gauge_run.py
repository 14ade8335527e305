"""The tools read and draw what the program itself writes for gauge fields."""

import os
import subprocess
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from pictures import assert_fit_to_show, curves, panel
from PIL import Image
from test_figures import MPI_ENVIRONMENT, ROOT

import diracsea
from diracsea.cli import main
from diracsea.plot.summary import summary

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

# One local string along z, beside a doublet in the noise of SU(2).
INPUT = """
lattice: {size: [20, 18, 4], spacing: 0.7}
time: {end: 2.8}
scalar:
  field: complex
  charge: 1
  potential: {formula: "(phi^2 - 1)^2/8 + h^2/2"}
  initial: [{type: vortices}]
extra_scalars: {h: {field: doublet, initial: [{type: vacuum}]}}
gauge:
  u1: {coupling: 1, flux: [0, 0, 1]}
  su2: {coupling: 0.3, initial: [{type: vacuum, cutoff: 1.5}]}
output: {series_every: 0.35, spectra_every: 1.4, snapshots_every: 1.4, chern_simons: true}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("gauge")
    (place / "input.yaml").write_text(INPUT)
    program = os.environ.get("DIRACSEA", ROOT / "build/diracsea")
    subprocess.run([program, "run", place / "input.yaml", "-o", place / "run"], check=True,
                   env={**MPI_ENVIRONMENT, **os.environ}, capture_output=True)
    return place / "run"


def test_the_summary_shows_the_string_and_both_groups(folder):
    figure = summary(diracsea.Run(folder))
    assert_fit_to_show(figure)
    length, = curves(panel(figure, "Defects")).values()
    assert length == pytest.approx(4 * 0.7)
    assert set(curves(panel(figure, "Chern–Simons number"))) == {"U(1)", "SU(2)"}


@pytest.mark.parametrize("flags, name, frames", [
    (["--3d"], "box.png", 1), (["--animate", "--field", "u1_magnetic_z"], "film.gif", 3)])
def test_the_string_is_drawn_and_filmed(folder, tmp_path, flags, name, frames):
    assert main([str(folder), *flags, "-o", str(tmp_path / name)]) == 0
    with Image.open(tmp_path / name) as picture:
        assert getattr(picture, "n_frames", 1) == frames
        colours = np.asarray(picture.convert("RGB"), int)
    assert (np.ptp(colours, axis=-1) > 40).mean() > 0.002


def test_the_xdmf_index_points_at_every_field(folder):
    last = diracsea.Run(folder).snapshots()[-1]
    assert {"u1_magnetic_z", "su2_link_z3", "su2_electric_x1", "h_pi_2_imag"} <= set(last.fields)
    grid = ElementTree.parse(folder / "snapshots/index.xdmf").findall("*/Grid/Grid")[-1]
    listed = {item.get("Name"): item.find("DataItem").text.strip().split(":")
              for item in grid.iter("Attribute")}
    assert set(listed) == set(last.fields)
    for name, (file, dataset) in listed.items():
        with h5py.File(folder / "snapshots" / file) as stored:
            # The index shows a mirrored view. test_xdmf.py checks the positions.
            np.testing.assert_array_equal(np.sort(stored[dataset], None),
                                          np.sort(last.read(name), None))
