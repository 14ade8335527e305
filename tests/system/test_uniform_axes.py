"""lattice.uniform, against the same runs without it. The exact solutions are in test_reference."""

import numpy as np
import pytest

from solutions import quantities

WILSON = {"fermions.discretisation": "wilson", "fermions.mass": 0.9}
COMPLEX = {"fermions.mass": [0.1, 0.4]}
FULL = {"fermions.operator": "full"}
WARM = {"fermions.initial.temperature": 0.4}
DENSE = {"fermions.initial.chemical_potential": 0.9}
EXACT_VACUUM = {"fermions.initial.vacuum": "exact"}
EXACT_COUNT = {"output.particles": "exact"}
TABLE = {"fermions.initial.table": "n.csv"}
GAUSSIAN = {"fermions.ensemble.sampling": "gaussian", "fermions.ensemble.pairs": 2}
FRIEDMANN = {"gravity.expansion": "friedmann", "gravity.planck_mass": 3,
             "scalar.potential.mu2": 0.25}
ERRORS_ALONE = ["series/time_doubler", "spectra/scalar_frequency"]  # 0 / 0 in an empty shell


def wall(size, uniform):
    mode = [int(axis not in uniform) for axis in range(len(size))]
    return {
        "lattice": {"size": size, "spacing": 0.9, "uniform": uniform},
        "time": {"end": 1, "step": 0.025, "order": 4},
        "scalar": {"potential": {"type": "quartic", "mu2": -0.25, "lambda": 3},
                   "initial": [{"type": "homogeneous", "value": 0.7, "velocity": 0.2},
                               {"type": "wave", "mode": mode, "value": 0.2, "phase": 0.4}]},
        "fermions": {"coupling": 0.6, "renormalisation_mass": 0.5,
                     "ensemble": {"sampling": "modes"}},
        "output": {"series_every": 0.5, "spectra_every": 1, "snapshots_every": 1, "currents": True}}


def assert_alike(run, other, tolerance):
    found, expected = quantities(run), quantities(other)
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        if np.ndim(values) > 0 and name not in ERRORS_ALONE:
            np.testing.assert_allclose(found[name], values, rtol=0, err_msg=name,
                                       atol=tolerance * (np.abs(values).max() + 0.01))


def assert_uniform(run, axes):
    fields = run.snapshots[-1]
    maps = {name: data for name, data in fields.items() if np.shape(data) == fields["phi"].shape}
    assert "pi" in maps
    for name, data in maps.items():
        assert not np.ptp(data, axis=tuple(axes)).any(), name


CASES = {
    "1d": ([12], [0], {}),
    "1d complex count": ([7], [0], COMPLEX | EXACT_COUNT | DENSE),
    "staggered": ([6, 4], [1], EXACT_COUNT),
    "staggered warm": ([4, 6], [0], WARM | EXACT_COUNT),
    "staggered exact": ([4, 2, 4], [0, 1], EXACT_VACUUM | EXACT_COUNT),
    "staggered complex": ([4, 4, 4], [0, 2], COMPLEX | WARM),
    "zero modes": ([4, 4], [0, 1], {"fermions.boundary": "periodic",
                                    "fermions.initial.vacuum": "free"}),
    "odd": ([5, 3], [0], EXACT_COUNT),
    "dense": ([5, 4], [1], WILSON | DENSE | WARM | EXACT_COUNT),
    "dense exact": ([3, 4], [0], COMPLEX | DENSE | WARM | EXACT_VACUUM),
    "table": ([3, 2, 4], [1, 2], WILSON | TABLE | EXACT_COUNT),
    "polarised": ([3, 2, 3], [1], WILSON | WARM | EXACT_COUNT
                  | {"fermions.initial.polarisation": 0.6}),
    "expanding": ([4, 4, 4], [0, 1, 2], FRIEDMANN),
}


@pytest.mark.parametrize("case", CASES)
def test_modes_give_the_run_without_uniform_axes(program, case):
    size, axes, settings = CASES[case]
    (program.folder / "n.csv").write_text("p,n,n_anti\n0,0.9,0.2\n1,0.6,0.1\n3,0,0\n")
    run = program.run(wall(size, axes), set=settings)
    assert_uniform(run, axes)
    assert_alike(run, program.run(wall(size, axes), set=settings | {"lattice.uniform": []}), 1e-5)


@pytest.mark.parametrize("settings", [{}, WILSON | COMPLEX, {"fermions.precision": "single"}])
def test_the_default_step(program, settings):
    settings = settings | {"time.step": 0.1, "time.order": 2}
    run = program.run(wall([6, 4, 4], [1, 2]), set=settings)
    plain = program.run(wall([6, 4, 4], [1, 2]), set=settings | {"lattice.uniform": []})
    assert_uniform(run, [1, 2])
    np.testing.assert_allclose(run.snapshots[-1]["phi"], plain.snapshots[-1]["phi"], atol=2e-5)


@pytest.mark.parametrize("domain, shares, settings", [
    ([1, 2, 1], 1, EXACT_COUNT), ([1, 1, 3], 1, WILSON | COMPLEX), ([2, 1, 2], 1, COMPLEX),
    ([1, 3, 1], 2, GAUSSIAN | {"fermions.ensemble.noise_check": True}),
    ([3, 1, 2], 1, {"fermions.coupling": 0})])
