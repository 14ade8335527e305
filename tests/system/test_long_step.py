"""The step with fermions at the lengths that users take: the default, and half the spacing."""

import numpy as np
import pytest

from harness import ROOT

WELL = {"type": "quartic", "mu2": -0.25, "lambda": 3}
VACUUM = {"type": "homogeneous", "value": "vev"}
OPERATORS = {
    "staggered": {},
    "full": {"operator": "full"},
    "wilson": {"discretisation": "wilson"},
}


def two_oscillons(end, coupling=0.25, **ensemble):
    return {
        "lattice": {"size": [48, 48]},
        "time": {"end": end, "step": 0.5},
        "scalar": {"potential": WELL, "initial": [
            VACUUM, {"type": "oscillons", "positions": [[12, 14], [35, 33]], "phases": [0, 2]}]},
        "fermions": {"coupling": coupling, "ensemble": ensemble},
        "output": {"series_every": end, "snapshots_every": end, "oscillon_catalogue": False},
        "checkpoint": {"at_end": False},
    }


def waves(size, end, field="real", **fermions):
    mode = [1] + [0] * (len(size) - 1)
    value = [0.15, 0.1] if field == "complex" else 0.2
    return {
        "lattice": {"size": size},
        "time": {"end": end},
        "scalar": {"field": field, "potential": WELL,
                   "initial": [VACUUM, {"type": "wave", "mode": mode, "value": value}]},
        "fermions": {"coupling": 0.3, "ensemble": {"sampling": "modes"}, **fermions},
        "output": {"series_every": end, "snapshots_every": end},
    }


def rms_distance(first, second):
    parts = [name for name in ("phi", "phi_imag") if name in first]
    return np.sqrt(sum(np.mean((first[name] - second[name]) ** 2) for name in parts))


WILSON_OSCILLON = {
    "lattice": {"size": [20, 20]},
    "scalar": {"potential": WELL,
               "initial": [VACUUM, {"type": "oscillons", "positions": [[9, 9]]}]},
    "fermions": {"coupling": 0.25, "discretisation": "wilson", "ensemble": {"sampling": "modes"}},
}


@pytest.mark.parametrize("source, step", [
    (two_oscillons(50, sampling="modes"), 0.5),
    (waves([12, 6, 4], 50), 0.5),
    (waves([12, 4, 4], 50, "complex"), 0.5),
    (two_oscillons(50, sampling="modes") | WILSON_OSCILLON, 0.2),
    (waves([12, 5], 50, "complex", discretisation="wilson", mass=0.5), 0.2),
    # This wave fills the box, and leapfrogs of a tenth of the spacing alone put it off by 0.0014.
    (waves([12, 3, 3], 50, discretisation="wilson", mass=0.5)
     | {"time": {"end": 50, "substeps": 2}}, 0.2),
], ids=["oscillons", "3d", "3d-complex", "2d-wilson", "2d-wilson-complex", "3d-wilson"])
def test_a_long_step_stays_near_the_converged_field(program, source, step):
    """An eighth of the step has 1/64 of the error. The exact cases check where it leads."""
    converged = program.run(source, set={"time.step": step / 8, "time.substeps": 1})
    long = program.run(source, set={"time.step": step})
    assert rms_distance(long.snapshots[-1], converged.snapshots[-1]) < 1e-3 * (1 - 1 / 64)
    assert rms_distance(long.snapshots[-1], long.snapshots[0]) > 0.03


