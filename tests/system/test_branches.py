"""--from begins a new run at another's checkpoint, and never touches that run."""

import shutil

import numpy as np
import pytest

from harness import ROOT
from long_runs import ENDLESS, SMALL, assert_same_run, contents

WAVE = """
lattice: {size: [6, 4, 4], spacing: 0.5}
time: {end: 2, step: 0.05}
scalar:
  potential: {type: quartic, mu2: 1, lambda: 1}
  initial:
    - {type: homogeneous, value: 0.7}
    - {type: wave, mode: [1, 1, 0], value: 0.3}
    - {type: wave, mode: [0, 1, 1], value: 0.2}
output: {series_every: 0.4, spectra_every: 1}
"""
UNIVERSE = WAVE + """extra_scalars: {chi: {field: complex, initial: [{type: noise, occupation: 1}]}}
gravity: {expansion: friedmann, planck_mass: 3, waves: true}
fermions: {coupling: 0.4, ensemble: {pairs: 2, noise_check: true}}
"""
UNIVERSE = UNIVERSE.replace("{type: quartic, mu2: 1, lambda: 1}",
                            '{type: expression, formula: "phi^2/2 + phi^4/4 + chi^2*phi^2"}')
EXACT = {"fermions.ensemble": "{sampling: modes}", "lattice.size": [8, 4], "scalar.initial":
         "[{type: homogeneous, value: vev}, {type: wave, mode: [1, 0], value: 0.1}]"}


def first_run(program, source=SMALL, end=1, **settings):
    return program.run(source, set={**settings, "time.end": end}, output="first")


def branch(program, source=SMALL, *flags, origin="first", **options):
    return program.run(source, "--from", origin, *flags, **options)


def state_of(folder):
    return contents(folder), {path: path.stat().st_ctime_ns for path in folder.rglob("*")}


def misfit(run, reference, name="phi_variance"):
    return abs(run.series[name][-1] - reference.series[name][-1])


@pytest.mark.parametrize("source, ranks, settings", [
    (SMALL, 3, {}),
    (SMALL, None, {"fermions.coupling": 0, "time.order": 4}),
    (UNIVERSE, 2, {"time.clock": "conformal"}),
    (WAVE, None, {"gravity": "{expansion: fixed, hubble: 0.3}"}),
], ids=["fermions", "classical", "friedmann", "fixed"])
def test_an_unchanged_branch_is_the_unbroken_run(program, source, ranks, settings):
    first = first_run(program, source, **settings)
    before = state_of(first.directory)
    run = branch(program, source, set=settings, ranks=ranks)
    whole = program.run(source, set=settings)
    assert state_of(first.directory) == before
    assert "no effect" not in run.stderr.replace(whole.stderr, "")
    assert run.series["time"][:3] == pytest.approx([1, 1.2, 1.6])
    for name, values in whole.series.items():
        np.testing.assert_allclose(run.series[name][1:], values[3:], 1e-9, 1e-11, err_msg=name)
    for name, values in whole.spectra.items():
        np.testing.assert_allclose(run.spectra[name][-1], values[-1], 1e-7, 1e-11, err_msg=name)


@pytest.mark.parametrize("change", [{"time.step": 0.05}, {"time.step": 0.25},
                                    {"time.step": 0.1, "time.order": 4}])
def test_the_vacuum_stays_empty_when_the_step_changes(program, change):
    vacuum = {**EXACT, "scalar.initial": "[{type: homogeneous, value: vev}]", "time.step": 0.2,
              "fermions.back_reaction": False}
    first_run(program, **vacuum)
    run = branch(program, set={**vacuum, **change})
    assert np.max(np.abs(run.spectra["fermion_density"])) < 1e-9


@pytest.mark.parametrize("gravity", ["{}", "{expansion: fixed, hubble: 0.2}"])
def test_a_change_of_step_adds_no_error_of_first_order(program, gravity):
    settings = {**EXACT, "gravity": gravity, "time.substeps": 1}
    fine = program.run(SMALL, set={**settings, "time.step": 0.01, "time.order": 4})
    errors = []
    for step in (0.04, 0.02):
        shutil.rmtree(program.folder / "first", ignore_errors=True)
        first_run(program, **settings, **{"time.step": step})
        run = branch(program, set={**settings, "time.step": step / 2})
        errors.append([misfit(run, fine, name) for name in ("phi_variance", "condensate")])
    assert np.divide(*errors) == pytest.approx([4, 4], rel=0.1)


