"""What the pictures show, of every kind of run."""

import csv

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pictures import assert_fit_to_show, curves, maps, panel, words
from synthetic import write_run, write_scan
from universe import TIME, write_universe

import diracsea
from diracsea.cli import main
from diracsea.plot.compare import compare
from diracsea.plot.field import View
from diracsea.plot.summary import summary

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    run = diracsea.Run(write_universe(tmp_path_factory.mktemp("flat")))
    return run, summary(run)


def test_energies_are_changes_and_the_drift_is_relative_to_what_moves(flat):
    run, figure = flat
    assert_fit_to_show(figure)
    drawn = curves(panel(figure, "Changes of energy"))
    assert list(drawn) == ["scalar", "fermions", "toy", "total"]
    assert_allclose([drawn["fermions"], drawn["toy"], -drawn["scalar"] / 2],
                    np.tile((TIME - 10) / 200, (3, 1)), atol=1e-12)
    total = run.series["energy_total"]
    moving = max(run.series["energy_kinetic"] + run.series["energy_gradient"])  # not V's 1000
    assert_allclose(panel(figure, "Energy drift").lines[0].get_ydata(), (total - total[0]) / moving)


def test_the_noise_is_an_error_bar_on_phi(flat):
    run, figure = flat
    time, edge = panel(figure, "Scalar field").collections[0].get_paths()[0].vertices.T
    rows = np.searchsorted(TIME, time)
    assert set(rows) == set(range(TIME.size))
    assert_allclose(abs(edge - run.series["phi_mean"][rows]), TIME[rows] / 100)


def test_neither_the_zero_mode_nor_a_late_peak_hides_a_spectrum(flat):
    run, figure = flat
    for axes, name, rows in ((panel(figure, "Scalar spectrum"), "scalar_occupation", slice(None)),
                             (panel(figure, "Spectrum of χ"), "chi_occupation", slice(None)),
                             (panel(figure, "Spectrum of the waves"), "gw_spectrum", slice(None)),
                             (compare([run], ["scalar_power"]).axes[0], "scalar_power", -1)):
        values, (low, high) = run.spectra[name][rows, 1:], axes.get_ylim()
        assert values.min() / 10 < low < values.min() and values.max() < high < 10 * values.max()


def test_a_new_sector_is_read_drawn_and_exported(flat):
    run, figure = flat
    assert_array_equal(run.spectrum("toy_tones", 15), [[0, 1, 2], [15, -30, 45]])
    assert_array_equal(panel(figure, "toy_tones").lines[-1].get_xydata().T,
                       [[0, 1, 2], [30, -60, 90]])
    assert panel(figure, "toy_tones").get_xlabel() == "pitch"
    assert_array_equal(panel(figure, "toy_level").lines[0].get_ydata(), np.cos(TIME))
    assert_array_equal(panel(figure, "sparks/heat").lines[0].get_ydata(), np.arange(10))
    assert [axes.child_axes[0].get_ylabel() for axes in maps(figure)] == [
        *["scalar energy density"] * 3, "|χ|", "toy_map", "fermion charge density"]
    assert {"toy_level", "toy_tones", "sparks/heat"} <= {
        axes.get_ylabel() for axes in compare([run]).axes}

    assert main([str(run.directory), "--csv"]) == 0
    assert main([str(run.directory), "--csv", "--field", "toy_map"]) == 0
    last = {path.stem: list(csv.DictReader(path.read_text().splitlines()))[-1]
            for path in (run.directory / "csv").iterdir()}
    assert last["pitch_spectra"] == {"time": "30.0", "pitch": "2.0", "toy_tones": "90.0"}
    assert last["sparks"] == {"time": "30.0", "heat": "9.0"}
    assert last["densities"] == {"time": "30.0", "gw_energy": "30.0"}
    assert last["snapshots_toy_map"] == {"time": "30.0", "x": "11.0", "y": "9.0", "toy_map": "1.0"}
    assert "toy_level" in last["series"] and "gw_spectrum" in last["scalar_spectra"]


