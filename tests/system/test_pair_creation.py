"""Charged fermions against closed forms and independent solutions, at two steps each.

`pytest -s` prints the figures of docs/charged-fermions.md.
"""

import numpy as np
import pytest
from scipy.optimize import curve_fit

from figures.momentum_equations import Plasma, schwinger_rate

both_steps = pytest.mark.parametrize("long_step", [False, True], ids=["default", "long"])


def qed(size, spacing, end, long_step, coupling, mass, electric=0, r=0):
    """All modes in a uniform field along the last axis. The fermions are naive if r is 0."""
    field = [0] * (len(size) - 1) + [electric]
    return {
        "lattice": {"size": size, "spacing": spacing, "uniform": list(range(len(size)))},
        "time": {"end": end, "step": spacing / (5 if r else 2) if long_step else "auto"},
        "gauge": {"u1": {"coupling": coupling,
                         "initial": [{"type": "homogeneous", "electric": field}]}},
        "fermions": {"charge": 1, "mass": mass, "ensemble": {"sampling": "modes"}}
        | ({"discretisation": "wilson", "wilson_r": r} if r else {}),
        "output": {"currents": False}, "checkpoint": {"at_end": False}}


def measured(label, value):
    print(f"\n{label}: {np.array2string(np.asarray(value), precision=4)}")
    return value


@both_steps
def test_schwingers_rate_in_one_dimension(program, long_step):
    mass, coupling = 2, 0.5
    run = program.run(qed([512], 0.025, 4, long_step, coupling, mass, mass**2 / coupling),
                      set={"fermions.back_reaction": False, "output.spectra_every": 0.25})
    late = run.spectra["time"] >= 2
    for name in ("fermion_density", "antifermion_density"):
        rate = np.polyfit(run.spectra["time"][late], run.spectra[name][late], 1)[0]
        ratio = rate / schwinger_rate(mass**2, mass, 1)
        assert measured("rate / Schwinger's", ratio) == pytest.approx(1, abs=0.04)


@both_steps
def test_schwingers_rate_in_three_dimensions_as_the_spacing_shrinks(program, long_step):
    """The field rises smoothly round t = 3. From t = 9 to 10 it then moves each momentum on to
    the next, so the sea's polarisation is the same at both times."""
    force = np.pi / 3
    ramp = "-F/2*log(1 + exp(2*t - 6))"
    fineness, ratios = np.array([3, 4, 5] if long_step else [3, 4]), []
    for n in fineness:
        source = qed([10 * n, 10 * n, 6 * n], 1 / n, 10, long_step, 1, np.sqrt(force))
        source["gauge"]["u1"] |= {"external": ["0", "0", ramp], "constants": {"F": force}}
        source["fermions"] |= {"back_reaction": False, "precision": "single"}
        source["output"] |= {"spectra_every": 9, "series_every": 0}
        spectra = program.run(source).spectra
        assert spectra["time"][-2:] == pytest.approx([9, 10])
        ratios.append(np.diff(spectra["fermion_density"])[-1]
                      / schwinger_rate(force, np.sqrt(force), 3))
    assert np.all(np.diff(np.abs(measured("rate / Schwinger's", np.array(ratios)) - 1)) < 0)
    limit = np.polyfit(1 / fineness**2, ratios, 1)[1]
    assert measured("at spacing 0", limit) == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("plasma, first, end", [
    (Plasma([1024], 0.1, 2, 1), 1, 20), (Plasma([1024], 0.1, 2, 1, r=1), 1, 20),
    (Plasma([6, 6, 48], 0.125, 1, 1), 2.5, 12), (Plasma([5, 6, 48], 0.125, 1, 1, r=0.5), 2.5, 12)],
    ids=["naive-1d", "wilson-1d", "naive-3d", "wilson-3d"])
def test_plasma_oscillations_follow_each_momentums_own_equation(program, plasma, first, end):
    expected = plasma.electric_field(first, np.arange(end + 1.0))
    assert expected.min() < -0.2 * first
    name = "u1_electric_mean_" + "xyz"[len(plasma.size) - 1]
    for long_step in (False, True):
        run = program.run(qed(plasma.size, plasma.spacing, end, long_step, plasma.coupling,
                              plasma.mass, first, plasma.r), set={"fermions.boundary": "periodic"})
        assert measured("error / first field",
                        np.abs(run.series[name] - expected).max() / first) < 0.03