def test_a_new_potential_and_new_fermions_take_the_field_as_it_is(program):
    """The run that starts from a snapshot of that moment knows nothing of branches."""
    first = first_run(program, end=2, **{"fermions.coupling": 0})
    change = {"scalar.potential.lambda": 2, "time.step": 0.2, "seed": 5}
    run = branch(program, set={**change, "time.end": 4}, ranks=2)
    start = [{"type": "file", "path": first.directory / "snapshots" / "000001.h5"}]
    twin = program.run(SMALL, set={**change, "time.end": 2, "scalar.initial": start})
    assert "scalar.potential.lambda: was 3, now 2" in run.stdout
    np.testing.assert_allclose(run.series["time"], twin.series["time"] + 2)
    for name in ("energy_scalar", "energy_fermion", "condensate", "phi_variance"):
        np.testing.assert_allclose(run.series[name], twin.series[name], 1e-9, 1e-12)


def test_a_change_of_mass_is_a_sudden_quench(program):
    """A level of the old vacuum lies in the new upper band with n = (1 - cos angle) / 2."""
    source = """
        lattice: {size: [16]}
        time: {end: 2, step: 0.2}
        fermions: {coupling: 1, mass: 0.3, back_reaction: false, ensemble: {sampling: modes}}
        output: {spectra_every: 1}"""
    first_run(program, source)
    run = branch(program, source, set={"fermions.mass": 0.9, "time.step": 0.01})
    p = np.sin(2 * np.pi * (np.arange(16) + 0.5) / 16)
    n = (1 - np.cos(np.arctan2(p, 0.3) - np.arctan2(p, 0.9))) / 2
    assert run.spectra["fermion_density"] == pytest.approx([n.mean() / 2] * 2, rel=1e-2)


def test_waves_and_expansion_are_switched_on(program):
    first = first_run(program, WAVE, **{"output.snapshots_every": 1})
    gravity = {"gravity": "{expansion: friedmann, planck_mass: 3, waves: true}"}
    run = branch(program, WAVE, set=gravity)
    start = [{"type": "file", "path": first.directory / "snapshots" / "000001.h5"}]
    twin = program.run(WAVE, set={**gravity, "time.end": 1, "scalar.initial": start})
    assert run.spectra["gw_energy"][0] == 0 < run.spectra["gw_energy"][1]
    np.testing.assert_allclose(run.spectra["gw_energy"], twin.spectra["gw_energy"], 1e-9)
    assert run.series["hubble"][-1] == pytest.approx(twin.series["hubble"][-1], rel=1e-9)


def test_a_universe_goes_on_with_less_and_keeps_its_constraint(program):
    first = first_run(program, UNIVERSE)
    less = {"fermions.coupling": 0, "gravity.waves": False, "gravity.planck_mass": 2}
    run = branch(program, UNIVERSE, set=less, ranks=3)
    assert run.stderr.count("left behind") == 2
    for name in ("scale_factor", "cosmic_time", "energy_scalar", "chi_variance"):
        assert run.series[name][0] == pytest.approx(first.series[name][-1], rel=1e-12)
    assert np.max(np.abs(run.series["friedmann_violation"])) < 5e-3
    for key, value in [("gravity.expansion", "none"), ("time.clock", "conformal")]:
        assert key in branch(program, UNIVERSE, set={key: value}, status=2).stderr


def test_what_cannot_change_is_refused_by_name(program):
    first = first_run(program)
    before = state_of(first.directory)
    changes = {"lattice.size": [10, 8], "lattice.spacing": 1.1, "scalar.field": "complex",
               "seed": 2, "fermions.ensemble.pairs": 4, "fermions.boundary": "periodic",
               "fermions.discretisation": "wilson", "fermions.precision": "single",
               "fermions.initial.temperature": 1}
    message = branch(program, set=changes, output="new", status=2).stderr
    assert all(f"{key}: was" in message for key in changes)
    more = {"extra_scalars.chi.field": "real", "fermions.ensemble.sampling": "interlaced",
            "scalar.potential": '{formula: "(phi^2 - 1)^2 + chi^2"}'}
    message = program.check(SMALL, "--from", "first", set=more, status=2).stderr
    assert "extra_scalars: was" in message and "sampling: was" in message
    assert "is not after t = 1" in branch(program, set={"time.end": 1}, status=2).stderr

    (program.folder / "link").symlink_to("first")
    for origin, output in [("first", "first"), ("first/", "link/new"),
                           (first.checkpoints[-1], "link")]:
        run = branch(program, SMALL, "--overwrite", origin=origin, output=output, status=2)
        assert "never changes the first run" in run.stderr
    for origin, cause in [("nowhere", "there is no run"), ("first/results.h5", "no checkpoint"),
                          ("first/input.yaml", "no checkpoint"), (".", "holds no run")]:
        assert cause in branch(program, origin=origin, output="new", status=2).stderr
    assert state_of(first.directory) == before and not (program.folder / "new").exists()


