"""The absorbing layer: its equations, the energy that it takes, and how well it imitates space."""

import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from long_runs import assert_same_run

# A lump whose waves reach the layer at once.
LUMP = """
lattice: {size: [14, 10], spacing: 0.5, absorber: {width: 1.7}}
time: {end: 3, step: 0.1}
scalar:
  potential: {type: quartic, mu2: -1, lambda: 6}
  initial:
    - {type: homogeneous, value: vev}
    - {type: oscillons, positions: [[3.3, 2.4]], radius: 1, amplitude: 0.6}
fermions: {coupling: 0.6, ensemble: {pairs: 4}}
output: {series_every: 0.5, spectra_every: 3, snapshots_every: 3}
"""
LINE = """
lattice: {size: [64], spacing: 0.5, absorber: {width: 8}}
time: {end: 60, step: 0.25}
scalar:
  potential: {type: quartic, mu2: -2, lambda: 12}
  initial:
    - {type: homogeneous, value: vev}
    - {type: oscillons, positions: [[16]], radius: 2, amplitude: 0.5}
fermions: {coupling: 0.5, ensemble: {sampling: modes}}
output: {series_every: 5, snapshots_every: 60}
"""
OSCILLON = """
time: {end: 150, step: 0.5}
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial: [{type: homogeneous, value: vev}, {type: oscillons}]
fermions: {coupling: 0.15, precision: single, ensemble: {pairs: 16}}
output: {series_every: 50, snapshots_every: 150}
"""
CLASSICAL = {"fermions.coupling": 0}
WILSON = {"fermions.discretisation": "wilson", "fermions.wilson_r": 0.5}
MODES = {"fermions.ensemble": "{sampling: modes}"}
INTERLACED = {"fermions.ensemble.sampling": "interlaced"}
IN_1D = {"lattice.size": [14], "scalar.initial.1.positions": [[3.3]]}
IN_3D = {"lattice.size": [10, 8, 9], "scalar.initial.1.positions": [[2.4, 2, 2.2]]}
NO_LAYER = {"lattice.absorber": "{width: 0}"}


def gamma(shape, spacing, width, rate, axes):
    total = np.zeros(shape)
    for axis in axes:
        x = np.indices(shape)[axis]
        distance = np.minimum(x, shape[axis] - x) * spacing
        total += rate * np.maximum(1 - distance / width, 0) ** 2
    return total


def laplacian(phi, spacing, axes):
    return sum(np.roll(phi, 1, axis) + np.roll(phi, -1, axis) - 2 * phi
               for axis in axes) / spacing ** 2


def drift(run):
    return np.ptp(run.series["energy_total"] + run.series["energy_absorbed"])


@pytest.mark.parametrize("shape, axes", [([19, 6], [0]), ([7, 5, 21], [0, 2])])
def test_all_scalars_obey_the_damped_wave_equation(program, shape, axes):
    noise = [{"type": "noise", "occupation": 0.05}]
    source = {
        "lattice": {"size": shape, "spacing": 0.5,
                    "absorber": {"width": 1.6, "rate": 0.8, "axes": axes}},
        "time": {"end": 1},
        "scalar": {"field": "complex", "initial": noise,
                   "potential": {"type": "expression", "formula": "phi^2/2 + chi^2"}},
        "extra_scalars": {"chi": {"initial": noise}},
        "output": {"snapshots_every": 1}}
    runs = [program.run(source, set={"time.step": step}) for step in (0.02, 0.01)]
    names = "phi", "phi_imag", "chi", "pi", "pi_imag", "chi_pi"
    rate = gamma(shape, 0.5, 1.6, 0.8, axes)
    squared_masses = np.reshape([1, 1, 2], (3,) + (1,) * len(shape))

    def slope(_, state):
        phi, pi = state[:-1].reshape(2, 3, *shape)
        force = laplacian(phi, 0.5, range(1, len(shape) + 1)) - squared_masses * phi
        return np.append([pi, force - 2 * rate * pi], 3 * np.mean(2 * rate * pi ** 2))

    def state(run, row):
        return np.append([run.snapshots[row][name] for name in names],
                         run.series["energy_absorbed"][row])

    exact = solve_ivp(slope, (0, 1), state(runs[0], 0), "DOP853", rtol=1e-9, atol=1e-11).y[:, -1]
    coarse, fine = (np.abs(state(run, -1) - exact).max() for run in runs)
    assert coarse / fine == pytest.approx(4, rel=0.05)
    assert runs[1].series["energy_absorbed"][-1] == pytest.approx(exact[-1], rel=1e-3)


