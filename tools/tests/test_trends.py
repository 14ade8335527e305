"""Numbers of a scan against its keys."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pictures import assert_fit_to_show
from synthetic import write_scan

import diracsea
from diracsea.cli import main

KEY = "fermions.coupling"


def test_runs_that_lag_are_compared_at_a_time_that_all_have_reached(running_scan):
    scan = diracsea.Scan(running_scan)
    found = diracsea.average_against(scan, KEY, "phi_mean")  # level + t, at t = 2
    assert_allclose([found.x, found.mean, found.error, found.count],
                    [[0, 0.25], [5, 4], [np.std([1, 2, 6], ddof=1) / np.sqrt(3), 1], [3, 2]])
    late = diracsea.average_against(scan, KEY, "phi_mean_change", time=(3, 4))
    assert_allclose([late.mean, late.count], [[3.5, 3.5], [3, 1]])
    assert_allclose(diracsea.average_against(scan, KEY, "phi_mean", time=0.5).mean, [3.5, 2.5])
    assert_array_equal(diracsea.average_against(scan, KEY, "oscillon_lifetime").mean, [4, 3])
    with pytest.raises(diracsea.DataError, match="has a value of phi_mean at t = 9"):
        diracsea.average_against(scan, KEY, "phi_mean", time=9)


def test_the_bars_are_the_standard_errors(running_scan):
    figure = diracsea.plot_against(diracsea.Scan(running_scan), KEY, "phi_mean", time=1)
    assert_fit_to_show(figure)
    axes, = figure.axes
    assert (axes.get_xlabel(), axes.get_title()) == ("coupling g", "at t = 1")
    assert_allclose(axes.lines[0].get_xydata(), [[0, 4], [0.25, 3]])
    assert_allclose(axes.collections[0].get_segments()[1], [[0.25, 2], [0.25, 4]])
    assert main([str(running_scan), "--against", KEY, "--show", "phi_mean", "--at", "0:2"]) == 0
    assert (running_scan / "against.png").exists()


def test_any_function_gives_a_number_and_other_keys_give_curves(tmp_path):
    scan = diracsea.Scan(write_scan(tmp_path, ["x", "kind"], [
        ([str(x), kind], {"level": x * factor, "snapshots": 0})
        for x in (3, 1, 2) for kind, factor in (("a", 1), ("b", 10))]))

    def start(run):
        return diracsea.Estimate(run.series["phi_mean"][0], 0.5)

    found = diracsea.average_against(scan, "x", start, where={"kind": "b"})
    assert_array_equal([found.x, found.mean, found.error], [[1, 2, 3], [10, 20, 30], [0.5] * 3])
    with pytest.raises(diracsea.DataError, match="also scans kind"):
        diracsea.average_against(scan, "x", start)
    figure = diracsea.plot_against(scan, "kind", start)
    assert [text.get_text() for text in figure.legends[0].texts] == ["x = 1", "x = 2", "x = 3"]
    assert [text.get_text() for text in figure.axes[0].get_xticklabels()] == ["a", "b"]
    assert figure.axes[0].get_ylabel() == "start"


def test_many_curves_are_drawn_against_a_key_that_is_no_number(tmp_path):
    folder = write_scan(tmp_path, ["x", "kind"], [([str(x), kind], {"level": x, "snapshots": 0})
                                                  for x in range(9) for kind in "ab"])
    assert main([str(folder), "--against", "kind", "--show", "phi_mean"]) == 0
    assert (folder / "against.png").exists()


def test_a_lifetime_that_the_end_cuts_short_is_marked(running_scan):
    scan = diracsea.Scan(running_scan)
    figure = diracsea.plot_against(scan, KEY, "oscillon_lifetime")
    assert_fit_to_show(figure)
    means, limits = figure.axes[0].lines[:2]
    assert limits.get_marker() == "^" and "lower limit" in figure.axes[0].get_title()
    assert_array_equal(limits.get_xydata(), means.get_xydata())


def test_a_scan_of_whole_sections_is_drawn_against_one_of_their_keys(tmp_path):
    scan = diracsea.Scan(write_scan(tmp_path, ["lattice", "seed"], [
        ([f"{{size: [{n}, {n}, {n}], spacing: {48 / n}, same: 1}}", str(seed)],
         {"level": n + seed, "snapshots": 0}) for n in (48, 96, 192) for seed in (-1, 1)]))
    found = diracsea.average_against(scan, "lattice.spacing", "phi_mean", time=0)
    assert_allclose([found.x, found.mean, found.error], [[0.25, 0.5, 1], [192, 96, 48], [1] * 3])
    assert_array_equal(diracsea.average_against(scan, "lattice.size.0", "phi_mean").x,
                       [48, 96, 192])
    figure = diracsea.plot_against(scan, "lattice.spacing", "phi_mean", "oscillon_lifetime")
    assert figure.axes[0].get_xlabel() == "lattice spacing"
    for key in ("lattice", "lattice.size"):
        assert_fit_to_show(diracsea.plot_against(scan, key, "phi_mean"))
    for key in ("lattice.same", "lattice.missing"):
        with pytest.raises(diracsea.DataError, match="draw against lattice$"):
            diracsea.average_against(scan, key, "phi_mean")
