"""The diracsea-plot command and its pictures."""

import csv

import h5py
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pictures import assert_fit_to_show, maps, panel
from PIL import Image
from synthetic import field, rescale, write_run, write_scan

import diracsea
from diracsea.cli import main
from diracsea.plot.compare import compare
from diracsea.plot.field import View
from diracsea.plot.summary import summary

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("options", [
    {"size": (8,)}, {"size": (6, 4, 5), "is_complex": True},
    {"rows": 1, "level": 0, "coupling": 0, "spectra": False, "snapshots": 0, "finished": False}])
def test_the_summary_needs_no_options(tmp_path, options):
    assert main([str(write_run(tmp_path, **options))]) == 0
    figure = summary(diracsea.Run(tmp_path))
    assert_fit_to_show(figure)
    assert_array_equal(Image.open(tmp_path / "summary.png"), figure.canvas.buffer_rgba())
    mean = panel(figure, "Scalar field").lines[0]
    assert_array_equal(mean.get_ydata(), options.get("level", 1) + mean.get_xdata())


def test_the_map_has_x_across_and_its_oscillons_in_place(tmp_path):
    axes = maps(summary(diracsea.Run(write_run(tmp_path))))[0]
    image = axes.images[0]
    assert_array_equal(image.get_array(), field((6, 4)).T)
    assert image.origin == "lower" and list(image.get_extent()) == [-0.25, 2.75, -0.25, 1.75]
    assert [tuple(ring.center) for ring in axes.patches] == [(2, 0.5)]


@pytest.mark.parametrize("index, rings", [(1, [(2, 1)]), (3, [])])
def test_a_slice_marks_only_the_oscillons_that_it_cuts(tmp_path, index, rings):
    run = diracsea.Run(write_run(tmp_path, size=(6, 4, 5)))
    axes = maps(summary(run, View("energy_scalar", 1, index)))[0]
    assert_array_equal(axes.images[0].get_array(), field((6, 4, 5))[:, index].T)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x", "z")
    assert [tuple(ring.center) for ring in axes.patches] == rings


def test_a_running_scan_is_compared_by_its_means(running_scan):
    assert main([str(running_scan)]) == 0
    figure = compare([diracsea.Scan(running_scan)], ["phi_mean", "fermion_occupation"])
    assert_allclose(figure.axes[0].lines[0].get_ydata(), [3, 4, 5, 6, 7])
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "fermions.coupling = 0, 3 seeds", "fermions.coupling = 0.25, 2 seeds"]


@pytest.mark.parametrize("size", [(8,), (6, 4, 5)])
def test_the_film_has_a_frame_for_each_snapshot(tmp_path, size):
    assert main([str(write_run(tmp_path, size=size, snapshots=3)), "--animate"]) == 0
    assert Image.open(tmp_path / "animation.gif").n_frames == 3


def test_csv_keeps_every_digit_and_names_each_point(running_scan, tmp_path):
    assert main([str(write_run(tmp_path / "run", level=1 / 3)), "--csv"]) == 0
    assert float(read_csv(tmp_path / "run/csv/series.csv")[0]["phi_mean"]) == 1 / 3
    assert read_csv(tmp_path / "run/csv/oscillons.csv")[0]["position_1"] == "0.5"
    assert main([str(running_scan), "--csv", "-o", str(tmp_path / "out")]) == 0
    assert len(read_csv(tmp_path / "out/series.csv")) == 4 * 5 + 3
    assert read_csv(tmp_path / "out/fermion_spectra.csv")[-1] == {
        "point": "4", "fermions.coupling": "0.25", "seed": "2", "time": "2.0", "k": "0.5",
        "modes": "8.0", "fermion_occupation": "5.5", "antifermion_occupation": "5.5"}


def test_users_text_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = r"_a $\nonsense{$ b"
    write_scan(tmp_path / name, ["formula", "mass"],
               [(['"=1+phi"', "-1"], {}), ([r"'$\frac$, \$'", "-1"], {})])
    assert main([name, name, "--show", "phi_mean"]) == 0  # as a formula it would not parse
    legend = compare([diracsea.load(name)] * 2, ["phi_mean"]).legends[0]
    assert len(legend.texts) == 4
    assert main([name, "--csv"]) == 0
    rows = read_csv(tmp_path / name / "csv/series.csv")
    assert (rows[0]["formula"], rows[0]["mass"]) == ("'=1+phi", "-1")
    assert rows[-1]["formula"] == r"$\frac$, \$"