@pytest.mark.parametrize("settings", [
    CLASSICAL, {}, IN_1D, {**IN_3D, "fermions.flavours": 8}, WILSON, {**IN_1D, **WILSON}, MODES,
    INTERLACED, {"scalar.field": "complex"}, {"fermions.initial.temperature": 0.5},
    {"fermions.initial.vacuum": "free", "fermions.boundary": "periodic"},
    {"fermions.precision": "single"},
], ids=lambda settings: " ".join(f"{key}={value}" for key, value in settings.items()))
@pytest.mark.parametrize("order", [2, 4])
def test_total_plus_absorbed_energy_is_conserved_to_the_order_of_the_step(program, settings, order):
    def run_with(step):
        return program.run(LUMP, set={**settings, "time.order": order, "time.step": step,
                                      "time.substeps": 1, "output.spectra_every": 0})

    coarse, fine = run_with(0.025 * order), run_with(0.0125 * order)
    assert drift(coarse) / drift(fine) == pytest.approx(2 ** order, rel=0.25)
    assert drift(fine) < 0.01 * abs(fine.series["energy_absorbed"][-1])


def test_the_log_counts_the_absorbed_energy_as_kept(program):
    run = program.run(LINE, set={"time.step": 0.05})
    motion = run.series["energy_kinetic"] + run.series["energy_gradient"]
    assert run.series["energy_absorbed"][-1] > 0.2 * motion.max()
    assert abs(float(re.findall(r"energy drift (\S+)", run.stdout)[-1])) < 3e-3
    assert run.stderr == ""


@pytest.mark.parametrize("settings", [
    {}, WILSON, MODES, INTERLACED, {**IN_3D, "time.order": 4}, {"fermions.mass": [0.2, 0.5]},
    {"fermions.initial.vacuum": "exact"}, {**MODES, **IN_1D, "fermions.initial.vacuum": "exact"},
    {**INTERLACED, "fermions.initial.vacuum": "exact"}])
def test_a_vacuum_stays_a_vacuum(program, settings):
    constant = {**settings, "scalar.initial.1.amplitude": 0, "fermions.back_reaction": False}
    run, plain = (program.run(LUMP, set={**constant, **layer}) for layer in ({}, NO_LAYER))
    assert np.abs(run.series["energy_absorbed"]).max() < 1e-7
    assert run.series["energy_fermion"] == pytest.approx(plain.series["energy_fermion"], abs=1e-7)
    assert run.spectra["fermion_density"] == pytest.approx(plain.spectra["fermion_density"],
                                                           abs=1e-7)


def test_the_mean_mass_is_that_of_the_layer(program):
    """Far from a frozen lump the sea is at rest, which it would not be in the box's mean mass."""
    frozen = {"time.end": 0.25, "output.spectra_every": 1, "fermions.operator": "full"}
    run = program.run(LINE, set=frozen)
    empty = program.run(LINE, set={**frozen, "scalar.initial.1.amplitude": 0})
    assert "|M| = 0.5\n" in run.stdout
    assert run.series["condensate"][0] == pytest.approx(empty.series["condensate"][0], rel=2e-3)
    assert abs(run.spectra["fermion_density"][0]) < 1e-7


