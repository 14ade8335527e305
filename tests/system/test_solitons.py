"""The starts `bubbles` and `q_ball`, against closed forms, SciPy and their own motion."""

import re

import numpy as np
import pytest
from scipy.integrate import quad, solve_bvp
from scipy.special import gamma

TILTED = "(phi^2 - 1)^2/4 - 0.1*phi"
FALSE, BARRIER, TRUE = np.sort(np.roots([1, 0, -1, -0.1]).real)
SEXTIC = "phi^2/2 - phi^4/4 + phi^6/24"  # Q-balls for frequencies from 0.5 to 1


def source(size, spacing, formula, *terms, field="real", end=0, **sections):
    return {"lattice": {"size": size, "spacing": spacing}, "time": {"end": end},
            "scalar": {"field": field, "potential": {"formula": formula}, "initial": list(terms)},
            "output": {"snapshots_every": end or spacing}, **sections}


def bubbles(**keys):
    return {"type": "bubbles", **keys}


def q_ball(frequency, **keys):
    return {"type": "q_ball", "frequency": frequency, **keys}


def logged(run, word):
    return float(re.search(word + r" (-?[\d.]+(?:e[-+]\d+)?)", run.stdout).group(1).rstrip("."))


def offsets(size, spacing, centre=None):
    """From the nearest image of the centre, along each axis."""
    box = spacing * np.array(size)
    centre = box / 2 if centre is None else centre
    return np.array(np.meshgrid(*((spacing * np.arange(n) - c + side / 2) % side - side / 2
                                  for n, c, side in zip(size, centre, box)), indexing="ij"))


def radii(*place):
    return np.linalg.norm(offsets(*place), axis=0)


def complex_of(snapshot, name):
    return snapshot[name] + 1j * snapshot[name + "_imag"]


def over_space(density, dims, reach=40):
    area = 2 * np.pi**(dims / 2) / gamma(dims / 2)
    return area * quad(lambda r: r**(dims - 1) * density(r), 0, reach, limit=200)[0]


def relaxed(slope, dims, inside, outside, radius):
    """f and f' of the radial solution, by collocation rather than by shooting."""
    r = np.linspace(0, 40, 400)
    guess = outside + (inside - outside) * (1 - np.tanh((r - radius) / 1.5)) / 2
    found = solve_bvp(lambda r, y: [y[1], slope(y[0])], lambda a, b: [a[1], b[0] - outside],
                      r, [guess, np.gradient(guess, r)], S=np.diag([0., 1 - dims]), tol=1e-7,
                      max_nodes=20000)
    assert found.success and found.y[0, 0] - outside > (inside - outside) / 2
    return lambda r: found.sol(np.minimum(r, 40))


@pytest.mark.parametrize("size, profile, dims", [
    ([96], "critical", 2), ([80, 75], "critical", 3), ([80, 75], "thermal", 2),
    ([84, 81, 80], "critical", 4), ([70, 1, 75], "critical", 3)])
def test_a_bubble_is_the_bounce(program, size, profile, dims):
    def potential(phi):
        return (phi**2 - 1)**2 / 4 - 0.1 * phi

    exact = relaxed(lambda phi: phi**3 - phi - 0.1, dims, TRUE, FALSE, 4.6 * (dims - 1))
    centre = [0 if n == 1 else 1.3 for n in size]  # so that it lies across the edges
    run = program.run(source(size, 0.7, TILTED, bubbles(centres=[centre], profile=profile)))
    start = run.snapshots[0]
    r = radii(size, 0.7, centre)
    assert np.abs(start["phi"] - exact(r.ravel())[0].reshape(r.shape)).max() < 2e-5
    assert not start["pi"].any()
    action = over_space(lambda r: exact(r)[1]**2 / 2 + potential(exact(r)[0]) - potential(FALSE),
                        dims)
    assert logged(run, "action") == pytest.approx(action, rel=2e-5)
    assert "warning" not in run.stderr