def test_an_expanding_run_is_drawn_on_its_clock_and_through_its_lump(tmp_path):
    run = diracsea.Run(write_universe(tmp_path, dims=3, expanding=True))
    figure = summary(run)
    assert_fit_to_show(figure)
    expansion = panel(figure, "Expansion")
    assert expansion.get_xlabel() == "conformal time τ" and "Energy drift" not in words(figure)
    assert_allclose(list(curves(expansion).values()), [TIME / 10, (10 / TIME) ** 2])
    shares = curves(panel(figure, "Parts of the energy"))
    assert_allclose(sum(shares.values()), 1)
    assert_allclose(shares["fermions, gained"], (TIME - 10) / 200 / 1003, rtol=1e-3)
    for axes in maps(figure)[:3]:  # the lump is far from the middle of any axis
        assert axes.child_axes[0].get_ylabel() == "scalar energy density"
        assert axes.images[0].get_array().max() == pytest.approx(1, abs=0.05)
        assert len(axes.patches) == 1


def test_many_oscillations_are_averaged_over_whole_cycles(tmp_path):
    t = np.linspace(1, 200, 2000)
    kinetic = np.sin(t) ** 2
    with h5py.File(write_run(tmp_path, spectra=False, snapshots=0) / "results.h5", "r+") as file:
        del file["series"], file["oscillons"]
        for name, values in {"kinetic": kinetic, "potential": 1 - kinetic, "gradient": 0 * t,
                             "scalar": 1, "total": 1}.items():
            file[f"series/energy_{name}"] = values / t ** 2
        file["series"].update(time=t, scale_factor=t ** (2 / 3), equation_of_state=2 * kinetic - 1)
    figure = summary(diracsea.Run(tmp_path))
    # A cycle has 31 rows, and its ends fall between them.
    assert_allclose(curves(panel(figure, "Equation of state"))["mean over cycles"], 0, atol=1 / 31)
    assert_allclose(curves(panel(figure, "Parts of the energy, over cycles"))["kinetic"], 0.5,
                    atol=1 / 62)


def test_a_wall_is_cut_across(tmp_path):
    with h5py.File(write_run(tmp_path, size=(6, 4, 5)) / "snapshots/000001.h5", "r+") as file:
        file["energy_scalar"][...] = np.arange(5) == 1
    assert_array_equal(View().read(diracsea.Run(tmp_path).snapshots()[1]).mean(axis=0),
                       np.arange(5) == 1)


@pytest.mark.parametrize("antifermions", [1, 0.5])
def test_particle_maps_are_drawn_unless_they_say_nothing_new(tmp_path, antifermions):
    for path in (write_run(tmp_path) / "snapshots").iterdir():
        with h5py.File(path, "r+") as file:
            file["fermion_number"] = number = file["phi"][()]
            file["antifermion_number"] = antifermions * number
            file["fermion_charge"] = (1 - antifermions) * number
    drawn = words(summary(diracsea.Run(tmp_path)))
    assert "fermion number density" in drawn
    for name in ("antifermion number density", "fermion charge density"):
        assert (name in drawn) == (antifermions != 1)


def test_kinks_get_a_space_time_plot_and_are_not_called_oscillons(tmp_path):
    run = diracsea.Run(write_universe(tmp_path, dims=1, kinks=True))
    figure = summary(run)
    assert_fit_to_show(figure)
    assert panel(figure, "Defects").get_ylabel() == "number of kinks and antikinks"
    for page in (figure, compare([run]), compare([run], ["oscillon_count"])):
        assert "oscillon" not in " ".join(words(page)).replace(tmp_path.name, "").lower()
    axes = next(axes for axes in figure.axes if axes.get_title() == "Space-time")
    assert axes.get_ylim() == (10, 30)
    assert_array_equal(axes.collections[0].get_array().reshape(5, 12),
                       [snapshot.read("phi") for snapshot in run.snapshots()])
    assert main([str(tmp_path), "--tracks"]) == 2


@pytest.mark.parametrize("size", [(24,), (24, 6), (6, 4, 24)])
def test_smoothing_damps_a_wave_as_a_gaussian_does(tmp_path, size):
    k = 2 * np.pi / (24 * 0.5)
    wave = np.cos(k * 0.5 * np.indices(size)[np.argmax(size)])
    with h5py.File(write_run(tmp_path, size=size) / "snapshots/000000.h5", "r+") as file:
        file["phi"][...] = wave
    smooth = View("phi", 2, 1, smooth=1.2).read(diracsea.Run(tmp_path).snapshots()[0])
    assert_allclose(smooth, (wave[:, :, 1] if len(size) == 3 else wave)
                    * np.exp(-(1.2 * k) ** 2 / 2), atol=2e-4)  # the tail beyond 4 σ is cut


