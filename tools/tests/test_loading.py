"""Reading runs and scans, and averaging them."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from synthetic import field, rescale, write_run, write_scan

import diracsea


def test_a_run_gives_its_input_series_spectra_and_snapshots(tmp_path):
    run = diracsea.load(write_run(tmp_path, size=(6, 4, 5)))
    assert run.finished and run.code_version == "test"
    assert run.setting("fermions.coupling") == 0.25
    assert run.setting("scalar.initial.0.value") == 0.7
    assert run.setting("small") == 1e-5
    assert run.setting("scalar.initial.1.value", "absent") == "absent"
    assert_array_equal(run.series["phi_mean"], [1, 2, 3, 4, 5])
    assert_array_equal(run.history("fermion_density"), [[0, 2, 4], [1, 3, 5]])
    assert_array_equal(run.spectrum("antifermion_occupation", 2.2),
                       [[0, 0.25, 0.5], [3, 3.25, 3.5]])
    last = run.snapshots()[-1]
    assert (last.time, last.spacing, last.shape) == (1, 0.5, (6, 4, 5))
    assert_array_equal(last.read("phi", np.s_[:, 2]), field((6, 4, 5))[:, 2] + 1)


def test_only_a_running_job_may_have_a_half_written_snapshot(tmp_path):
    for finished in (False, True):
        folder = write_run(tmp_path / str(finished), finished=finished)
        (folder / "snapshots/000002.h5").write_bytes(b"\x89HDF")
    assert len(diracsea.Run(tmp_path / "False").snapshots()) == 2
    with pytest.raises(diracsea.DataError, match="000002.h5 is damaged"):
        diracsea.Run(tmp_path / "True").snapshots()


def test_a_newer_format_is_refused(tmp_path):
    with h5py.File(write_run(tmp_path) / "results.h5", "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(diracsea.DataError, match="format 99"):
        diracsea.load(tmp_path)


def test_a_running_scan_is_grouped_by_all_but_the_seed(running_scan):
    scan = diracsea.load(running_scan)
    assert not scan.finished and scan.points[5].run is None
    assert scan.values("fermions.coupling") == [0, 0.25]
    assert [(values, len(runs)) for values, runs in scan.groups()] == [
        ({"fermions.coupling": 0}, 3), ({"fermions.coupling": 0.25}, 2)]
    with pytest.raises(diracsea.DataError, match="it scans fermions.coupling, seed"):
        scan.runs({"coupling": 0})
    with pytest.raises(diracsea.DataError, match=r"its values are \[0, 0.25\]"):
        scan.runs({"fermions.coupling": 0.3})


def test_scanned_values_may_be_lists_and_maps(tmp_path):
    write_scan(tmp_path, ["lattice.size", "scalar.potential"],
               [(["[6, 4]", "{mu2: 1e-3}"], {}), (["[8, 4]", "{mu2: 1e-3}"], {})])
    scan = diracsea.Scan(tmp_path)
    assert scan.values("scalar.potential") == [{"mu2": 0.001}]
    assert scan.runs({"lattice.size": [8, 4]}) == [scan.points[1].run]


def test_each_time_averages_the_runs_that_have_reached_it(running_scan):
    runs = diracsea.Scan(running_scan).runs({"fermions.coupling": 0.25})
    curve = diracsea.average(runs, "phi_mean")
    assert_array_equal(curve.count, [2, 2, 2, 1, 1])
    assert_allclose(curve.mean, [2, 3, 4, 4, 5])
    assert_allclose(curve.error, [1, 1, 1, np.nan, np.nan])
    assert_allclose(diracsea.average_spectrum(runs, "fermion_occupation", 2).mean, [4, 4.25, 4.5])
    assert_array_equal(diracsea.average_spectrum(runs, "fermion_occupation", 4).count, 1)
    with pytest.raises(diracsea.DataError, match="t = 3"):
        diracsea.average_spectrum(runs, "fermion_occupation", 3)


def test_the_jackknife_of_a_mean_is_its_standard_error(running_scan):
    runs = diracsea.Scan(running_scan).runs({"fermions.coupling": 0})
    estimate = diracsea.jackknife(runs, lambda some: diracsea.average(some, "phi_mean").mean[0])
    assert estimate.value == pytest.approx(3)
    assert estimate.error == pytest.approx(np.std([1, 2, 6], ddof=1) / np.sqrt(3))


@pytest.mark.parametrize("value, error, text", [
    (4.9312, 0.123, "4.93(12)"), (0.015625, 3.1e-5, "0.015625(31)"), (-1.8, 0.0999, "-1.80(10)"),
    (52.34, 1.26, "52.3(1.3)"), (1234.4, 56, "1234(56)"), (0.25, np.nan, "0.25"),
    (1.234e65, 5e62, "1.2340(50)e+65"), (-1.234e-65, 5e-68, "-1.2340(50)e-65"),
    (123456, 7890, "1.235(79)e+05"), (9.99999e20, 5e18, "1.0000(50)e+21"), (0, 0.25, "0.00(25)"),
    (2e-31, 3.3e-30, "0.2(3.3)e-30"), (1 / 3, 1e-40, "0.333333333333333")])
def test_an_estimate_prints_two_digits_of_its_error(value, error, text):
    assert str(diracsea.Estimate(value, error)) == text


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_averages_match_times_and_momenta_in_any_units(tmp_path, unit):
    runs = [diracsea.Run(rescale(write_run(tmp_path / str(level), level=level), unit * rounding))
            for level, rounding in ((1, 1), (3, 1 + 1e-15))]
    assert_allclose(diracsea.average(runs, "phi_mean").mean, [2, 3, 4, 5, 6])
    assert_allclose(diracsea.average_spectrum(runs, "fermion_occupation", 2 * unit).mean,
                    [4, 4.25, 4.5])
    with pytest.raises(diracsea.DataError, match="has spectra at"):
        diracsea.average_spectrum(runs, "fermion_occupation", 3 * unit)


def test_scanned_values_match_up_to_relative_round_off(tmp_path):
    scan = diracsea.Scan(write_scan(tmp_path, ["lattice.spacing", "seed"], [
        (["1e-30", "10000000000"], {}), (["3e-30", "10000000001"], {})]))
    assert scan.runs({"lattice.spacing": 3e-30 * (1 + 1e-15)}) == [scan.points[1].run]
    for where in ({"lattice.spacing": 2e-30}, {"seed": 10000000002}):
        with pytest.raises(diracsea.DataError, match="no point"):
            scan.runs(where)


def test_only_the_guard_against_formulas_is_taken_off(tmp_path):
    cells = ["vev", "'-vev", "'=a", "'@a", "'+a", "-1", "'a", "'-1", "''-a"]
    scan = diracsea.Scan(write_scan(tmp_path, ["value"], [([cell], None) for cell in cells]))
    assert scan.values("value") == ["vev", "-vev", "=a", "@a", "+a", -1, "'a", "'-1", "''-a"]


@pytest.mark.parametrize("key, values, end, finished", [
    ("seed", ["1", "2"], 4, True), ("seed", ["1", "2"], 4.1, False), ("seed", ["1", "2"], 3, True),
    ("time.end", ["4", "3.9"], 4, True), ("time.end", ["4", "8"], 4, False),
    ("time", ["{end: 4}", "{end: 8}"], 4, False), ("time", ["{order: 2}", "{order: 4}"], 8, False)])
def test_a_scan_is_finished_at_its_present_end(tmp_path, key, values, end, finished):
    write_scan(tmp_path, [key], [([value], {}) for value in values])  # each finished at t = 4
    (tmp_path / "input.yaml").write_text(f"time: {{end: {end}}}")
    assert diracsea.Scan(tmp_path).finished is finished


def test_a_scan_that_gained_values_is_read_by_its_index(tmp_path):
    cells = [("1", "1"), ("2", "1"), ("1.0", "2"), ("2", "2"), ("1.5", "1"), ("1.5", "2")]
    scan = diracsea.Scan(write_scan(tmp_path, ["mass", "seed"], [
        (cell, {"level": number, "snapshots": 0}) for number, cell in enumerate(cells)]))
    assert scan.values("mass") == [1, 2, 1.5]
    assert [(values["mass"], [run.series["phi_mean"][0] for run in runs])
            for values, runs in scan.groups()] == [(1, [0, 2]), (2, [1, 3]), (1.5, [4, 5])]
    assert [run.series["phi_mean"][0] for run in scan.runs({"seed": 2})] == [2, 3, 5]
