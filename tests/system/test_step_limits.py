"""The limits of the step, before and during a run. See docs/step-limits.md."""

import re

import numpy as np
import pytest
import yaml

from harness import ROOT

VEV = {"type": "homogeneous", "value": "vev"}
GAS = {"lattice": {"size": [48, 48]}, "time": {"end": 50},
       "scalar": {"potential": {"mu2": -0.25, "lambda": 3},
                  "initial": [VEV, {"type": "oscillons", "count": 2}]},
       "fermions": {"coupling": 0.25}}
# In conformal time a = 1 + t/10, and a mass m has the comoving frequency a m.
GROWING = {"lattice": {"size": [6, 4]}, "time": {"end": 300, "step": 0.25, "clock": "conformal"},
           "scalar": {"potential": {"mu2": 1},
                      "initial": [{"type": "wave", "mode": [3, 2], "value": 0.01}]},
           "gravity": {"expansion": "fixed", "hubble": 0.1, "equation_of_state": 1},
           "output": {"series_every": 5}}
ONE_PAIR = {"back_reaction": False, "ensemble": {"pairs": 1}}


def number_after(words, text):
    found = re.search(words + r" ?([-+.e\d]*\d)", text)
    assert found, f"no '{words}' in: {text}"
    return float(found[1])


def number_before(words, text):
    return float(re.search(r"([-+.e\d]+) " + words, text)[1])


def free_field(mass, step, **time):
    return {"lattice": {"size": [8]}, "time": {"end": 100 * step, "step": step, **time},
            "scalar": {"potential": {"mu2": mass**2},
                       "initial": [{"type": "wave", "mode": [4], "value": 1e-4}]},
            "output": {"series_every": 10 * step}}


@pytest.mark.parametrize("changes", [
    {"time.step": 0.5, "fermions.coupling": 0.5}, {"time.step": 0.625},
    {"time.step": 0.2, "fermions.discretisation": "wilson"},
    {"time.step": 0.625, "lattice.size": [32] * 3, "scalar.initial.1.count": 1}])
def test_the_long_steps_pass_in_silence(program, changes):
    run = program.check(GAS, set=changes)
    assert not [line for line in run.stderr.splitlines() if "fermions.wilson_r" not in line]


@pytest.mark.parametrize("order, substeps, turn", [(2, 1, 4), (2, 3, 12), (4, 1, 2.47)])
def test_the_scalars_limit_is_that_of_its_substep(program, order, substeps, turn):
    limit = turn / np.hypot(40, 2)
    fermions = {"fermions": {"coupling": 0.01, **ONE_PAIR}}
    inside = free_field(40, 0.99 * limit, order=order, substeps=substeps) | fermions
    assert np.max(program.run(inside).series["phi_variance"]) < 1e-4
    outside = free_field(40, 1.01 * limit, order=order, substeps=substeps) | fermions
    refusal = program.check(outside, status=2).stderr
    assert number_after("limit is", refusal) == pytest.approx(limit, rel=5e-3)
    assert f"time.substeps: {substeps + 1}." in refusal


def test_the_resonance_with_pairs_is_real_and_the_named_step_avoids_it(program):
    source = free_field(8, 0.65) | {"fermions": {"coupling": 0.25, "ensemble": {"pairs": 4}}}
    changes = {"lattice.size": [32], "time.end": 260}
    run = program.run(source, set=changes)
    assert run.stderr.count("a resonance") == 1
    safe = program.run(source, set=changes | {"time.step": number_before("is safe", run.stderr)})
    resonant, calm = (np.mean(one.series["energy_scalar"][-10:]) for one in (run, safe))
    assert resonant > 50 * calm


def test_mixing_between_fields_counts(program):
    # The heavy mode is phi - chi, with twice the curvature along either field.
    source = free_field(1, 0.5) | {"extra_scalars": {"chi": {}}}
    source["scalar"]["potential"] = {"formula": "4*(phi - chi)^2"}
    refusal = program.check(source, status=2)
    assert number_after("limit is", refusal.stderr) == pytest.approx(2 / np.sqrt(20), rel=2e-3)