@pytest.mark.parametrize("field", ["real", "complex"])
@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize("size, unit", [([10], 1), ([6, 4], 1e-7), ([6, 4, 4], 1)])
def test_the_vacuum_stays_at_the_default_step(program, size, unit, operator, field):
    """`unit` is the spacing, and all else follows it in its dimension."""
    scale = unit ** (-(len(size) - 1) / 2)
    vev = np.sqrt(0.5) * scale
    run = program.run({
        "lattice": {"size": size, "spacing": unit},
        "time": {"end": 20 * unit},
        "scalar": {
            "field": field,
            "potential": {"mu2": -0.25 / unit**2, "lambda": 3 / (unit * scale) ** 2},
            "initial": [{"type": "homogeneous",
                         "value": [0.6 * vev, 0.8 * vev] if field == "complex" else vev}]},
        "fermions": {"coupling": 0.3 / (unit * scale), "mass": 0.5 / unit * (field == "real"),
                     "ensemble": {"sampling": "modes"}, **OPERATORS[operator]},
        "output": {"series_every": 2 * unit, "spectra_every": 10 * unit,
                   "snapshots_every": 4 * unit},
    })
    assert abs(run.series["phi_mean"] - run.series["phi_mean"][0]).max() < 2e-5 * scale
    if operator == "staggered" and len(size) < 3:
        assert abs(run.spectra["fermion_occupation"]).max() < 2e-5
        return  # its ripple has the next test
    first, *later = run.snapshots
    for name in {"phi", "phi_imag"} & set(first):
        assert max(abs(snapshot[name] - first[name]).max() for snapshot in later) < 2e-5 * scale
    for name in ("fermion_occupation", "antifermion_occupation"):
        assert abs(run.spectra[name]).max() < 1e-8
    assert abs(run.series["energy_fermion"]).max() * unit ** (len(size) + 1) < 1e-7


@pytest.mark.parametrize("size", [[64], [6, 4]])
def test_the_ripple_of_staggered_modes_falls_as_the_step_squared(program, size):
    source = waves(size, 20, mass=0.5)
    source["scalar"]["initial"] = [VACUUM]
    source["output"] = {"snapshots_every": 1}
    default, half = (max(abs(snapshot["phi"] - np.sqrt(0.5)).max() for snapshot in
                         program.run(source, set={"time.step": step}).snapshots)
                     for step in (0.1, 0.05))
    assert default < 1e-4
    assert default / half == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("field", ["real", "complex"])
@pytest.mark.parametrize("operator", OPERATORS)
def test_the_vacuums_condensate_does_not_depend_on_the_step(program, operator, field):
    source = waves([6, 4], 0, field, **OPERATORS[operator])
    source["scalar"]["initial"] = [{"type": "homogeneous",
                                    "value": [0.5, 0.4] if field == "complex" else 0.7}]
    source["output"] = {}
    plain, long = (program.run(source, set={"time.step": step}).series for step in (1e-3, 0.3))
    for name in {"condensate", "pseudoscalar_condensate"} & set(plain):
        assert long[name] == pytest.approx(plain[name], rel=1e-5)


def test_heavy_fermions_are_made_in_preheating_at_the_default_step(program):
    """The mass reaches 4 / spacing. The two-level equation gives 0.213 for the lowest shell."""
    run = program.run({
        "lattice": {"size": [16, 16, 16]},
        "time": {"end": 157.1},
        "scalar": {"potential": {"mu2": 0.0016},
                   "initial": [{"type": "homogeneous", "value": 4e4}]},
        "fermions": {"coupling": 1e-4, "ensemble": {"sampling": "interlaced", "pairs": 2}},
        "output": {"series_every": 10, "spectra_every": 157.1},
    })
    assert run.spectra["fermion_occupation"][-1][0] == pytest.approx(0.213, abs=0.015)


def test_a_long_step_heats_the_scalar_no_more(program):
    source = two_oscillons(2000, coupling=0.5, pairs=20)
    source["output"].update(series_every=10, snapshots_every=0)
    vacuum = -1.5 * 0.25**2 / 3
    short, long = (program.run(source, set={"time.step": step}).series["energy_scalar"][-10:].mean()
                   - vacuum for step in (0.1, 0.5))
    assert long == pytest.approx(short, rel=0.1)


def test_the_gas_conserves_energy_at_a_long_step(program):
    run = program.run(ROOT / "input" / "oscillon-gas.yaml",
                      set={"time.step": 0.5, "output.spectra_every": 0,
                           "output.snapshots_every": 0})
    drift = abs(run.series["energy_total"] - run.series["energy_total"][0]).max()
    assert drift < 0.01 * np.ptp(run.series["energy_fermion"])


