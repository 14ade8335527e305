"""What a user is told about gauge inputs that would mislead in silence."""

import pytest

HIGGS = {"lattice": {"size": [6, 5]}, "time": {"end": 1},
         "scalar": {"field": "complex", "charge": 1, "potential": {"formula": "(phi^2 - 1)^2/40"},
                    "initial": [{"type": "homogeneous", "value": "vev"}]},
         "gauge": {"u1": {"coupling": 0.5}}}


@pytest.mark.parametrize("formula, jumps", [
    ("0.1*x", True), ("0.1*x*t", True), ("-0.1*t", False), ("0.1*sin(pi*x/3 - t)", False),
    ("1/(t - 1)", False)])
def test_an_external_potential_that_is_not_periodic_draws_a_warning(program, formula, jumps):
    text = program.check(HIGGS, set={"gauge.u1.external": ["0", formula]}).stderr
    assert "along y jumps at the edge of the periodic box" in text if jumps else text == ""


def test_an_external_potential_must_be_finite_in_the_whole_box(program):
    run = program.check(HIGGS, set={"gauge.u1.external": ["0", "sqrt(3 - x)"]}, status=2)
    assert "not finite at x = 4, y = 0.5" in run.stderr


def test_an_external_potential_that_ends_the_run_is_named(program):
    run = program.run(HIGGS, set={"gauge.u1.external": ["0", "sqrt(0.5 - t)"]}, status=1)
    assert "gauge.u1.external is not finite" in run.stderr