def test_the_step_that_the_phase_warning_names_gives_the_right_production(program):
    period = 2 * np.pi / 0.4
    source = {"lattice": {"size": [16]}, "time": {"end": period},
              "scalar": {"potential": {"mu2": 0.16},
                         "initial": [{"type": "homogeneous", "value": 4}]},
              "fermions": {"coupling": 1, "back_reaction": False,
                           "ensemble": {"sampling": "modes"}},
              "output": {"series_every": 0, "spectra_every": period}}
    long = program.run(source, set={"time.step": period / 50})
    assert long.stderr.count("fermions' phase") == 1
    steps = np.ceil(period / number_after("Take", long.stderr))
    named, exact = (program.run(source, set={"time.step": period / n}) for n in (steps, 2000))
    assert named.stderr == ""
    truth = exact.spectra["fermion_occupation"]
    errors = [np.max(np.abs(run.spectra["fermion_occupation"] - truth)) for run in (long, named)]
    assert errors[0] > 0.04 and errors[1] < 0.012


def test_a_fall_from_a_hilltop_is_told_as_it_happens(program):
    source = {"lattice": {"size": [7, 5]}, "time": {"end": 40, "step": 0.2},
              "scalar": {"potential": {"mu2": -0.25, "lambda": 0.06},
                         "initial": [{"type": "noise", "occupation": 1e-3, "mass": 1}]},
              "fermions": {"coupling": 1, **ONE_PAIR}}
    assert program.check(source).stderr == ""
    peak = max(map(float, re.findall(r"has reached ([.\d]*\d)", program.run(source).stderr)))
    assert 1 <= peak < 2  # the vev is 5, and the field overshoots it


QUARTIC = {"lattice": {"size": [12, 10]}, "time": {"end": 20, "step": 0.5},
           "scalar": {"potential": {"mu2": 0, "lambda": 2}}}


@pytest.mark.parametrize("ranks, field, start", [
    (None, "real", {"type": "wave", "mode": [1, 0], "value": 10}),
    (3, "complex", {"type": "wave", "mode": [1, 0], "value": [0, 10]}),
    (2, "real", {"type": "expression", "value": "10*cos(2*pi*x/12)"})])
def test_the_starts_fields_are_measured_before_anything_is_written(program, ranks, field, start):
    changes = {"scalar.field": field, "scalar.initial": [start]}
    run = program.run(QUARTIC, set=changes, ranks=ranks, status=2)
    assert not run.directory.exists()
    assert number_after("limit is", run.stderr) == pytest.approx(2 / np.sqrt(8 + 100), rel=5e-3)
    program.run(QUARTIC, set=changes | {"time.step": number_after("works is", run.stderr),
                                        "time.end": 1})


def test_a_step_that_is_unstable_at_one_site_only_is_warned_of(program):
    peak = {"type": "expression", "value": "5*exp(-9*((x-6)^2 + (y-5)^2))"}
    run = program.run(QUARTIC, set={"scalar.initial": [peak], "time.end": 0.5})
    assert "at t = 0, time.step = 0.5 is unstable" in run.stderr


@pytest.mark.parametrize("gravity", [{}, {"expansion": "fixed", "hubble": 0.1}])
def test_check_refuses_what_is_unstable_in_any_fields(program, gravity):
    source = free_field(1, 0.1, clock="conformal") | {"gravity": gravity}
    first = program.run(source)
    for words in (["--from", first.directory], ["--set", "scalar.initial={type: expression}"]):
        run = program.check(source, *words, set={"time.step": 5, "time.end": 20}, status=2)
        assert number_after("limit is", run.stderr) == 1 and "works is" not in run.stderr


@pytest.mark.parametrize("gravity", [{"expansion": "fixed", "hubble": 0.1},
                                     {"expansion": "fixed", "hubble": 5},
                                     {"expansion": "friedmann"}])
def test_the_step_that_a_refusal_names_works_with_expansion(program, gravity):
    source = {"lattice": {"size": [4, 4, 4]}, "gravity": gravity,
              "time": {"end": 1, "step": 1, "clock": "conformal"},
              "scalar": {"potential": {"mu2": 100},
                         "initial": [{"type": "homogeneous", "value": 0.01}]}}
    told = program.check(source, status=2).stderr
    step = number_after("works is", told)
    program.run(source, set={"time.step": step, "time.end": 3 * step})
    if "until the end" in told:
        program.run(source, set={"time.step": number_before("is safe", told)})


@pytest.mark.parametrize("field, ranks, end", [("real", None, 12), ("complex", 3, 25)])
def test_a_passing_peak_of_the_mass_is_told_during_the_run(program, field, ranks, end):
    """phi is near zero at every full review."""
    source = {"lattice": {"size": [7, 5]}, "time": {"end": end, "step": 0.2},
              "scalar": {"field": field,
                         "potential": {"formula": "(phi^2 + chi^2)/8"},
                         "initial": [{"type": "homogeneous", "velocity": 2}]},
              "extra_scalars": {"chi": {}},
              "fermions": {"coupling": 1, **ONE_PAIR}, "output": {"series_every": 0.2}}
    assert "phase" not in program.check(source).stderr
    run = program.run(source, ranks=ranks)
    assert run.stderr.count("fermions' phase") == 1
    peak = 0.2 * abs(run.series["phi_mean"]).max()
    assert number_after("has reached", run.stderr) == pytest.approx(peak, rel=0.03)


