"""Observables of whole runs, outside the paper's potential."""

import numpy as np
import pytest


def one_oscillon(formula, **output):
    return {
        "lattice": {"size": [48, 48]},
        "time": {"end": 20},
        "scalar": {
            "potential": {"type": "expression", "formula": formula},
            "initial": [
                {"type": "oscillons", "positions": [[24, 24]], "amplitude": 2, "radius": 4},
            ],
        },
        "output": output,
        "checkpoint": {"at_end": False},
    }


@pytest.mark.parametrize("shift", [-1, 5])
def test_an_oscillon_is_found_above_a_vacuum_of_any_height(program, shift):
    run = program.run(one_oscillon(f"sqrt(1 + phi^2) + {shift}"))
    assert "threshold" not in run.stderr
    assert (run.series["oscillon_count"] == 1).all()
    assert 20 < run.series["oscillon_sites"].min() and run.series["oscillon_sites"].max() < 100
    assert not run.series["wall_area"].any()


def test_a_threshold_that_cannot_work_gets_a_warning(program):
    too_low = one_oscillon("sqrt(1 + phi^2) - 1", oscillon_threshold=0)
    assert "whole box" in program.run(too_low).stderr
    assert "finds no oscillons" in program.run(one_oscillon("phi^2/2")).stderr


def test_the_count_can_be_turned_off(program):
    counted = program.run(one_oscillon("1 - cos(phi)")).series
    for catalogue in (False, True):
        source = one_oscillon("1 - cos(phi)", oscillon_count=False, oscillon_catalogue=catalogue)
        series = program.run(source).series
        assert "oscillon_count" not in series
        assert np.array_equal(series["oscillon_sites"], counted["oscillon_sites"])


def test_a_bubble_between_0_and_1_has_its_length(program):
    series = program.run({
        "lattice": {"size": [64, 64]},
        "time": {"end": 1},
        "scalar": {
            "potential": {"type": "expression", "formula": "phi^2*(1-phi)^2/2 - 0.01*phi^3"},
            "initial": [{"type": "walls", "shape": "bubble", "radius": 12}],
        },
        "checkpoint": {"at_end": False},
    }).series
    assert series["wall_area"] == pytest.approx(24 * np.pi, rel=0.02)
