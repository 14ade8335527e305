"""`output.particles: exact`, beyond the cases of test_reference.py, which all hold every mode."""

import numpy as np
import pytest

from harness import ROOT
from solutions import assert_solves, solve

MAPS = ("fermion_number", "antifermion_number", "fermion_charge")
WARNING = "output.particles: exact"


def case(size, field="real", spacing=1.0, end=4.0, step=0.5, **fermions):
    """A mass that swings and is uneven, but keeps its sign."""
    def amplitude(value):
        return value if field == "real" else [value, 0.4 * value]

    wave = {"type": "wave", "mode": [1] * len(size), "value": amplitude(0.3), "phase": 0.4}
    return {"lattice": {"size": size, "spacing": spacing}, "time": {"end": end, "step": step},
            "scalar": {"field": field, "potential": {"type": "quartic", "mu2": 1, "lambda": 0},
                       "initial": [{"type": "homogeneous", "value": 0.5}, wave]},
            "fermions": {"coupling": 0.4, "mass": 0.6, "back_reaction": False, **fermions},
            "output": {"particles": "exact", "series_every": end, "spectra_every": end,
                       "snapshots_every": end},
            "checkpoint": {"at_end": False}}


def sampled(sampling, pairs=3):
    return {"fermions.ensemble.sampling": sampling, "fermions.ensemble.pairs": pairs}


FORMS = {
    "1d-staggered": case([16]),
    "1d-wilson-complex": case([15], "complex", discretisation="wilson"),
    "2d-staggered-single": case([8, 6], precision="single"),
    "2d-staggered-complex": case([6, 8], "complex"),
    "3d-full": case([3, 4, 5]),
}


@pytest.mark.parametrize("sampling", ["gaussian", "interlaced"])
@pytest.mark.parametrize("form", FORMS)
def test_a_sampled_vacuum_stays_empty(program, form, sampling):
    source = FORMS[form]
    # This mass term cancels the wave's Laplacian, so the uneven field stands still.
    mu2 = -sum(4 * np.sin(np.pi / n) ** 2 for n in source["lattice"]["size"])
    run = program.run(source, set=sampled(sampling) | {
        "scalar.potential.mu2": mu2, "scalar.initial": source["scalar"]["initial"][1:],
        "fermions.initial.vacuum": "exact", "time.step": 0.25})
    first, last = run.snapshots
    np.testing.assert_allclose(last["phi"], first["phi"], atol=1e-12)
    assert np.ptp(last["phi"]) > 0.5
    for name in MAPS:
        assert max(np.abs(first[name]).max(), np.abs(last[name]).max()) < 1e-8, name


@pytest.mark.parametrize("form", FORMS)
def test_samples_agree_with_all_modes(program, form):
    # The step's error depends on how the levels are dealt to the fields, so it is kept small.
    source = FORMS[form] | {"time": {"end": 4, "step": 0.1, "order": 4}}
    exact = program.run(source, set={"fermions.ensemble.sampling": "modes"})
    gaussian = program.run(source, set=sampled("gaussian", 200))
    enough = np.prod(source["lattice"]["size"])  # pairs, for one level in each field
    interlaced = program.run(source, set=sampled("interlaced", enough))
    for kind in ("fermion", "antifermion"):
        density, number = exact.spectra[f"{kind}_density"][-1], f"{kind}_number"
        error = gaussian.spectra[f"{kind}_density_error"][-1]
        assert abs(gaussian.spectra[f"{kind}_density"][-1] - density) < 4 * error < 0.3 * density
        for run, tolerance in ((gaussian, 0.2), (interlaced, 1e-3)):
            found = run.snapshots[-1][number]
            assert found.mean() == pytest.approx(run.spectra[f"{kind}_density"][-1], rel=1e-9)
            assert np.std(found - exact.snapshots[-1][number]) < tolerance * density


def test_few_interlaced_fields_fill_both_sublattices(program):
    source = case([64], spacing=0.25, step=0.125)
    exact, few = (program.run(source, set=sampled(sampling, 4)).snapshots[-1]["fermion_number"]
                  for sampling in ("modes", "interlaced"))
    assert abs(few[::2].mean() - few[1::2].mean()) < 1e-9 * few.mean()
    assert np.abs(few - exact).max() < 0.1 * exact.max()


@pytest.mark.parametrize("form, settings", [
    ("1d-staggered", {"fermions.ensemble.sampling": "modes"}),
    ("1d-wilson-complex", {"fermions.initial.temperature": 0.4}),
    ("2d-staggered-complex", sampled("interlaced")),
    ("2d-staggered-complex", {"fermions.initial.temperature": 0.4}),
    ("3d-full", {"fermions.initial.chemical_potential": 1.1})])