@pytest.mark.parametrize("arguments, message", [
    (["absent"], "absent is not a folder"),
    (["."], "neither results.h5"),
    (["damaged"], "damaged, or was not written by diracsea"),
    (["waiting"], "has written results yet"),
    (["waiting", "--csv"], "no results yet"),
    (["waiting", "--animate"], "is a scan"),
    (["run", "run", "--csv"], "one folder at a time"),
    (["run", "--show", "energy"], "choose from energy_fermion"),
    (["run", "--against", "seed"], "needs --show"),
    (["run", "--against", "seed", "--show", "phi_mean"], "needs a scan"),
    (["waiting", "--against", "mass", "--show", "phi_mean"], "it scans seed"),
    (["waiting", "--against", "seed", "--show", "phi_mean"], "has written results yet"),
    (["waiting", "--tracks"], "is a scan"),
    (["run", "--at", "3"], "time for --against"),
    (["run", "--field", "psi"], "it has energy_scalar, phi"),
    (["run", "--csv", "--field", "psi"], "it has energy_scalar, phi"),
    (["run", "--animate", "--field", "psi"], "it has energy_scalar, phi"),
    (["run", "--animate", "--slice", "y=4"], "from 0 to 3"),
    (["run", "--animate", "-o", "film.avi"], ".gif or .mp4"),
    (["run", "-o", "page.doc"], ".png, .pdf")])
def test_bad_use_gets_status_2_and_the_cause(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    write_run(tmp_path / "run", size=(6, 4, 5))
    write_scan(tmp_path / "waiting", ["seed"], [(["1"], None)])
    (write_run(tmp_path / "damaged") / "results.h5").write_text("not HDF5")
    assert main(arguments) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_pictures_match_times_in_any_units(tmp_path, unit):
    long = diracsea.Run(rescale(write_run(tmp_path / "long"), unit))
    short = diracsea.Run(rescale(write_run(tmp_path / "short", rows=3), unit * (1 + 1e-15)))
    assert compare([long, short], ["scalar_occupation"]).axes[0].get_title() == f"t = {2 * unit:g}"
    assert len(maps(summary(long))[1].patches) == 1


def test_a_damaged_point_is_named_and_left_out(running_scan, capsys):
    (running_scan / "point-0001/results.h5").write_text("not HDF5")
    with h5py.File(running_scan / "point-0002/results.h5", "r+") as file:
        file.attrs["finished"] = [0, 1]
    with pytest.warns(UserWarning, match="point-000[12]/results.h5 is damaged"):
        scan = diracsea.Scan(running_scan)
    assert [point.number for point in scan.points if point.run is None] == [1, 2, 5]
    assert main([str(running_scan), "--show", "phi_mean"]) == 0
    assert "warning: point 1 is left out" in capsys.readouterr().err


def test_what_exists_is_drawn_without_a_series(tmp_path):
    write_scan(tmp_path, ["level"], [(["1"], {"finished": False}), (["2"], {"spectra": False})])
    for path in tmp_path.glob("*/results.h5"):
        with h5py.File(path, "r+") as file:
            del file["series"], file["oscillons"]
    scan = diracsea.Scan(tmp_path)
    with_spectra, snapshots_only = map(summary, scan.runs())
    assert panel(with_spectra, "Scalar spectrum").lines and len(maps(with_spectra)) == 2
    assert maps(snapshots_only) == snapshots_only.axes
    assert [axes.get_ylabel() for axes in compare([scan]).axes] == [
        "fermion number density", "scalar occupation n(k)", "fermion occupation n(k)"]
    with pytest.raises(diracsea.DataError, match="no series or spectra to compare"):
        compare(scan.runs()[1:])


@pytest.mark.parametrize("sites, shown", [
    ([24] * 5, False), ([0, 23, 24, 22, 24], False), ([24, 24, 9, 3, 3], True)])
def test_a_lattice_above_the_threshold_is_no_oscillon(tmp_path, sites, shown):
    with h5py.File(write_run(tmp_path) / "results.h5", "r+") as file:
        file["series/oscillon_sites"][...] = file["oscillons/sites"][...] = sites
    run = diracsea.Run(tmp_path)
    page = summary(run)
    assert not maps(page)[1].patches  # at t = 1
    for figure in (page, compare([run])):
        labels = [axes.get_ylabel() for axes in figure.axes]
        assert ("number of oscillons" in labels) == shown
    assert compare([run], ["oscillon_count"]).axes[0].lines
