"""Local vortices, strings and loops, networks from random phases, and their damping."""

import numpy as np
import pytest
from scipy.integrate import simpson, solve_bvp

VEV = 0.8
E = 0.7


def higgs(size, spacing, initial, charge=1, flux=None, beta=1, end=0, unit=1):
    """The Abelian Higgs model. `beta` is the scalar's squared mass over the boson's."""
    quartic = 3 * beta * (E * charge) ** 2 * unit ** (3 - len(size))
    vev = VEV * unit ** ((len(size) - 1) / 2)
    return {
        "lattice": {"size": size, "spacing": spacing / unit},
        "time": {"end": end / unit},
        "scalar": {"field": "complex", "charge": charge, "initial": [initial],
                   "potential": {"type": "quartic", "mu2": -quartic * vev ** 2 / 6,
                                 "lambda": quartic}},
        "gauge": {"u1": {"coupling": E * unit ** ((3 - len(size)) / 2)}
                  | ({"flux": flux} if flux else {})},
        "output": {"series_every": 1 / unit, "snapshots_every": max(end, 1) / unit,
                   "spectra_every": 0}}


def vortices(**keys):
    return {"type": "vortices", **keys}


def energy_above_vacuum(run, source):
    """In the whole box, with that of the flux's uniform B, which the series leaves out."""
    lattice, potential = source["lattice"], source["scalar"]["potential"]
    sides = np.array(lattice["size"]) * lattice["spacing"]
    u1 = source["gauge"]["u1"]
    areas = sides.prod() / (sides if len(sides) == 3 else 1)
    uniform = 2 * np.pi * np.array(u1.get("flux", 0)) / (u1["coupling"] * areas)
    vacuum = -1.5 * potential["mu2"] ** 2 / potential["lambda"]
    return (run.series["energy_total"] - vacuum + np.sum(uniform ** 2) / 2) * sides.prod()


def modulus(snapshot):
    return np.hypot(snapshot["phi"], snapshot["phi_imag"])


@pytest.mark.parametrize("size, charge, flux, keys, unit", [
    ([96, 110], 1, 1, {}, 1), ([110, 96], -2, 0.5, {"positions": [[0.3, 23.1]]}, 1),
    ([96, 96], 1, 3, {"windings": [3]}, 1e6), ([120, 96], 1, -2, {}, 1)])
def test_a_critical_vortex_has_bogomolnys_energy_and_stays(program, size, charge, flux, keys, unit):
    source = higgs(size, 0.3 / abs(charge), vortices(**keys), charge, flux, end=3, unit=unit)
    source["output"]["series_every"] = 0.6 / unit
    run = program.run(source)
    winding = abs(flux * charge)
    assert energy_above_vacuum(run, source) == pytest.approx(np.pi * VEV ** 2 * unit * winding,
                                                             rel=0.01)
    assert np.all(run.series["string_length"] == winding)
    first, last = (modulus(run.snapshots[n]) / np.sqrt(unit) for n in (0, -1))
    assert np.abs(last - first).max() < 0.01 * VEV
    assert "warning" not in run.stderr


@pytest.mark.parametrize("charge", [1, -2])
def test_each_vortex_of_a_pair_holds_one_quantum_of_flux(program, charge):
    spacing = 0.5 / abs(charge)
    source = higgs([140, 70], spacing, vortices(), charge)
    run = program.run(source)
    magnetic = run.snapshots[0]["u1_magnetic_z"] * spacing ** 2
    quantum = 2 * np.pi / (E * charge)
    assert magnetic.reshape(2, -1).sum(axis=1) == pytest.approx([quantum, -quantum], rel=1e-3)
    assert energy_above_vacuum(run, source) == pytest.approx(2 * np.pi * VEV ** 2, rel=0.01)


def tension(beta):
    """In units of Bogomolny's, from the radial equations with a boson of mass 1."""
    def slopes(r, y):
        f, df, a, da = y
        return [df, -df / r + f * ((1 - a) / r) ** 2 + beta / 2 * f * (f ** 2 - 1),
                da, da / r - f ** 2 * (1 - a)]

    r = np.geomspace(1e-4, 25, 2000)
    guess = [np.tanh(r), np.cosh(r) ** -2, np.tanh(r / 2) ** 2, 0 * r]
    f, df, a, da = solve_bvp(slopes, lambda p, q: [p[0] - r[0] * p[1], p[2], q[0] - 1, q[2] - 1],
                             r, guess, max_nodes=20000).sol(r)
    density = df ** 2 + (f * (1 - a) / r) ** 2 + (da / r) ** 2 + beta / 4 * (f ** 2 - 1) ** 2
    return simpson(r * density, x=r)


@pytest.mark.parametrize("beta", [0.3, 8])
def test_the_tension_away_from_critical_coupling(program, beta):
    source = higgs([160, 160], 0.2, vortices(), flux=1, beta=beta)
    found = energy_above_vacuum(program.run(source), source)
    assert found == pytest.approx(np.pi * VEV ** 2 * tension(beta), rel=0.005)