def anomaly_error(run, volume, group="u1"):
    """The largest distance of the gain in axial charge from 2 N_CS, over the largest 2 N_CS."""
    expected = 2 * run.series[f"{group}_chern_simons"]
    gained = volume * (run.series["axial_charge"] - run.series["axial_charge"][0])
    return np.abs(gained - expected).max() / np.abs(expected).max()


@both_steps
def test_massless_fermions_give_the_photon_schwingers_mass_through_the_anomaly(program, long_step):
    coupling, first = 0.8, 0.6
    run = program.run(qed([100], 0.125, 30, long_step, coupling, 0, first, r=1),
                      set={"output": {"chern_simons": True}})
    time, field = run.series["time"], run.series["u1_electric_mean_x"]
    boson = coupling / np.sqrt(np.pi)
    (size, frequency), _ = curve_fit(lambda t, a, w: a * np.cos(w * t), time, field, [first, boson])
    assert measured("frequency / (e/sqrt(pi))", frequency / boson) == pytest.approx(1, abs=0.02)
    assert size == pytest.approx(first, rel=0.02)
    assert measured("error of the anomaly", anomaly_error(run, 12.5)) < 0.03
    # Each unit of momentum that the field gives brings L/pi of axial charge.
    assert run.series["axial_charge"] == pytest.approx(
        coupling * first / (np.pi * boson) * np.sin(boson * time), abs=0.01)


@both_steps
def test_the_anomaly_in_parallel_fields(program, long_step):
    """The bare mass cancels the r eB dx / 2 that Wilson's term gives the lowest Landau level."""
    size, electric, end = [8, 8, 8], 0.025, 12
    source = qed(size, 1, end, long_step, 1, -np.pi / 64, electric, r=1)
    source["lattice"]["uniform"] = [2]
    source["gauge"]["u1"]["flux"] = [0, 0, 1]
    source["fermions"] |= {"back_reaction": False, "precision": "single",
                           "initial": {"resolution": 0.35}}
    source["output"] = {"chern_simons": True, "series_every": 6}
    run = program.run(source)
    assert run.series["u1_chern_simons"][-1] == pytest.approx(electric * end * 8 / (2 * np.pi))
    assert measured("error of the anomaly", anomaly_error(run, 512)) < 0.03


@both_steps
def test_the_anomaly_of_a_doublet(program, long_step):
    """A uniform potential f of colour j along each axis j has N_CS = (g f)^3 V / (8 pi^2)."""
    source = qed([16, 16, 16], 1, 16, long_step, 1, 0, r=1)
    source["gauge"] = {"su2": {"coupling": 0.5, "initial": [
        {"type": "homogeneous", "potential": 0.16 * np.eye(3)}]}}
    source["fermions"] |= {"charge": 0, "doublet": True, "back_reaction": False,
                           "precision": "single", "initial": {"resolution": 0.3}}
    source["output"] = {"chern_simons": True, "currents": True, "series_every": 4,
                        "snapshots_every": 16, "particles": "none"}
    run = program.run(source)
    assert run.snapshots[-1]["su2_link_x0"].min() > np.cos(0.005)  # f has fallen to near 0
    assert abs(run.series["su2_chern_simons"][-1]) == pytest.approx(
        0.08**3 * 16**3 / (8 * np.pi**2), rel=0.01)
    assert measured("error of the anomaly", anomaly_error(run, 16**3, "su2")) < 0.03


@both_steps
def test_the_sampling_error_falls_as_the_root_of_the_pairs_and_is_estimated(program, long_step):
    source = qed([8, 8, 8], 1, 10, long_step, 0.3, 0.5, 0.3, r=0.5)
    source["output"]["snapshots_every"] = 10
    exact = program.run(source).snapshots[-1]
    source["lattice"]["uniform"] = []
    pairs, errors, estimates = [4, 16, 64], [], []
    for count in pairs:
        source["fermions"]["ensemble"] = {"pairs": count, "noise_check": True}
        run = program.run(source)
        last = run.snapshots[-1]
        estimates.append(run.series["energy_noise"][-1])
        errors.append(np.sqrt(sum(np.mean((last[name] - exact[name])**2) for name in exact
                                  if name.startswith(("u1_electric", "u1_magnetic")))))
    ratios = measured("energy_noise / heat", estimates / (np.square(errors) / 2))
    assert np.all((ratios > 1 / 3) & (ratios < 3))
    power = np.polyfit(np.log(pairs), np.log(errors), 1)[0]
    assert measured("power of the pairs", power) == pytest.approx(-0.5, abs=0.05)