def test_a_constant_field_has_the_spectra_of_its_mean(program, form, settings):
    settings = settings | {"scalar.initial": FORMS[form]["scalar"]["initial"][:1]}
    exact, mean = (program.run(FORMS[form], set=settings | {"output.particles": levels})
                   for levels in ("exact", "mean"))
    assert mean.spectra["fermion_occupation"].max() > 1e-3
    for name in filter(lambda name: "fermion" in name, mean.spectra):
        np.testing.assert_allclose(exact.spectra[name], mean.spectra[name], atol=2e-5, err_msg=name)
    last = exact.snapshots[-1]
    assert last["fermion_number"].mean() == pytest.approx(exact.spectra["fermion_density"][-1])
    np.testing.assert_array_equal(last["fermion_charge"],
                                  last["fermion_number"] - last["antifermion_number"])
    assert not set(MAPS) & set(mean.snapshots[-1])


@pytest.mark.parametrize("form", ["1d-staggered", "1d-wilson-complex"])
def test_a_long_step_with_expansion(program, form):
    source = FORMS[form] | {"gravity": {"expansion": "fixed", "hubble": 0.1}}
    source["fermions"] = source["fermions"] | {"ensemble": {"sampling": "modes"}}
    expected = solve(source)
    errors = []
    for step in (0.4, 0.2):
        last = program.run(source, set={"time.step": step}).snapshots[-1]
        errors.append(max(np.abs(last[name] - expected[f"snapshot/{name}"]).max()
                          / max(expected[f"snapshot/{name}"]) for name in MAPS[:2]))
    assert errors[1] < errors[0] / 3 < 0.03


def test_single_sites_on_other_scales(program):
    source = case([6, 4], spacing=20.0, end=60.0, step=1.0, mass=0.03, coupling=0.02,
                  ensemble={"sampling": "modes"})
    source["scalar"]["potential"]["mu2"] = 0.0025
    source["time"] |= {"order": 4, "step": 0.5}
    assert_solves(program.run(source), solve(source), floor=1e-7 / 20**3)


@pytest.mark.parametrize("form, sampling, ranks, shares", [
    ("1d-wilson-complex", "interlaced", 4, 2), ("2d-staggered-single", "interlaced", 3, 1),
    ("3d-full", "gaussian", 2, 2)])
def test_layouts_agree(program, form, sampling, ranks, shares):
    settings = sampled(sampling, 2) | {"fermions.initial.resolution": 1}
    one = program.run(FORMS[form], set=settings)
    many = program.run(FORMS[form], ranks=ranks, set=settings | {"parallel.ensemble": shares})
    for name in MAPS:
        np.testing.assert_allclose(many.snapshots[-1][name], one.snapshots[-1][name], atol=1e-7)
    np.testing.assert_allclose(many.spectra["antifermion_occupation"],
                               one.spectra["antifermion_occupation"], atol=1e-6)


def test_counting_changes_nothing(program):
    settings = {"fermions.back_reaction": True, "fermions.ensemble.pairs": 3}
    quiet, both, maps_only = (
        program.run(FORMS["2d-staggered-single"], set=settings | changes) for changes in (
            {"output.particles": "mean"}, {"output.spectra_every": 1},
            {"output.spectra_every": 0, "output.snapshots_every": 1}))
    for name, values in quiet.snapshots[-1].items():
        if np.ndim(values) > 0:
            np.testing.assert_array_equal(both.snapshots[-1][name], values, err_msg=name)
    for name in MAPS:
        np.testing.assert_array_equal(both.snapshots[-1][name], maps_only.snapshots[-1][name])


@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
def test_the_mean_is_warned_of_once_where_it_misleads(program, unit):
    def warnings(value, velocity, **settings):
        source = case([32], spacing=unit, end=4 * unit, step=unit / 2, mass=0.5 / unit,
                      coupling=0.5 / unit)
        source["scalar"]["potential"]["mu2"] = 0
        source["scalar"]["initial"] = [
            {"type": "wave", "mode": [1], "value": value, "velocity": velocity / unit}]
        source["output"] |= {"particles": "mean", **settings}
        return program.run(source).stderr.count(WARNING)

    assert warnings(1, 0, spectra_every=unit) == 1
    assert warnings(0, 0.3) == 1  # only the last spectra are misled
    assert warnings(0.2, 0) == 0
    if unit == 1:
        assert warnings(1, 0, particles="exact") == warnings(1, 0, spectra_every=0) == 0


def test_kinks_start_with_their_zero_modes_alone_and_end_with_more(program):
    walls = {"type": "walls", "positions": [17, 43], "velocities": [0.3, -0.3]}
    run = program.run(ROOT / "input" / "kink-collision.yaml", set={
        "lattice.size": [120], "lattice.spacing": 0.5, "scalar.initial": [walls], "time.end": 80,
        "output.spectra_every": 80, "output.snapshots_every": 80})
    fermions, antifermions = (60 * run.spectra[f"{kind}_density"]
                              for kind in ("fermion", "antifermion"))
    # Each of the two zero modes is half filled, and is half a level of each band.
    assert fermions[0] == antifermions[0] == pytest.approx(0.5, abs=1e-4)
    assert fermions[-1] > 0.6
    x = 0.5 * np.arange(120)
    far = np.minimum(abs(x - 17), abs(x - 43)) > 10
    assert run.snapshots[0]["fermion_number"][far].max() < 1e-4
    assert WARNING not in run.stderr
