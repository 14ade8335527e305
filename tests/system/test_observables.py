"""Observables of whole runs, outside the paper's potential."""

import re

import numpy as np
import pytest

from harness import ROOT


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


def test_the_catalogue_and_the_series_give_one_rate_of_loss(program, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    import diracsea
    from diracsea.lifetimes import LowerLimit, loss_rate, mean_lifetime

    source = one_oscillon("1 - cos(phi)")
    source["time"] = {"end": 150, "step": 0.25}
    listed, counted = (diracsea.load(program.run(source, set={"output.oscillon_catalogue": lists})
                                     .directory) for lists in (True, False))
    assert len(diracsea.real_oscillons(listed)) == 1
    time, energy = counted.history("oscillon_energy")  # this lump decays at about t = 80
    assert mean_lifetime(listed) == time[energy >= 0.02 * energy[0]][-1] < 100
    assert not isinstance(mean_lifetime(listed), LowerLimit)
    assert loss_rate(listed) == pytest.approx(loss_rate(counted), rel=0.05)
    assert loss_rate(listed) > 0


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_least_energy_leaves_out_the_small_regions(program, ranks):
    source = one_oscillon("1 - cos(phi)")
    source["lattice"]["spacing"] = 0.8
    source["time"]["end"] = 5
    source["scalar"]["initial"].append({"type": "expression", "velocity": "1.2*sin(x)*sin(y)"})
    source["gravity"] = {"expansion": "friedmann", "planck_mass": 30}
    every = program.run(source)
    large = program.run(source, set={"output.oscillon_min_energy": 8}, ranks=ranks)
    kept = every.oscillons["energy"] >= 8
    assert 0 < kept.sum() < kept.size / 2
    for name in ("time", "energy", "position"):
        assert large.oscillons[name] == pytest.approx(every.oscillons[name][kept], rel=1e-9)
    assert np.array_equal(large.series["oscillon_sites"], every.series["oscillon_sites"])
    for run in (every, large):
        series = run.series
        at_time = series["time"][:, None] == run.oscillons["time"]
        volume = (48 * 0.8 * series["scale_factor"])**2
        assert np.array_equal(series["oscillon_count"], at_time.sum(axis=1))
        assert series["oscillon_energy"] * volume == pytest.approx(
            at_time @ run.oscillons["energy"], rel=1e-9)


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


@pytest.mark.parametrize("formula, value", [("phi^2*(1-phi)^2/2 - 0.05*phi^3", 0),
                                            ("(phi^2-1)^2/8 + 0.03*phi", 0.93)])
def test_a_false_vacuum_above_the_threshold_gets_a_warning(program, formula, value):
    source = one_oscillon(formula)
    source["scalar"]["initial"] = [{"type": "homogeneous", "value": value},
                                   {"type": "expression", "value": "0.1*exp(-(x-24)^2/99)"}]
    assert program.run(source, ranks=2).stderr.count("whole box") == 1
    assert "whole box" not in program.run(source, set={"output.oscillon_threshold": 0.04}).stderr


def with_chi(source, value):
    source["extra_scalars"] = {"chi": {"initial": [{"type": "homogeneous", "value": value}]}}
    return source


def test_oscillons_and_walls_are_measured_with_the_other_fields_in_their_vacuum(program):
    alone = program.run(one_oscillon("1 - cos(phi)"))
    joint = program.run(with_chi(one_oscillon("1 - cos(phi) + (chi^2-1)^2"), 1))
    assert np.array_equal(joint.series["oscillon_sites"], alone.series["oscillon_sites"])
    assert joint.oscillons["energy"] == pytest.approx(alone.oscillons["energy"], rel=1e-9)

    source = with_chi(one_oscillon("(phi^2-chi^2)^2/4 + 10*(chi^2-1)^2"), 1)
    source["scalar"]["initial"] = [{"type": "expression", "value": "tanh(12 - abs(x-24.2))"}]
    assert program.run(source, set={"time.end": 2}).series["wall_area"] == pytest.approx(2 * 48)


@pytest.mark.parametrize("formula", ["exp(-phi)", "1/phi^2", "1 - cos(phi) + 100"])
def test_the_log_gives_the_drift_over_the_energy_in_motion(program, formula):
    source = one_oscillon(formula)
    source["scalar"]["initial"] = [{"type": "expression", "value": "1 + sin(pi*x/12)/2"}]
    run = program.run(source)
    series = run.series
    motion = (series["energy_kinetic"] + series["energy_gradient"]).max()
    shown = float(re.findall(r"energy drift (\S+)", run.stdout)[-1])
    drift = series["energy_total"][-1] - series["energy_total"][0]
    assert shown == pytest.approx(drift / motion, rel=0.06)