@pytest.mark.parametrize("key, cells, labels", [
    ("lattice.size", ["[6, 4]", "[8, 4]"], ["lattice.size = 6 × 4", "lattice.size = 8 × 4"]),
    ("mass", ["3e+15", "1000000000000000"], ["mass = 1e+15", "mass = 3e+15"]),
    ("start", ["[{type: wave, mode: [1, 0]}]", "[{type: wave, mode: [2, 0]}]"],
     ["start.0.mode = (1, 0)", "start.0.mode = (2, 0)"]),
    ("v", ["{type: quartic, mu2: 1}", "{type: table, path: v.csv}"],
     ["v = quartic mu2 1", "v = table path v.csv"])])
def test_scanned_values_are_spelt_out_in_order(tmp_path, key, cells, labels):
    scan = diracsea.Scan(write_scan(tmp_path, [key], [([cell], {}) for cell in cells]))
    figure = compare([scan], ["phi_mean"])
    assert [text.get_text() for text in figure.legends[0].texts] == labels
    assert_fit_to_show(figure)
    assert_fit_to_show(diracsea.plot_against(scan, key, "phi_mean"))


def test_an_oscillon_on_the_edge_is_ringed_on_both_sides(tmp_path):
    with h5py.File(write_universe(tmp_path) / "results.h5", "r+") as file:
        file["oscillons/position"][...] = [0, 4.5]
    rings = maps(summary(diracsea.Run(tmp_path)))[0].patches
    assert_allclose([ring.center for ring in rings], [[0, 4.5], [12, 4.5]])


def _edit(folder, datasets):
    with h5py.File(folder / "results.h5", "r+") as file:
        for name, values in datasets.items():
            file.pop(name, None)
            file[name] = values
    return diracsea.Run(folder)


def test_a_count_that_never_changes_gets_no_panel(tmp_path):
    run = _edit(write_universe(tmp_path), {"series/wall_area": 0 * TIME})
    energy = panel(summary(run), "Oscillons")
    assert energy.get_ylabel() == "energy of each oscillon"
    assert energy.get_ylim()[1] > 1.05 * run.oscillons["energy"].max()
    assert "number of oscillons" not in words(summary(run)) + words(compare([run]))
    assert "number of oscillons" in words(compare([run], ["oscillon_count"]))


def test_expansion_does_not_hide_particles_that_are_still_being_made(tmp_path):
    t = TIME[::10]
    run = _edit(write_universe(tmp_path, dims=3, expanding=True),
                {"spectra/fermion_density": t / (t / 10) ** 3})
    axes = panel(summary(run), "Particles")
    assert axes.get_ylabel() == "number per comoving volume"
    assert_allclose(curves(axes)["fermions"], t)


def test_a_variance_is_shown_from_the_vacuum_on(tmp_path):
    run = _edit(write_universe(tmp_path), {"series/chi_variance": np.logspace(-14, 0, TIME.size)})
    assert compare([run], ["chi_variance"]).axes[0].get_ylim()[0] < 1e-14


@pytest.mark.parametrize("peak", [0.074, 0.099, 1, 14])
def test_the_ticks_of_a_particle_map_keep_apart(tmp_path, peak):
    for path in (write_run(tmp_path) / "snapshots").iterdir():
        with h5py.File(path, "r+") as file:
            file["fermion_number"] = np.linspace(0, peak, 24).reshape(6, 4)
    figure = summary(diracsea.Run(tmp_path))
    assert_fit_to_show(figure)
    ticks = maps(figure)[-1].child_axes[0].get_yticks()
    assert ticks.size >= 5 and ticks[0] == 0 and 0.4 * peak < ticks[-1] <= peak


def test_a_branch_says_so(tmp_path):
    with h5py.File(write_universe(tmp_path) / "results.h5") as file:
        text = file["input"][()] + b'# origin: {"checkpoint": "first.h5", "time": 10}\n'
    assert "branched at t = 10" in summary(_edit(tmp_path, {"input": text})).texts[0].get_text()


@pytest.mark.parametrize("expanding", [False, True])
def test_a_vacuum_looks_empty_beside_later_particles(tmp_path, expanding):
    paths = sorted((write_universe(tmp_path, expanding=expanding) / "snapshots").iterdir())
    for path, peak in zip(paths, [1e-8, 1, 1, 1, 0.01]):
        with h5py.File(path, "r+") as file:
            file["fermion_number"] = np.linspace(0, peak, 120).reshape(12, 10)
    figure = summary(diracsea.Run(tmp_path), View("fermion_number"))
    assert [axes.images[0].norm.vmax for axes in maps(figure)] == [1, 1, 0.01 if expanding else 1]