@pytest.mark.parametrize("unit", [1, 1e-9])
def test_a_step_too_long_for_the_expansion_is_told_and_its_advice_works(program, unit):
    source = {"lattice": {"size": [2, 2, 2], "spacing": unit}, "time": {"end": unit},
              "scalar": {"initial": [{"type": "homogeneous", "velocity": 1}]},
              "gravity": {"expansion": "fixed", "hubble": 30 / unit},
              "output": {"series_every": unit}}
    step = number_after("Take", program.check(source).stderr)
    assert program.run(source).stderr.count("too long for the expansion") == 1
    run = program.run(source, set={"time.step": unit / np.ceil(unit / step)})
    assert run.stderr == ""
    assert run.series["phi_mean"][-1] == pytest.approx(unit * (1 - 61 ** -0.5) / 30, rel=0.02)


def test_a_fast_friedmann_expansion_is_told_during_the_run(program):
    source = {"lattice": {"size": [2, 2, 2]}, "time": {"end": 1},
              "scalar": {"initial": [{"type": "homogeneous", "velocity": 10}]},
              "gravity": {"expansion": "friedmann"}}
    assert program.run(source).stderr.count("too long for the expansion") == 1


def test_the_constraint_is_watched_without_a_series(program):
    source = {"lattice": {"size": [4, 4, 4]}, "time": {"end": 50, "step": 0.5},
              "scalar": {"potential": {"mu2": 1}, "initial": [{"type": "homogeneous", "value": 1}]},
              "gravity": {"expansion": "friedmann"}, "output": {"series_every": 0}}
    assert "constraint has drifted" in program.run(source, ranks=2).stderr


@pytest.mark.parametrize("size, formula, value, end", [([8, 8], "phi^2/20 - 0.01", 2, 200),
                                                       ([4, 4, 4], "phi^2/2 - 0.1", 1, 9.4)])
def test_a_collapsing_universe_is_offered_a_step_that_works(program, size, formula, value, end):
    source = {"lattice": {"size": size}, "time": {"end": end},
              "scalar": {"potential": {"formula": formula},
                         "initial": [{"type": "homogeneous", "value": value}]},
              "gravity": {"expansion": "friedmann"}}
    first = program.run(source, status=1)
    step = number_before("is safe until the scale factor has halved", first.stderr)
    assert step < 0.06
    stop = number_after("stopped at t =", first.stderr)
    branch = program.run(source, "--from", first.directory, status=None,
                         set={"time.step": step, "time.end": stop + 100 * step,
                              "output.series_every": step})
    a, hubble = branch.series["scale_factor"], branch.series["hubble"]
    assert a[-1] < a[0] / 2, "the run lasts as long as was promised"
    assert np.abs(step * hubble[a > a[0] / 2]).max() < 0.25


def test_the_end_of_a_collapse_is_not_blamed_on_the_step(program):
    source = {"lattice": {"size": [4, 4, 4]}, "time": {"end": 9.4},
              "scalar": {"potential": {"formula": "phi^2/2 - 0.1"},
                         "initial": [{"type": "homogeneous", "value": 1}]},
              "gravity": {"expansion": "friedmann"}}
    first = program.run(source, status=1)
    branch = program.run(source, "--from", first.directory, set={"time.step": 0.025}, status=1)
    assert "the scale factor reaches 0" in branch.stderr


def test_check_says_that_a_classical_run_has_no_substeps(program):
    assert "no substeps" in program.check(GAS, set={"fermions": {}, "time.step": 0.5}).stdout


@pytest.mark.parametrize("changes, scale_factor", [
    ({}, np.sqrt(56)),
    ({"scalar.potential": {"formula": "chi^2/2"}, "extra_scalars": {"chi": {}}}, np.sqrt(56)),
    # Massless, on dt = a^2 dtau: the conformal step is a h.
    ({"scalar.potential.mu2": 0, "time.clock": 2, "time.end": 15}, np.sqrt(8)),
    # The fermions stop at 0.94 of their limit: (h/2)^2 d + sin^2(a h m/2) = 0.94^2.
    ({"scalar.potential.mu2": 0, "fermions": {"coupling": 0.01, "mass": 1, **ONE_PAIR}},
     8 * np.arcsin(np.sqrt(0.94**2 - 1 / 32)))])
