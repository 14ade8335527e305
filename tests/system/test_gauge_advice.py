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


def test_the_work_of_an_external_potential_is_not_blamed_on_the_step(program):
    driven = {"gauge.u1.external": ["0", "t"]}
    run = program.run(HIGGS, set=driven | {"gravity.expansion": "friedmann",
                                           "scalar.initial.0.value": 1.5})
    assert "its work is missing from Friedmann's equation" in run.stderr
    yukawa = {"scalar.field": "real", "scalar.charge": 0,
              "extra_scalars.chi": HIGGS["scalar"] | {"initial": [{"type": "homogeneous",
                                                                   "value": 1}]},
              "fermions": {"coupling": 0.1, "ensemble": {"sampling": "modes"}}}
    del yukawa["extra_scalars.chi"]["potential"]
    assert "has drifted" not in program.run(HIGGS, set=driven | yukawa).stderr


def test_the_log_tells_when_gauss_law_removes_a_given_field(program):
    # Only the mean of E survives: 28 links of 100 keep 0.28 of their energy.
    string = {"type": "expression", "electric": ["abs(x - 50) < 14 ? 1 : 0"]}
    source = {"lattice": {"size": [100]}, "time": {"end": 0},
              "gauge": {"u1": {"coupling": 0.3, "initial": [string]}}}
    assert "takes 72 % of the given electric energy" in program.run(source).stdout
    assert "given electric" not in program.run(source, set={"gauge.gauss": "keep"}).stdout
    assert "given electric" not in program.run(HIGGS).stdout