def test_the_energy_has_a_limit_at_weak_coupling_below_that_of_a_global_pair(program):
    """It is lower since a constant A takes away the mean gradient of the phase."""
    source = higgs([48, 40], 0.6, vortices())
    runs = [program.run(source, set={"gauge.u1.coupling": e}) for e in (0.1, 0.01, 1e-3)]
    runs.append(program.run(source, set={"scalar.charge": 0}))
    energies = [energy_above_vacuum(run, source)[0] for run in runs]
    assert energies == sorted(energies)
    assert energies[2] == pytest.approx(energies[1], rel=0.01)


def test_a_boosted_vortex_has_gamma_times_the_energy_and_keeps_its_speed(program):
    start = vortices(positions=[[9, 12]], velocities=[[0.48, 0.36]])
    source = higgs([128, 120], 0.25, start, flux=1, end=10)
    run = program.run(source)
    assert energy_above_vacuum(run, source) == pytest.approx(1.25 * np.pi * VEV ** 2, rel=0.01)
    last = modulus(run.snapshots[-1])
    assert 0.25 * np.array(np.unravel_index(last.argmin(), last.shape)) == pytest.approx(
        [13.8, 15.6], abs=0.2)
    assert run.series["gauss_violation"].max() < 1e-12


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_a_straight_string_is_the_vortex_along_any_axis(program, axis):
    flat = program.run(higgs([30, 24], 0.7, vortices(velocities=[[0.3, -0.2]]), flux=1, end=1.4))
    size, flux, velocity = (np.roll(x, axis + 1) for x in ([30, 24, 3], [0, 0, 1], [0.3, -0.2, 0]))
    start = vortices(axis=axis, velocities=[velocity])
    run = program.run(higgs(size, 0.7, start, flux=list(flux), end=1.4), ranks=2)
    assert run.series["energy_total"] == pytest.approx(flat.series["energy_total"], rel=1e-7)
    assert run.series["string_length"] == pytest.approx(3 * 0.7)


@pytest.mark.parametrize("axis, speed", [(0, 0), (2, 0.6)])
def test_a_loop_has_the_energy_and_the_length_of_its_string(program, axis, speed):
    radius = 12
    start = vortices(shape="loop", axis=axis, radius=radius, centre=[1, 5, 2],
                     velocities=[np.roll([0, 0, speed], axis + 1)])
    source = higgs(np.roll([64, 66, 40], axis + 1), 0.6, start)
    source["output"]["snapshots_every"] = 0
    run = program.run(source, ranks=3)
    length = 2 * np.pi * radius
    assert run.series["string_length"] == pytest.approx(length, rel=0.02)
    assert energy_above_vacuum(run, source) == pytest.approx(
        np.pi * VEV ** 2 * length / np.sqrt(1 - speed ** 2), rel=0.03)


def test_a_charged_field_that_only_changes_sign_has_no_strings(program):
    start = {"type": "expression", "value": "0.3 + sin(pi*x/4)*cos(pi*y/3) + cos(pi*z/2)"}
    run = program.run(higgs([8, 6, 4], 1, start, end=2))
    assert not run.series["string_length"].any()


@pytest.mark.parametrize("size, flux, keys, message", [
    ([32, 32], 1, {"windings": [1, -1]}, "flux times the charge is 1"),
    ([32, 32], 1, {"positions": [[1, 2], [9, 9]]}, "needs a net winding of 1"),
    ([32, 32], 0, {"positions": [[1, 2]]}, "gauge.u1.flux allows a net winding"),
    ([16, 16, 16], [1, 0, 0], {}, "needs straight strings along axis 0"),
    ([16, 16, 16], [0, 0, 1], {"shape": "loop"}, "needs straight strings along axis 2")])
def test_windings_must_match_the_flux(program, size, flux, keys, message):
    refused = program.check(higgs(size, 1, vortices(**keys), flux=flux), status=2)
    assert message in " ".join(refused.stderr.split())


@pytest.mark.parametrize("settings, message", [
    ({"scalar.field": "doublet", "gauge.su2.coupling": 0.5}, "no stable strings"),
    ({"scalar.initial": [vortices(), vortices()]}, "only one `vortices` term"),
    ({"damping.rate": 1, "gauge.gauss": "keep"}, "static charges would decay"),
    ({"damping.rate": 1, "fermions.enabled": True}, "add them in a branch"),
    ({"damping.rate": 1, "gravity.expansion": "friedmann", "gravity.planck_mass": 10},
     "Damp on a `fixed` background")])
def test_what_cannot_be_started_or_damped_is_refused(program, settings, message):
    refused = program.check(higgs([32, 32], 1, vortices()), set=settings, status=2)
    assert message in " ".join(refused.stderr.split())


