"""Single panels, profiles, slices and three-dimensional views."""

import csv

import h5py
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose, assert_array_equal
from pictures import assert_fit_to_show, maps, panel, words
from PIL import Image
from synthetic import field, write_run

import diracsea
from diracsea.cli import main
from diracsea.plot.contents import defect_series
from diracsea.plot.shapes import string_segments, surface_tiles
from diracsea.plot.single import named_panels, single
from diracsea.plot.summary import summary
from diracsea.plot.view import View
from diracsea.potential import wall_values

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def with_input(folder, **sections):
    with h5py.File(folder / "results.h5", "r+") as file:
        settings = yaml.safe_load(file.pop("input")[()])
        file["input"] = yaml.safe_dump(settings | sections)
    return diracsea.Run(folder)


def test_any_panel_is_a_figure_of_its_own(tmp_path, capsys):
    run = diracsea.Run(write_run(tmp_path, snapshots=3))
    for name, times, title in [("scalar-field", None, "Scalar field"), ("phi", (1, 1), "t = 1"),
                               ("fermion_occupation", None, "Fermion spectrum")]:
        figure = single(run, name, View(), times)
        assert [axes.get_title() for axes in figure.axes] == [title]
        assert_fit_to_show(figure)
    assert_array_equal(single(run, "phi", View()).axes[0].images[0].get_array(),
                       field((6, 4)).T + 2)
    assert main([str(tmp_path), "--panel", "phi_variance"]) == 0
    assert Image.open(tmp_path / "phi_variance.png").width > 1000
    assert main([str(tmp_path), "--panel", "all", "-o", str(tmp_path / "talk.svg")]) == 0
    assert len(list((tmp_path / "talk").glob("*.svg"))) == len(summary(run).axes)
    assert main([str(tmp_path), "--panel", "absent"]) == 2
    assert "scalar-field" in capsys.readouterr().err


@pytest.mark.parametrize("size, axis", [*(((6, 4, 5), axis) for axis in range(3)), ((6, 4), 1)])
def test_a_profile_is_the_mean_over_planes(tmp_path, size, axis):
    run = diracsea.Run(write_run(tmp_path, size=size))
    expected = field(size).mean(axis=tuple(set(range(len(size))) - {axis})) + 1
    drawn = single(run, "phi", View(profile=axis)).axes[0]
    assert drawn.get_xlabel() == "xyz"[axis]
    assert_allclose(drawn.lines[-1].get_xydata().T, [0.5 * np.arange(size[axis]), expected])
    assert main([str(tmp_path), "--csv", "--profile", "xyz"[axis]]) == 0
    rows = list(csv.DictReader((tmp_path / "csv/profiles_phi.csv").read_text().splitlines()))
    assert list(rows[0]) == ["time", "xyz"[axis], "phi"]
    assert_allclose([float(row["phi"]) for row in rows[size[axis]:]], expected)


def test_all_times_are_cut_at_one_place(tmp_path):
    paths = sorted((write_run(tmp_path, size=(6, 7, 8), snapshots=3) / "snapshots").iterdir())
    for shift, path in enumerate(paths):
        with h5py.File(path, "r+") as file:
            file["energy_scalar"][...] = np.exp(-((np.indices((6, 7, 8)) - 2 - shift) ** 2).sum(0))
    titles = [axes.get_title() for axes in maps(summary(diracsea.Run(tmp_path)))]
    assert [title.split(" = ")[-1] for title in titles] == ["1.5"] * 3


@pytest.mark.parametrize("potential, exists", [
    ({"formula": "phi^2/2 - c*phi^4/4 + c^2*phi^6/24", "constants": {"c": 0.01}}, False),
    ({"formula": "phi^2*((phi^2 - 1)^2 + 0.1) + 1e3"}, False),  # the second minimum is higher
    ({"formula": "1 - exp(-phi^2)"}, False), ({"coefficients": [0, 0, 1, 0, 1]}, False),
    ({"mu2": 1}, False), ({"mu2": -1}, True), ({"coefficients": [0, 0, -1, 0, 1]}, True),
    ({"formula": "lambda*(phi^2 - v^2)^2/scale_factor^2",
      "constants": {"lambda": 1e-3, "v": "2*lambda"}}, True),
    ({"formula": "phi > 1 ? phi : 1"}, True), ({"type": "table"}, True)])  # these are not known