def test_uniform_axes_may_be_split(program, domain, shares, settings):
    source, settings = wall([4, 4, 10], [1, 2]), settings | {"time.step": 0.1, "time.order": 2}
    run = program.run(source, ranks=int(np.prod(domain)) * shares,
                      set=settings | {"parallel.domain": domain, "parallel.ensemble": shares})
    assert_uniform(run, [1, 2])
    assert_alike(run, program.run(source, set=settings), 1e-10)


@pytest.mark.parametrize("settings", [{}, WILSON])
def test_interlaced_is_exact_with_a_member_for_each_level_of_a_slab(program, settings):
    sample = {"fermions.ensemble.sampling": "interlaced", "fermions.ensemble.pairs": 3}
    source = wall([6, 8], [1])
    run, exact = program.run(source, set=settings | sample), program.run(source, set=settings)
    np.testing.assert_allclose(run.snapshots[-1]["phi"], exact.snapshots[-1]["phi"], atol=1e-7)


def test_the_noise_falls_by_the_root_of_the_sites_averaged(program):
    source = wall([32, 64], [1])
    source["output"]["currents"] = False
    long_step = {"time.step": 0.1, "time.order": 2}
    sample = long_step | GAUSSIAN | {"fermions.ensemble.noise_check": True}
    exact = program.run(source, set=long_step).snapshots[-1]["phi"]
    runs = [program.run(source, set=sample | {"lattice.uniform": axes}) for axes in ([], [1])]
    errors = [np.sqrt(np.mean((run.snapshots[-1]["phi"] - exact) ** 2)) for run in runs]
    assert 4 < errors[0] / errors[1] < 16
    assert 0.5 < runs[1].series["phi_noise"][-1] / errors[1] < 2
    assert np.ptp(runs[1].series["energy_total"]) < 1e-4


def test_resume_is_exact(program):
    source, settings = wall([6, 4], [1]), WARM | {"time.order": 2}
    whole = program.run(source, set=settings | {"time.end": 2})
    program.run(source, set=settings, output="parts")
    parts = program.run(source, "--resume", set=settings | {"time.end": 2}, output="parts")
    assert_alike(parts, whole, 0)


def test_what_a_branch_may_change(program):
    source, later = wall([6, 4], [1]), {"time.end": 2}
    plain = {"lattice.uniform": []}
    modes = program.run(source)
    refused = program.run(source, "--from", modes.directory, set=later | plain, status=2)
    assert "lattice.uniform" in refused.stderr and "first run's axes" in refused.stderr

    classical = program.run(source, set=plain | {"fermions.coupling": 0})
    assert_uniform(program.run(source, "--from", classical.directory, set=later), [1])

    sampled = program.run(source, set=GAUSSIAN)
    freed = program.run(source, "--from", sampled.directory, set=later | GAUSSIAN | plain)
    assert np.ptp(freed.snapshots[-1]["phi"], axis=1).min() > 1e-5
    refused = program.run(source, "--from", freed.directory, set=GAUSSIAN | {"time.end": 3},
                          status=2)
    assert "in the checkpoint, phi varies along axis 1" in refused.stderr


def test_it_can_be_scanned(program):
    scan = program.run(wall([6, 4], [1]) | {"scan": {"lattice.uniform": [[], [1]]}})
    assert_alike(scan.point(1), scan.point(0), 1e-5)


@pytest.mark.parametrize("settings, message", [
    ({"lattice.uniform": [0, 2]}, "phi varies along axis 0"),
    ({"scalar.initial": [{"type": "wave", "mode": [0, 0, 1], "velocity": 1e-6}]},
     "pi varies along axis 2"),
    ({"extra_scalars": {"chi": {"initial": [{"type": "wave", "mode": [0, 1, 0], "value": 1}]}},
      "scalar.potential": {"type": "expression", "formula": "phi^2 + chi^2"}},
     "chi varies along axis 1"),
    ({"lattice.size": [4, 4], "scalar.initial": []}, "has no axis 2"),
    ({"lattice.uniform": [1, 1]}, "only once")])
def test_refusals(program, settings, message):
    errors = program.check(wall([4, 4, 4], [1, 2]), set=settings, status=2).stderr
    assert "lattice.uniform" in errors and message in errors


@pytest.mark.parametrize("terms, axes", [
    ([{"type": "homogeneous", "value": 0.7}], [0, 1, 2]),
    ([{"type": "walls", "axis": 1}], [0, 2]),
    ([{"type": "expression", "value": "exp(cos(pi*z/3.6))/4"},
      {"type": "wave", "mode": [0, 1, 0], "value": 0.1}], [0]),
    ([{"type": "homogeneous", "value": 0.7}, {"type": "vacuum"}], None)])
def test_check_suggests_it(program, terms, axes):
    source, settings = wall([8, 8, 8], []), GAUSSIAN | {"scalar.initial": terms}
    report = program.check(source, set=settings).stdout
    if axes is None:
        assert "lattice.uniform" not in report
    else:
        assert f"lattice.uniform: {axes}" in report
        taken = program.check(source, set=settings | {"lattice.uniform": axes}).stdout
        assert "lattice.uniform" not in taken


@pytest.mark.parametrize("term", [{"type": "bubbles"}, {"type": "q_ball", "frequency": 0.8}])
def test_a_round_start_is_refused_along_a_uniform_axis(program, term):
    source = {"lattice": {"size": [48, 2], "spacing": 0.5, "uniform": [1]}, "time": {"end": 1},
              "scalar": {"field": "complex", "initial": [term],
                         "potential": {"formula": "phi^2/2 - 0.8*phi^3 + phi^4/4"}}}
    assert "varies along axis 1" in program.check(source, status=2).stderr
    program.check(source, set={"lattice.size": [48, 1]})