@pytest.mark.parametrize("size, length", [([256, 256], 1.5), ([48, 48, 48], 1.5)])
def test_random_phases_hold_the_strings_of_a_gaussian_field(program, size, length):
    source = higgs(size, 0.7, {"type": "random_phases", "length": length})
    local, neutral = (program.run(source, set={"scalar.charge": charge}) for charge in (1, 0))
    density = local.series["string_length"] / (np.prod(size) * 0.7 ** len(size))
    assert density == pytest.approx((len(size) - 1) / (2 * np.pi * length ** 2), rel=0.1)
    if len(size) == 2:  # in 3+1 the two estimate the strings' direction from different links
        assert local.series["string_length"] == neutral.series["string_length"]
    assert np.median(modulus(local.snapshots[0])) > 0.2 * VEV


def test_damped_oscillators_follow_their_equation_to_second_order(program):
    """A homogeneous scalar, and a transverse wave of the gauge field."""
    rate, until, end = 0.6, 3, 5
    source = {"lattice": {"size": [8, 2]}, "damping": {"rate": rate, "until": until},
              "scalar": {"potential": {"type": "quartic", "mu2": 1, "lambda": 0},
                         "initial": [{"type": "homogeneous", "value": 1}]},
              "gauge": {"u1": {"coupling": 1, "initial": [
                  {"type": "wave", "mode": [2, 0], "potential": [0, 1]}]}},
              "output": {"snapshots_every": end}}

    def exact(omega):
        w = np.sqrt(omega ** 2 - rate ** 2 / 4)
        decay = np.exp(-rate * until / 2)
        value = decay * (np.cos(w * until) + rate / (2 * w) * np.sin(w * until))
        velocity = -decay * omega ** 2 / w * np.sin(w * until)
        free = omega * (end - until)
        return value * np.cos(free) + velocity / omega * np.sin(free)

    errors = []
    for step in (0.1, 0.05):
        last = program.run(source | {"time": {"end": end, "step": step}}).snapshots[-1]
        errors.append(np.array([last["phi"][0, 0] - exact(1),
                                last["u1_potential_y"][0, 0] - exact(np.sqrt(2))]))
    assert np.abs(errors[0]).max() < np.sqrt(2) ** 3 * 0.1 ** 2 * end / 24  # the leapfrog's phase
    assert errors[1] == pytest.approx(errors[0] / 4, rel=0.05)


def fat_network(end):
    source = higgs([14, 12, 10], 1, {"type": "random_phases", "length": 2}, end=end)
    source["scalar"]["potential"] = {"formula": "0.2*(phi^2 - 1)^2/scale_factor^2"}
    source["scalar"]["initial"].append({"type": "homogeneous", "value": 0.1, "velocity": [0, 0.1]})
    source["extra_scalars"] = {"h": {"field": "doublet", "initial": [{"type": "vacuum"}]}}
    source["gauge"]["u1"]["coupling_power"] = -1
    source["gauge"]["su2"] = {"coupling": 0.3, "initial": [{"type": "vacuum", "cutoff": 1}]}
    source["time"]["clock"] = "conformal"
    source["output"]["snapshots_every"] = 2
    return source | {"gravity": {"expansion": "fixed", "hubble": 0.1},
                     "damping": {"rate": 0.5, "until": 4}}


def test_damping_keeps_gauss_law_and_resumes_and_branches(program):
    whole = program.run(fat_network(6))
    assert 0 < whole.series["gauss_violation"].max() < 1e-13
    free = program.run(fat_network(6), set={"damping": {"rate": 0}})
    assert whole.series["energy_kinetic"][4] < 0.5 * free.series["energy_kinetic"][4]
    split = program.run(fat_network(6), ranks=3)
    assert split.series["string_length"] == pytest.approx(whole.series["string_length"], rel=1e-9)

    first = program.run(fat_network(2), output="parts")
    branch = program.run(fat_network(6), "--from", first.directory)
    assert branch.series["energy_total"] == pytest.approx(whole.series["energy_total"][2:],
                                                          rel=1e-12)
    undamped = program.run(fat_network(6), "--from", first.directory, set={"damping": {"rate": 0}})
    assert undamped.series["energy_total"][-1] > whole.series["energy_total"][-1]
    assert undamped.series["gauss_violation"].max() < 1e-13
    resumed = program.run(fat_network(6), "--resume", output="parts")
    for name, values in whole.snapshots[-1].items():
        if np.ndim(values) == 3:
            np.testing.assert_array_equal(resumed.snapshots[-1][name], values, name)


def test_fermions_may_join_once_the_damping_has_ended(program):
    source = higgs([16, 12], 1, {"type": "random_phases", "length": 2}, end=2)
    source["damping"] = {"rate": 1, "until": 2}
    cooled = program.run(source)
    assert "energy drift" not in cooled.stdout
    later = program.run(source, "--from", cooled.directory, set={
        "time.end": 4, "fermions": {"enabled": True, "mass": 0.5, "ensemble": {"pairs": 2}}})
    total = later.series["energy_total"]
    assert np.ptp(total) < 0.01 * np.ptp(cooled.series["energy_total"])