def test_substeps_refine_the_scalar_alone(program):
    """Without back-reaction, the scalar's substeps are the steps of a classical run."""
    source = waves([12, 4], 6, back_reaction=False)
    fine = program.run(source, set={"time.step": 0.5, "time.substeps": 5})
    classical = program.run(source, set={"time.step": 0.05, "fermions.coupling": 0})
    assert rms_distance(fine.snapshots[-1], classical.snapshots[-1]) < 1e-13


def test_the_noise_check_gives_the_true_error(program):
    exact = program.run(two_oscillons(25, sampling="modes")).snapshots[-1]
    source = two_oscillons(25, pairs=10, noise_check=True) | {"scan": {"seed": list(range(1, 9))}}
    scan = program.run(source)
    runs = [scan.point(number) for number in range(8)]
    true = np.mean([rms_distance(run.snapshots[-1], exact) ** 2 for run in runs])
    told = np.mean([run.series["phi_noise"][-1] ** 2 for run in runs])
    assert 1 / 1.5 < np.sqrt(told / true) < 1.5


NOISY = waves([8, 5, 6], 8, discretisation="wilson", coupling=0.5, ensemble={"pairs": 3})
NOISY["output"]["series_every"] = 1
CHECKED = {"fermions.ensemble.noise_check": True}


@pytest.mark.parametrize("ranks, parallel", [(None, {}), (3, {"ensemble": 3}),
                                             (4, {"domain": [1, 2, 1], "ensemble": 2})])
def test_the_noise_check_leaves_the_run_alone_and_survives_a_resume(program, ranks, parallel):
    source = NOISY | {"parallel": parallel}
    plain = program.run(source, ranks=ranks)
    checked = program.run(source, set=CHECKED, ranks=ranks)
    for name, values in plain.series.items():
        assert np.array_equal(checked.series[name], values, equal_nan=True), name
    program.run(source, set=CHECKED | {"time.end": 3}, output="resumed", ranks=ranks)
    resumed = program.run(source, "--resume", set=CHECKED, output="resumed", ranks=ranks)
    alone = program.run(NOISY, set=CHECKED)
    for name in ("phi_noise", "energy_noise"):
        assert np.array_equal(resumed.series[name], checked.series[name])
        np.testing.assert_allclose(checked.series[name], alone.series[name], rtol=1e-9)
    assert "ensemble.noise_check" in plain.stdout and "ensemble.noise_check" not in checked.stdout
    assert checked.stderr.count("sampling noise holds") == 1


def test_the_noise_has_the_mass_of_its_own_scale_factor(program):
    run = program.run({
        "lattice": {"size": [6, 6, 6]}, "time": {"end": 60, "clock": "conformal"},
        "scalar": {"potential": {"formula": "(phi^2 - 1)^2/8/scale_factor^2"},
                   "initial": [{"type": "homogeneous", "value": 1},
                               {"type": "wave", "mode": [1, 0, 0], "value": 0.01}]},
        "fermions": {"coupling": 0.02, "ensemble": {"pairs": 8, "noise_check": True}},
        "gravity": {"expansion": "fixed", "hubble": 0.5}, "output": {"series_every": 10}})
    last = {name: values[-1] for name, values in run.series.items()}
    # A wave's energy is its amplitude squared times omega^2 / a^2, and omega^2 is 1 to 13.
    omega2 = last["energy_noise"] * (last["scale_factor"] / last["phi_noise"]) ** 2
    assert 1 < omega2 < 13
    assert "noise holds" not in run.stderr


def test_little_noise_brings_no_warning(program):
    run = program.run(two_oscillons(10, pairs=20, noise_check=True))
    assert run.series["phi_noise"][0] == 0 < run.series["phi_noise"][-1]
    assert "noise" not in run.stderr