def test_strings_need_a_vacuum_away_from_zero(tmp_path, potential, exists):
    run = with_input(write_run(tmp_path, is_complex=True, snapshots=0),
                     scalar={"potential": potential, "initial": [{"type": "expression"}]})
    assert (defect_series(run) is not None) == exists == ("defects" in named_panels(run, View()))


def test_walls_lie_halfway_between_the_minima(tmp_path):
    run = with_input(write_run(tmp_path), scalar={"potential": {"formula": "1 - cos(phi)"}})
    assert_allclose(wall_values(run, -4, 10), np.pi * np.array([-1, 1, 3]), rtol=2e-3)


def loop(size, centre, radius):
    x, y, z = ((along - c + n / 2) % n - n / 2
               for along, c, n in zip(np.indices(size), centre, size))
    return np.hypot(x, y) - radius + 1j * size[2] / (2 * np.pi) * np.sin(2 * np.pi * z / size[2])


def test_a_loop_across_the_edge_has_its_place_and_length():
    size, centre = (24, 22, 20), np.array([1.2, 9.3, 4.4])
    phi = loop(size, centre, 7)  # the sine has two zeros, so there are two loops
    segments = string_segments(lambda x: phi[x], size, 10_000)
    offsets = (segments - centre + np.divide(size, 2)) % size - np.divide(size, 2)
    assert_allclose(np.hypot(offsets[..., 0], offsets[..., 1]), 7, atol=0.1)
    assert np.linalg.norm(np.diff(segments, axis=1), axis=2).sum() == pytest.approx(
        2 * 2 * np.pi * 7, rel=0.01)
    assert string_segments(lambda x: phi[x], size, 10) is None


def test_a_bubble_has_its_radius_and_area():
    offsets = np.indices((24, 22, 20)).T - [11.2, 10.1, 9.6]
    tiles, normals = surface_tiles(np.linalg.norm(offsets, axis=-1).T, 7)
    outwards = tiles - [11.2, 10.1, 9.6]
    assert_allclose(np.linalg.norm(outwards, axis=2), 7, atol=0.06)
    # A normal is taken where the link crosses its tile, up to half a site from the tile's centre.
    assert_allclose(normals, outwards.mean(axis=1) / 7, atol=0.5 / 7)
    areas = np.cross(tiles[:, 2] - tiles[:, 0], tiles[:, 3] - tiles[:, 1]) / 2
    assert np.linalg.norm(areas, axis=1).sum() == pytest.approx(4 * np.pi * 49, rel=0.02)


@pytest.mark.parametrize("kind", ["Strings", "Walls"])
def test_defects_are_drawn_in_the_box(tmp_path, kind):
    write_run(tmp_path, size=(12, 10, 8), is_complex=kind == "Strings", spectra=False)
    for path in (tmp_path / "snapshots").iterdir():
        with h5py.File(path, "r+") as file:
            phi = loop((12, 10, 8), (6, 5, 2.2), 3.3)
            file["phi"][...] = phi.real
            if kind == "Strings":
                file["phi_imag"][...] = phi.imag
    run = with_input(tmp_path, scalar={"potential": {"mu2": -1}, "initial": [{"type": "file"}]})
    figure = summary(run)
    assert_fit_to_show(figure)
    assert len(panel(figure, f"{kind}, t = 1").collections[0].get_paths()) > 50
    assert "too dense to draw" not in words(figure)
    assert main([str(tmp_path), "--3d", "--field", "phi", "--level", "1e9", "--at", "0"]) == 0
    assert main([str(tmp_path), "--3d", "--animate"]) == 0
    assert Image.open(tmp_path / "animation.gif").n_frames == 2


@pytest.mark.parametrize("arguments, message", [
    (["--3d"], "needs 3+1"), (["--profile", "z"], "has no axis z"), (["--level", "1"], "--3d"),
    (["--panel", "phi_mean", "--at", "1"], "no field"), (["--3d", "--csv"], "stands alone")])
def test_bad_use_gets_status_2(tmp_path, capsys, arguments, message):
    assert main([str(write_run(tmp_path)), *arguments]) == 2
    assert message in capsys.readouterr().err
