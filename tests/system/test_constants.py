"""A constant that is a formula follows the others through --set, scans, --resume and --from."""

import pytest

# At rest at phi = 1, the energy density is m^2/2 + g.
INPUT = {"lattice": {"size": [4]}, "time": {"end": 0.2, "step": 0.1},
         "scalar": {"potential": {"formula": "m^2*phi^2/2 + g*phi^4",
                                  "constants": {"g": "max(m, 1)/10", "m": 2}},
                    "initial": [{"type": "homogeneous", "value": 1}]}}
M, G = "scalar.potential.constants.m", "scalar.potential.constants.g"


def energy(run):
    return pytest.approx(run.series["energy_total"][0], rel=1e-14)


def test_set_also_on_the_stored_input(program):
    run = program.run(INPUT, set={M: 3})
    assert energy(run) == 4.8
    assert energy(program.run(run.directory / "input.yaml", set={M: 4})) == 8.4


def test_a_scan_that_gains_values(program):
    first = program.run(INPUT | {"scan": {M: [2, 3]}})
    scan = program.run(INPUT | {"scan": {M: [2, 3], G: ["max(m, 1)/10", "m^2"]}}, "--resume",
                       output=first.directory)
    assert [energy(scan.point(number)) for number in range(4)] == [2.2, 4.8, 6, 13.5]
    assert not scan.point(4).directory.exists()


def test_resume_compares_the_values(program):
    first = program.run(INPUT)
    program.run(INPUT, "--resume", set={G: 0.2, "time.end": 0.4}, output=first.directory)
    refused = program.run(INPUT, "--resume", set={G: "m/5", "time.end": 0.6},
                          output=first.directory, status=2)
    assert "scalar.potential.constants: was" in refused.stderr


def test_a_branch(program):
    first = program.run(INPUT)
    branch = program.run(INPUT, "--from", first.directory, set={M: 3, "time.end": 0.4})
    phi = branch.series["phi_mean"][0]
    assert branch.series["energy_potential"][0] == pytest.approx(4.5 * phi**2 + 0.3 * phi**4)
