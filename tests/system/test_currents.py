"""output.currents. The exact solutions are in test_reference."""

import json

import numpy as np
import pytest
import yaml

from harness import read_group
from solutions import REFERENCE, assert_solves, quantities, solve_gauged

CASES = REFERENCE / "currents"
DENSE = CASES / "2d-wilson-dense.yaml"
SECOND_ORDER = {"time.order": 2, "time.step": 0.1, "output.particles": "mean"}
GAUSSIAN = {"fermions.ensemble.sampling": "gaussian", "fermions.ensemble.pairs": 4}
WILSON = {"fermions.discretisation": "wilson"}


def is_current(name):
    return "/vector_" in name or "/axial_" in name


@pytest.mark.parametrize("name, changes", [
    ("3d-complex-mass", {"size": [3, 1, 4], "discretisation": "wilson", "wilson_r": 0.7}),
    ("2d-wilson-dense", {"size": [4, 3], "mass": [1.1, 0.4], "boundary": "periodic"}),
    ("2d-wilson-dense", {"size": [4, 6], "mass": [0.1, 0.4], "discretisation": "naive",
                         "initial": {"temperature": 0.3}}),
    ("1d-complex-mass", {"size": [8], "mass": 0.1}),
    ("1d-complex-mass", {"size": [1], "discretisation": "wilson"})])
def test_more_operators_in_an_expanding_universe(program, name, changes):
    source = yaml.safe_load((CASES / f"{name}.yaml").read_text())
    source["lattice"] = {"size": changes["size"], "spacing": 0.8}
    source["fermions"] |= {key: value for key, value in changes.items() if key != "size"}
    source["time"]["end"] = 2.0
    source["output"]["particles"] = "mean"
    source["gravity"] = {"expansion": "fixed", "hubble": 0.1, "equation_of_state": 0.0}
    solution = {key: values for key, values in solve_gauged(source).items() if is_current(key)}
    assert_solves(program.run(source), solution)


@pytest.mark.parametrize("name", ["1d-complex-mass", "2d-wilson-dense", "3d-complex-mass"])
def test_second_order(program, name):
    solution = json.loads((CASES / f"{name}.json").read_text())
    errors = []
    for step in (0.1, 0.05):
        settings = SECOND_ORDER | {"time.step": step, "time.substeps": 1}
        found = quantities(program.run(CASES / f"{name}.yaml", set=settings))
        errors.append(max(np.abs(found[key].ravel() - values).max()
                          for key, values in solution.items() if is_current(key)))
    assert 3.5 < errors[0] / errors[1] < 4.5


@pytest.mark.parametrize("settings", [{}, GAUSSIAN])
def test_continuity(program, settings):
    """d rho / dt + div J = 0 at each site, in each sample, up to the step's error."""
    step, spacing = 0.01, 0.8
    run = program.run(DENSE, set=settings | SECOND_ORDER | {
        "lattice.spacing": spacing, "time.step": step, "time.end": 0.3,
        "output.snapshots_every": step, "output.series_every": 0.3})
    before, now, after = run.snapshots[-3:]
    rate = (after["vector_density"] - before["vector_density"]) / (2 * step)
    currents = [now["vector_current_x"], now["vector_current_y"]]
    divergence = sum(j - np.roll(j, 1, axis) for axis, j in enumerate(currents)) / spacing
    assert np.abs(rate + divergence).max() < 5e-3 * np.abs(rate).max()
    assert after["vector_density"].mean() == pytest.approx(run.series["fermion_charge"][-1], 1e-5)


@pytest.mark.parametrize("settings", [{}, WILSON])
def test_samples_scatter_by_their_errors(program, settings):
    case = CASES / "1d-complex-mass.yaml"
    settings = settings | SECOND_ORDER | {"fermions.back_reaction": False,
                                          "fermions.initial.vacuum": "mean",
                                          "output.series_every": 1}
    exact = program.run(case, set=settings).series
    scan = program.run(case, set=settings | GAUSSIAN | {"fermions.ensemble.pairs": 12,
                                                        "scan.seed": list(range(16))})
    rows, sampled = [scan.point(seed).series for seed in range(16)], scan.point(0)
    for name in ["axial_charge", "axial_current_x"]:
        pulls = [(row[name] - exact[name]) / row[f"{name}_error"] for row in rows]
        assert 0.5 < np.sqrt(np.mean(np.square(pulls))) < 1.7, name
        assert not exact[f"{name}_error"].any()
        assert sampled.snapshots[-1][name.replace("charge", "density")].mean() == pytest.approx(
            sampled.series[name][-1], abs=1e-12)

    interlaced = {"fermions.ensemble.sampling": "interlaced", "fermions.ensemble.pairs": 16}
    series = program.run(case, set=settings | interlaced).series
    np.testing.assert_allclose(series["axial_charge"], exact["axial_charge"], atol=1e-3)


@pytest.mark.parametrize("settings", [{}, WILSON | {"fermions.mass": 0.1}])
def test_measuring_changes_no_bit(program, settings):
    case, settings = CASES / "3d-complex-mass.yaml", settings | SECOND_ORDER | GAUSSIAN
    plain = quantities(program.run(case, set=settings | {"output.currents": "auto"}))
    measured = quantities(program.run(case, set=settings))
    assert not any(map(is_current, plain)) and "series/vector_current_z_error" in measured
    for name, values in plain.items():
        if np.ndim(values) > 0:
            np.testing.assert_array_equal(measured[name], values, name)


def test_a_checkpoint_holds_the_spinors_in_the_order_that_the_manual_gives(program):
    run = program.run(CASES / "3d-complex-mass.yaml", set=WILSON | {
        "lattice.size": [3, 2, 4], "time.end": 1, "output.spectra_every": 0})
    state = read_group(run.checkpoints[-1], "state")
    q = state["members"][:, 0, :4] + 1j * state["members"][:, 0, 4:]
    density = -np.einsum("m,c,mcxyz->xyz", state["weights"], [-1, -1, 1, 1], abs(q) ** 2)
    expected = run.snapshots[-1]["axial_density"]
    np.testing.assert_allclose(density, expected, rtol=0, atol=1e-4 * abs(expected).max())


def test_an_extra_scalar_named_axial_keeps_its_charge(program):
    turning = {"field": "complex",
               "initial": [{"type": "homogeneous", "value": 1, "velocity": [0, 2]}]}
    source = {"lattice": {"size": [8]}, "time": {"end": 0.2}, "extra_scalars": {"axial": turning},
              "fermions": {"coupling": 0.3, "ensemble": {"pairs": 2}}}
    run = program.run(source, set={"output.currents": True})
    assert run.series["axial_charge"] == pytest.approx(2)