def test_the_step_is_judged_by_the_stored_state(program):
    runaway = """
        lattice: {size: [8]}
        time: {end: 2}
        scalar: {potential: {formula: 1/phi^2}, initial: [{type: homogeneous, value: 3}]}
        gravity: {expansion: fixed, hubble: 2}"""
    first_run(program, runaway)
    # Waves slow down as the universe grows, so this step was unstable at its start.
    program.check(runaway, set={"time.step": 1.2}, status=2)
    branch(program, runaway, set={"time.step": 1.2, "time.end": 3.4})
    refused = branch(program, runaway, set={"time.step": 9, "time.end": 10}, output="new", status=2)
    assert "Take a shorter step" in refused.stderr and not refused.directory.exists()
    flat = program.run(runaway, set={"gravity": "{}", "time.end": 1})
    assert not branch(program, runaway, origin=flat.directory, set={"gravity": "{}"}).stderr


def test_a_damaged_checkpoint_is_refused_and_keeps_its_name(program):
    first = first_run(program)
    data = bytearray(first.checkpoints[-1].read_bytes())
    data[-500] ^= 1
    first.checkpoints[-1].write_bytes(data)
    before = state_of(first.directory)
    assert "is damaged" in branch(program, output="new", status=2).stderr
    assert state_of(first.directory) == before and not (program.folder / "new").exists()