def test_a_fixed_background_stops_just_before_the_limit(program, changes, scale_factor):
    run = program.run(GROWING, set=changes, status=1)
    assert 0.93 * scale_factor < number_after("at the scale factor", run.stderr) < scale_factor
    assert len(run.checkpoints) == 1 and np.max(run.series["phi_variance"]) < 1e-3


@pytest.mark.parametrize("ranks", [None, 2])
def test_friedmann_stops_with_a_checkpoint_and_its_advice_works(program, ranks):
    # The frozen field drives de Sitter space, and the heavy one's frequency grows with a.
    source = GROWING | {
        "scalar": {"potential": {"formula": "1e-4 + phi^2/2"},
                   "initial": [{"type": "wave", "mode": [3, 2], "value": 1e-5}]},
        "gravity": {"expansion": "friedmann"}}
    end = {"time.end": 92}
    run = program.run(source, set=end, ranks=ranks, status=1)
    stop = number_after("stopped at t =", run.stderr)
    assert 86 < stop < 100 * (1 - 56**-0.5) and "--from" in run.stderr
    assert run.stderr.count("outgrows the lattice") == 1
    again = program.run(source, "--resume", set=end, output=run.directory.name, status=1)
    assert number_after("stopped at t =", again.stderr) == stop
    step = number_before("is safe", run.stderr)
    branch = program.run(source, "--from", run.directory, set=end | {"time.step": step})
    assert branch.series["scale_factor"][-1] > 12 and np.max(branch.series["phi_variance"]) < 1e-9


def test_cores_that_shrink_are_told_and_fat_ones_are_not(program):
    source = GROWING | {"scalar": {"field": "complex", "initial": [VEV]}}
    changes = {"time.end": 20, "time.step": 0.1}
    thin = program.run(source, set=changes | {"scalar.potential": {"formula": "(phi^2 - 1)^2/8"}})
    assert "cores" in thin.stderr
    assert 5 <= number_after("outgrows the lattice at t =", thin.stderr) < 8.3
    for formula in ("(phi^2 - 1)^2/8/scale_factor^2", "(phi^2 - 1/scale_factor^2)^2/8"):
        assert program.run(source, set=changes | {"scalar.potential": {"formula": formula}}
                           ).stderr == ""


def test_the_fermions_mass_outgrows_the_lattice_in_a_frozen_field(program):
    source = GROWING | {
        "scalar": {"potential": {"mu2": 1e-8}, "initial": [{"type": "homogeneous", "value": 5}]},
        "fermions": {"coupling": 0.1, **ONE_PAIR}}
    told = program.run(source, set={"time.end": 20, "time.step": 0.1}).stderr
    assert 10 <= number_after("fermions' mass outgrows the lattice at t =", told) < 15


@pytest.mark.parametrize("length, field", [(1e12, 1e-9), (1e-12, 1e-11)])
def test_the_stop_does_not_depend_on_the_units(program, length, field):
    def stop_in(length, field):
        run = program.run(GROWING, status=1, set={
            "lattice.spacing": length, "time.end": 300 * length, "time.step": 0.25 * length,
            "output.series_every": 5 * length, "gravity.hubble": 0.1 / length,
            "extra_scalars": {"chi": {}}, "scalar.initial.0.value": 0.01 * field,
            "scalar.potential": {"formula": f"(phi - chi)^2/4/{length**2}"}})
        return [float(time) / length for time in re.findall(r"at t = ([-+.e\d]+)", run.stderr)]

    plain = stop_in(1, 1)
    assert len(plain) == 2 and stop_in(length, field) == pytest.approx(plain, rel=1e-3)


def test_ordinary_runs_are_not_nagged(program):
    cases = sorted((ROOT / "tests" / "reference" / "cosmology").glob("*.yaml"))
    assert cases
    for path in cases:
        source = yaml.safe_load(path.read_text())
        source["time"] |= {"step": 0.05, "order": 2}
        source["output"] = {"series_every": 0}
        if "fermions" in source:
            source["fermions"]["ensemble"] = {"pairs": 1}
        warnings = program.run(source).stderr.splitlines()
        # One pair on so few sites is truly noisy, which has nothing to do with the step.
        assert not [line for line in warnings if "sampling" not in line], path.name
    # CosmoLattice's quartic preheating, in which chi's mass swings up to 3 / spacing.
    source = yaml.safe_load((ROOT / "input" / "cosmolattice-lphi4.yaml").read_text())
    del source["scan"]
    assert program.run(source).stderr == ""