@pytest.mark.parametrize("mass, unit", [(1, 1), (1e-9, 1e14), (1e13, 1e-6)])
def test_a_thick_bubble_without_a_true_vacuum_in_any_units(program, mass, unit):
    """The cubic potential has the O(1) bounce 3/2 sech^2(m x / 2), of action 6/5."""
    formula = f"{mass**2}*(phi^2/2 + phi^3/(3*{unit}))"
    run = program.run(source([200], 0.3 / mass, formula, bubbles(profile="thermal")))
    exact = -1.5 / np.cosh(radii([200], 0.3) / 2)**2
    assert np.abs(run.snapshots[0]["phi"] / unit - exact).max() < 2e-5
    assert logged(run, "action") == pytest.approx(1.2 * mass * unit**2, rel=1e-5)


@pytest.mark.parametrize("tilt", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("profile, dims", [("thermal", 3), ("critical", 4)])
def test_thin_walls_have_colemans_radius_and_action(program, tilt, profile, dims):
    tension = 2 * np.sqrt(2) / 3
    radius = (dims - 1) * tension / (2 * tilt)
    run = program.check(source([8] * 3, radius, f"(phi^2 - 1)^2/4 - {tilt}*phi",
                               bubbles(profile=profile)), set={"time.step": 0.1})
    action = 2 * np.pi**(dims / 2) / gamma(dims / 2) * radius**(dims - 1) * tension / dims
    assert logged(run, "radius") == pytest.approx(radius, rel=2e-3)
    assert logged(run, "action") == pytest.approx(action, rel=5e-3)
    assert "lattice spacings thick" in run.stderr


def test_a_critical_bubble_grows_on_its_hyperbola(program):
    """The whole field is a function of r^2 - t^2."""
    size, spacing, end = [300, 300], 0.2, 12
    run = program.run(source(size, spacing, TILTED, bubbles(), end=end))
    first, last = (np.sqrt(np.mean(snapshot["phi"] > BARRIER) / np.pi) * spacing * size[0]
                   for snapshot in run.snapshots)
    assert last == pytest.approx(np.hypot(first, end), rel=3e-3)


@pytest.mark.parametrize("stretch, least, most", [(1, 0.99, 1.01), (1.1, 1.3, 9), (0.9, 0, 0.7)])
def test_a_thermal_bubble_is_on_the_edge_of_growing(program, stretch, least, most):
    run = program.run(source([160, 160], 0.2, TILTED, bubbles(profile="thermal", stretch=stretch),
                             end=10))
    volume = run.series["phi_mean"] - FALSE
    assert least < volume[-1] / volume[0] < most


def test_bubbles_share_one_false_vacuum_and_overlap_without_overshoot(program):
    def start(*centres):
        return program.run(source([150, 100], 0.7, TILTED, bubbles(centres=centres))).snapshots[0]

    one, other = start([30, 30])["phi"], start([42, 30])["phi"]
    both = start([30, 30], [42, 30])["phi"]
    assert both.min() == pytest.approx(FALSE, abs=1e-12) and both.max() <= TRUE
    assert (both > np.maximum(one, other) - 1e-12).all()
    apart = np.minimum(one, other) < FALSE + 1e-3
    assert np.abs(both - np.maximum(one, other))[apart].max() < 1e-3


def test_random_bubbles_are_the_same_on_every_layout(program):
    """For a complex extra scalar, whose false vacuum at 0 gives each bubble its own phase."""
    formula = "phi^2/2 + chi^2/2 - 0.35*chi^4 + chi^6/24"
    setting = source([185, 191], 0.5, formula, extra_scalars={
        "chi": {"field": "complex", "initial": [bubbles(count=7)]}})
    runs = [program.run(setting, ranks=ranks) for ranks in (None, 2, 3, 4, 6)]
    fields = [complex_of(run.snapshots[0], "chi") for run in runs]
    assert all(np.array_equal(field, fields[0]) for field in fields)
    inside = np.abs(fields[0]) > logged(runs[0], "field is") / 2
    area = np.pi * logged(runs[0], "radius")**2
    assert inside.sum() * 0.5**2 == pytest.approx(7 * area, rel=0.02)
    assert abs(np.mean(fields[0][inside])) < 0.8 * np.abs(fields[0][inside]).mean()
    reseeded = program.run(setting, set={"seed": 2}).snapshots[0]
    assert np.abs(np.abs(complex_of(reseeded, "chi")) - np.abs(fields[0])).max() > 1


def test_the_false_vacuum_can_be_chosen(program):
    run = program.run(source([200], 0.5, "-cos(phi) + 0.2*phi", bubbles(false_vacuum=12)))
    phi = run.snapshots[0]["phi"]
    assert phi[0] == pytest.approx(4 * np.pi - np.arcsin(0.2), abs=1e-9)
    assert phi[100] == pytest.approx(2 * np.pi - np.arcsin(0.2), abs=0.1)


@pytest.mark.parametrize("formula, vacuum", [
    ("phi^2/2 - phi^3/2 + phi^4/800", 0), ("phi^2/2 - phi^3/2 + phi^4/800 - 0.01*phi", 0.01015467),
    ("phi^2/2 - phi^4/4 + 1e-6*phi^6", 0), ("(phi^2 - 1)^2/4 - 0.3848*phi", -0.5849),
    ("(phi^2 - 1)^2/4 + 0.3848*phi", 0.5849)])
def test_a_false_vacuum_behind_a_tiny_barrier_is_found(program, formula, vacuum):
    run = program.run(source([4000], 0.1, formula, bubbles(profile="thermal")))
    assert run.snapshots[0]["phi"][0] == pytest.approx(vacuum, rel=2e-4, abs=1e-12)
    assert np.ptp(run.snapshots[0]["phi"]) > 0.01


def sextic_ball(x, omega):
    k2 = 1 - omega**2
    return np.sqrt(4 * k2 / (1 + np.sqrt((4 * omega**2 - 1) / 3) * np.cosh(2 * np.sqrt(k2) * x)))


@pytest.mark.parametrize("omega, speed", [(0.50001, 0), (0.6, 0.6), (-0.8, -0.3), (0.995, 0)])
def test_a_q_ball_in_one_dimension_is_the_boosted_closed_form(program, omega, speed):
    size, spacing, boost = [1500], 0.2, 1 / np.sqrt(1 - speed**2)
    run = program.run(source(size, spacing, SEXTIC,
                             q_ball(omega, position=[3.1], velocity=[speed], phase=1),
                             field="complex"))
    x = offsets(size, spacing, [3.1])[0]

    def exact(t):
        return (sextic_ball(boost * (x - speed * t), omega) *
                np.exp(1j + 1j * omega * boost * (t - speed * x)))

    start, height = run.snapshots[0], sextic_ball(0, omega)
    assert np.abs(complex_of(start, "phi") - exact(0)).max() < 1e-4 * height
    assert np.abs(complex_of(start, "pi") - (exact(1e-4) - exact(-1e-4)) / 2e-4).max() < 1e-4
    assert logged(run, "charge") == pytest.approx(300 * run.series["phi_charge"][0], rel=1e-5)
    assert logged(run, "energy") == pytest.approx(300 * run.series["energy_total"][0], rel=2e-3)


def test_a_logarithmic_potential_has_a_gaussian_q_ball(program):
    """V'' is infinite at 0, and V has no lower bound."""
    size, k, omega = [40, 41, 42], 0.2, 0.7
    run = program.run(source(size, 0.6, f"phi^2/2*(1 - {k}*log(phi^2))", q_ball(omega),
                             field="complex"))
    height = np.exp((1 - omega**2) / (2 * k) + 1)
    exact = height * np.exp(-k * radii(size, 0.6)**2 / 2)
    assert np.abs(run.snapshots[0]["phi"] - exact).max() < 2e-5 * height
    assert logged(run, "charge") == pytest.approx(omega * height**2 * (np.pi / k)**1.5, rel=2e-5)


def test_a_q_ball_keeps_its_shape_as_it_turns_and_moves(program):
    size, spacing, omega, end = [200, 190], 0.2, 0.7, 20
    velocity = np.array([0.3, -0.2])
    boost = 1 / np.sqrt(1 - velocity @ velocity)
    run = program.run(source(size, spacing, SEXTIC, q_ball(omega, velocity=velocity),
                             field="complex", end=end))
    ball = relaxed(lambda f: (1 - omega**2) * f - f**3 + f**5 / 4, 2, 1.8, 0, 2.5)
    for time, snapshot, tolerance in zip((0, end), run.snapshots, (1e-4, 0.02)):
        x = offsets(size, spacing, spacing * np.array(size) / 2 + velocity * time)
        along = boost * np.tensordot(velocity, x, 1)
        r = np.sqrt((x**2).sum(axis=0) + along**2)
        exact = ball(r.ravel())[0].reshape(r.shape) * np.exp(1j * omega * (time / boost - along))
        assert np.abs(complex_of(snapshot, "phi") - exact).max() < tolerance * ball(0)[0]


@pytest.mark.parametrize("formula, field, term, reason", [
    ("phi^2/2", "real", bubbles(), "need a false vacuum"),
    ("phi", "real", bubbles(), "no minimum"),
    ("(phi^2 - 1)^2", "real", bubbles(), "degenerate"),
    ("1 - cos(phi)", "real", bubbles(), "degenerate"),
    ("phi^2/2 - phi^4/4", "real", bubbles(), "no O(4) bounce"),
    (TILTED, "real", bubbles(false_vacuum=1), "nowhere lower"),
    ("(phi^2 - 1)^2/4 - 0.01*phi", "real", bubbles(), "does not fit a box"),
    (f"1e4*({TILTED})", "real", bubbles(), "falls between sites"),
    (TILTED, "real", bubbles(count=100), "without overlap"),
    (TILTED, "real", bubbles(count=2, centres=[[1, 1, 1]]), "1 entries for 2 bubbles"),
    (TILTED, "real", bubbles(phases=[1]), "field: complex"),
    (SEXTIC, "real", q_ball(0.8), "field: complex"),
    (SEXTIC, "complex", q_ball(0.4), "above 0.5, and below the mass, 1."),
    (SEXTIC, "complex", q_ball(1), "above 0.5, and below the mass, 1."),
    (SEXTIC, "complex", {"type": "q_ball"}, "frequency"),
    (SEXTIC, "complex", q_ball(0.8, velocity=[0.8, 0.8, 0]), "light"),
    ("phi^2/2 + phi^4", "complex", q_ball(0.8), "has no Q-balls"),
    ("(phi^2 - 1)^2", "complex", q_ball(0.8), "minimum at 0")])
def test_check_refuses_with_the_reason(program, formula, field, term, reason):
    run = program.check(source([64] * 3, 0.7, formula, term, field=field), status=2)
    assert reason in run.stderr


WALL = {"type": "walls", "shape": "bubble", "radius": 7}


@pytest.mark.parametrize("size, formula, terms, warning", [
    ([32, 64], TILTED, [bubbles()], "meets its periodic images"),
    ([64, 64], TILTED, [WALL, WALL], "give a single `bubbles` term"),
    ([64, 64], TILTED, [bubbles(), {"type": "homogeneous", "value": "vev"}], "is no vacuum"),
    ([64, 64], TILTED, [WALL, WALL, {"type": "homogeneous", "value": -FALSE}], None),
    ([64, 64], "phi^2*(phi - 2)^2/4 - 0.05*phi^3", [WALL, WALL], None),
    ([64, 64], TILTED, [bubbles(), {"type": "noise", "occupation": 0.01, "cutoff": 1}], None)])
def test_check_warns_of_a_start_that_is_not_what_it_seems(program, size, formula, terms, warning):
    run = program.check(source(size, 0.7, formula, *terms))
    assert warning in run.stderr if warning else "warning" not in run.stderr