def test_a_branch_records_its_origin_and_resumes_like_any_run(program, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    import diracsea

    first = first_run(program)
    change = {"time.step": 0.07, "fermions.coupling": 0.5}
    whole = branch(program, set=change)
    origin = diracsea.load(whole.directory).origin
    assert origin == diracsea.Origin(first.checkpoints[-1], 1)
    assert diracsea.load(first.directory).origin is None
    assert "add --from" in program.check(whole.directory / "input.yaml").stderr
    refused = branch(program, SMALL, "--resume", origin=whole.directory, set={"time.end": 9},
                     output="first", status=2)
    assert "--from: was absent" in refused.stderr

    run = branch(program, SMALL, "--resume", set={**change, "time.end": 1.5}, output="new")
    program.run(SMALL, "--resume", set={"time.end": 5, "checkpoint.keep": 1}, output="first")
    branch(program, SMALL, "--resume", set={**change, "time.end": 2}, output="new")
    shutil.rmtree(first.directory)
    branch(program, SMALL, "--resume", set={**change, "time.end": 2.5}, output="new")
    program.run(SMALL, "--resume", set=change, output="new")
    assert_same_run(run.directory, whole.directory)


def test_a_scan_keeps_to_one_checkpoint(program):
    first = first_run(program)
    scan = SMALL + "scan: {fermions.coupling: [0.3, 0.4]}"
    run = branch(program, scan, "--point", 0, output="scan")
    program.run(SMALL, "--resume", set={"time.end": 2}, output="first")
    branch(program, scan, "--point", 1, output="scan")
    more = {"scan.fermions.coupling": [0.3, 0.4, 0.5]}
    kept = first.checkpoints[0].rename(program.folder / "kept.h5")
    assert "is gone" in program.run(scan, "--resume", set=more, output="scan", status=2).stderr
    branch(program, scan, "--resume", origin=kept, set=more, output="scan", ranks=2)
    assert [run.point(number).series["time"][0] for number in range(3)] == [1, 1, 1]
    assert_same_run(run.point(1).directory,
                    branch(program, origin=kept, set={"fermions.coupling": 0.4}).directory)


def test_the_first_run_may_be_running_and_pruning(program):
    busy = {**ENDLESS, "checkpoint": "{every: 20, keep: 1}"}
    first = program.start(SMALL, set=busy, output="first")
    first.wait_until(lambda: first.checkpoints)
    (program.folder / "new").mkdir()
    (program.folder / "new" / "STOP").touch()
    run = branch(program, set=ENDLESS, output="new", ranks=2, status=75)
    assert first.status is None and "has not ended" in run.stderr
    assert run.series["time"][0] >= 20


@pytest.mark.parametrize("name", ["staggered", "full"])
def test_a_run_of_format_1_can_be_branched(program, name):
    case = ROOT / "tests" / "formats" / "v1" / f"{name}.yaml"
    old = shutil.copytree(case.with_suffix(""), program.folder / "first")
    run = branch(program, case)
    restepped = branch(program, case, set={"time.step": 0.1 + 1e-8})
    resumed = program.run(case, "--resume", output=old)
    for column in ("energy_total", "phi_variance", "condensate"):
        assert run.series[column][-1] == pytest.approx(resumed.series[column][-1], rel=1e-9)
        assert restepped.series[column][0] == pytest.approx(run.series[column][0], rel=1e-5)


# A small sample of the vacuum, whose energy's noise is comparable to the scalar's energy.
NOISY_VACUUM = """
lattice: {size: [15]}
time: {end: 1, step: 0.1}
scalar: {potential: {type: polynomial, coefficients: [0.5, 0, 0.5]}}
fermions: {coupling: 1.0e-4, mass: 1, ensemble: {pairs: 2}}
gravity: {planck_mass: 1000}
output: {series_every: 0.5, spectra_every: 0.5}
"""
SQUARE = {"lattice.size": [6, 4], "gravity.expansion": "friedmann"}
SQUARE_HUBBLE = np.sqrt(0.5) / 1000  # in 2+1, rho = (M_P H)^2


def test_a_branch_to_other_flavours_keeps_charge_and_occupations(program):
    gas = {"fermions.initial": "{temperature: 0.7, chemical_potential: 0.5}"}
    first = first_run(program, NOISY_VACUUM, **gas)
    run = branch(program, NOISY_VACUUM, set={**gas, "time.end": 1.5, "fermions.flavours": 4})
    for name in ("fermion_charge", "energy_fermion"):
        assert run.series[name][0] == pytest.approx(4 * first.series[name][-1], 1e-10)
    np.testing.assert_allclose(run.spectra["fermion_occupation"][0],
                               first.spectra["fermion_occupation"][-1], atol=1e-12)


@pytest.mark.parametrize("start, change", [
    ({}, {"fermions.flavours": 4}),
    ({}, {"time.step": 0.5}),
    ({"fermions.discretisation": "wilson"}, {"time.order": 4, "fermions.flavours": 2}),
    ({"fermions.back_reaction": False}, {"fermions.back_reaction": True}),
    ({"fermions.initial.vacuum": "exact", "gravity.expansion": "none"},
     {"gravity.expansion": "friedmann", "fermions.initial.vacuum": "exact"}),
], ids=["flavours", "step", "order", "back-reaction", "expansion"])
def test_the_sampling_noise_of_a_vacuum_does_not_gravitate_in_a_branch(program, start, change):
    first = first_run(program, NOISY_VACUUM, **{**SQUARE, **start})
    run = branch(program, NOISY_VACUUM, set={**SQUARE, **start, **change, "time.end": 1.5})
    noise = abs(first.series["energy_fermion"][-1])
    assert noise > 1e-3
    gravitating = 0.5 * (run.series["hubble"][0] / SQUARE_HUBBLE) ** 2
    assert abs(gravitating - 0.5) < 0.01 * noise


def test_a_sudden_change_of_mass_gives_a_sample_the_hubble_rate_of_all_modes(program):
    rates = []
    for sampling in ("gaussian", "modes"):
        settings = {**SQUARE, "fermions.ensemble.sampling": sampling, "fermions.operator": "full"}
        program.run(NOISY_VACUUM, set=settings, output=sampling)
        run = branch(program, NOISY_VACUUM, origin=sampling, ranks=4, set={
            **settings, "fermions.mass": 2, "time.end": 1.5, "parallel.ensemble": 2})
        rates.append(run.series["hubble"][0] / SQUARE_HUBBLE)
    assert rates[1] > 1.01
    assert rates[0] == pytest.approx(rates[1], 5e-4)


def test_a_complex_mass_may_change_but_not_become_real(program):
    first = first_run(program, NOISY_VACUUM, **{"fermions.mass": [0.6, 0.8]})
    run = branch(program, NOISY_VACUUM,
                 set={"fermions.mass": [0.6, 0.8], "time.step": 0.25, "time.end": 1.5})
    assert first.spectra["fermion_density"][-1] < 1e-7
    assert run.spectra["fermion_density"][-1] < 1e-7
    refused = branch(program, NOISY_VACUUM, set={"time.end": 1.5}, status=2)
    assert "different spinors" in refused.stderr