@pytest.mark.parametrize("settings", [{}, {**WILSON, "fermions.initial.vacuum": "exact"}])
def test_the_inside_of_the_box_moves_as_in_open_space(program, settings):
    """A layer with the rate 0 gives the periodic boxes the same vacuum at the start."""
    def middle(sites, width, rate):
        run = program.run(LINE, set={
            **settings, "time.end": 100, "output.snapshots_every": 100, "lattice.size": [sites],
            "lattice.absorber": {"width": width, "rate": rate},
            "scalar.initial.1.positions": [[sites / 4]]})
        return run.snapshots[-1]["phi"][sites // 2 - 16:sites // 2 + 16]

    wide = middle(240, 8, 0)
    periodic, thin, thick = (np.abs(middle(*box) - wide).max()
                             for box in [(96, 16, 0), (96, 16, "auto"), (128, 24, "auto")])
    assert thick < thin / 3 < periodic / 9  # what is left is the reflection of the slowest waves


def test_an_oscillon_keeps_the_energy_that_it_has_in_a_large_box(program):
    def energy_within_12(size, width):
        run = program.run(OSCILLON, set={
            "lattice": {"size": [size, size], "absorber": {"width": width}},
            "scalar.initial.1.positions": [[size / 2, size / 2]]})
        x = np.arange(size) - size / 2
        above_vacuum = run.snapshots[-1]["energy_scalar"] + 1 / 32
        return above_vacuum[np.hypot(x[:, None], x) < 12].sum()

    assert energy_within_12(48, 10) == pytest.approx(energy_within_12(160, 0), rel=0.04)


@pytest.mark.parametrize("ranks, layout, settings", [
    (2, "{domain: [1, 2]}", {**CLASSICAL, "lattice.size": [9, 37]}),
    (3, "{domain: [1, 1], ensemble: 3}", {"fermions.ensemble.noise_check": True}),
    (3, "{domain: [1], ensemble: 3}", {**IN_1D, **WILSON, **INTERLACED}),
    (4, "{domain: [1, 2], ensemble: 2}", {"time.order": 4, "lattice.size": [8, 70]}),
    (6, "{domain: [3, 2, 1]}", {**IN_3D, **WILSON})])
def test_the_layout_does_not_matter(program, ranks, layout, settings):
    alone = program.run(LUMP, set=settings)
    run = program.run(LUMP, set={**settings, "parallel": layout}, ranks=ranks)
    assert_same_run(run.directory, alone.directory, 1e-10)


@pytest.mark.parametrize("ranks, settings", [
    (2, CLASSICAL), (None, {"fermions.precision": "single", "lattice.size": [14, 80]}),
    (3, {**IN_3D, **WILSON, "time.order": 4, "fermions.ensemble.noise_check": True})])
def test_a_resumed_run_equals_the_unbroken_one(program, ranks, settings):
    on_a_row = {**settings, "output.spectra_every": 1.5, "output.snapshots_every": 1.5}
    whole = program.run(LUMP, set=on_a_row, ranks=ranks)
    program.run(LUMP, set={**on_a_row, "time.end": 1.5}, ranks=ranks, output="parts")
    run = program.run(LUMP, "--resume", set=on_a_row, ranks=ranks, output="parts")
    assert_same_run(run.directory, whole.directory)


def test_the_noise_check_is_damped_and_changes_nothing(program):
    settings = {"time.end": 30, "fermions.ensemble.pairs": 16, "fermions.coupling": 1e-3}
    plain = program.run(LUMP, set=settings)
    run = program.run(LUMP, set={**settings, "fermions.ensemble.noise_check": True})
    assert np.array_equal(run.series["energy_absorbed"], plain.series["energy_absorbed"])
    assert 0 < run.series["phi_noise"][-1] < 1e-3


def branch(program, first, then, **options):
    program.run(LUMP, set={**first, "time.end": 1}, output="first")
    return program.run(LUMP, "--from", "first", set=then, **options)


def test_an_unchanged_branch_is_the_unbroken_run(program):
    run, whole = branch(program, {}, {}, ranks=2), program.run(LUMP)
    for name, values in whole.series.items():
        np.testing.assert_allclose(run.series[name], values[2:], 1e-9, 1e-11, err_msg=name)


@pytest.mark.parametrize("first, then, ranks", [
    (MODES, {**MODES, "time.step": 0.05, "lattice.absorber": "{width: 1, rate: 2}"}, None),
    ({}, {"time.order": 4, "fermions.coupling": 0.3}, None),
    (CLASSICAL, {}, None),
    (NO_LAYER, {"parallel": "{domain: [1, 1], ensemble: 3}"}, 3),
    ({**NO_LAYER, **WILSON, **IN_1D}, {**WILSON, **IN_1D}, None)])
def test_a_branch_finds_nothing_to_absorb_in_a_constant_field(program, first, then, ranks):
    constant = {"scalar.initial.1.amplitude": 0, "fermions.back_reaction": False}
    run = branch(program, {**constant, **first}, {**constant, **then}, ranks=ranks)
    assert np.abs(run.series["energy_absorbed"]).max() < 1e-7


def test_a_later_layer_takes_out_the_fermions_that_are_there(program):
    quench = {**IN_1D, "scalar.initial.1.amplitude": 0, "fermions.back_reaction": False,
              "fermions.initial.vacuum": "free", "fermions.mass": 1.5, "output.spectra_every": 99}
    run = branch(program, {**quench, **NO_LAYER}, {**quench, "time.end": 60})
    before, after = run.spectra["fermion_density"]
    assert before > 1e-3 and abs(after) < 0.05 * before


@pytest.mark.parametrize("first, then", [({**CLASSICAL, **NO_LAYER}, CLASSICAL), ({}, NO_LAYER)])
def test_a_branch_may_add_or_drop_the_layer(program, first, then):
    run = branch(program, first, then)
    assert (np.ptp(run.series["energy_total"]) > 5e-3) == ("energy_absorbed" in run.series)


@pytest.mark.parametrize("sampling, first, then", [
    (MODES, NO_LAYER, {}), (INTERLACED, NO_LAYER, {}), (MODES, {}, NO_LAYER)])
def test_a_branch_of_other_samplings_cannot_add_or_drop_the_layer(program, sampling, first, then):
    run = branch(program, {**IN_1D, **sampling, **first}, {**IN_1D, **sampling, **then}, status=2)
    assert "lattice.absorber.width" in run.stderr and "rate: 0" in run.stderr


@pytest.mark.parametrize("settings, is_warned", [
    ({}, True), ({"output.oscillon_count": False}, False),
    ({"output.oscillon_min_energy": 100}, False), ({"output.oscillon_min_energy": 0.01}, True),
    ({"scalar.initial.1.velocities": [[0]]}, False)])
def test_an_oscillon_that_reaches_the_layer_is_reported(program, settings, is_warned):
    run = program.run(LINE, set={**CLASSICAL, "time": "{end: 25, step: 0.05}",
                                 "output.oscillon_threshold": -0.4, "output.series_every": 1,
                                 "scalar.initial.1.velocities": [[0.5]], **settings})
    assert ("reaches the absorbing layer" in run.stderr) == is_warned


def test_a_wall_in_the_layer_is_reported(program):
    run = program.run(LINE, set={"time.end": 1, "scalar.initial": [
        {"type": "expression", "value": "tanh(4 * sin(x * 0.19634954))"}]})
    assert "mass in the absorbing layer differs" in run.stderr


@pytest.mark.parametrize("settings, message", [
    ({"lattice.absorber.width": -1}, "lattice.absorber.width"),
    ({"lattice.absorber.width": 0.4}, "less than the lattice spacing"),
    ({"lattice.absorber.width": 2.5}, "box is 5 long on axis 1"),
    ({"lattice.absorber.rate": -1}, "lattice.absorber.rate"),
    ({"lattice.absorber.axes": [2]}, "no axis 2"),
    ({"lattice.absorber.axes": [1, 1]}, "axis 1 twice"),
    ({"lattice.absorber.axes": []}, "names no axis"),
    ({"lattice.absorber.axes": [1], "lattice.uniform": [1]}, "axis 1 is in lattice.uniform"),
    ({"gravity": "{expansion: fixed, hubble: 0.1}"}, "cannot be used with gravity.expansion"),
    ({"gauge.u1.coupling": 0.3}, "cannot be used with gauge fields"),
    ({**MODES, "fermions.initial.vacuum": "free"}, "`free` needs gaussian sampling")])
def test_a_layer_that_cannot_work_is_refused(program, settings, message):
    assert message in program.check(LUMP, set=settings, status=2).stderr


def test_check_counts_the_copies(program):
    def sizes(settings):
        text = program.check(LUMP, set={"lattice.size": [1024, 1024], **settings,
                                        "fermions.ensemble.pairs": 100}).stdout
        return np.array([float(re.search(rf"^{line} +([\d.]+) GB", text, re.MULTILINE)[1])
                         for line in ("memory", "checkpoint")])

    assert sizes({}) / sizes(NO_LAYER) == pytest.approx([2, 2], rel=0.05)
