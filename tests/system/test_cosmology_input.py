"""Inputs of cosmology at their limits. Those with no solution get status 2 and the cause."""

import pytest

WELL = {"lattice": {"size": [6, 4]}, "time": {"end": 1},
        "scalar": {"potential": {"type": "quartic", "mu2": -0.25, "lambda": 3},
                   "initial": [{"type": "homogeneous", "value": "vev"}]}}
FRIEDMANN = {"gravity.expansion": "friedmann"}


def formula(text):
    return {"scalar.potential": {"type": "expression", "formula": text}, "extra_scalars.chi": {}}


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize("settings, causes", [
    ({"extra_scalars.tanh": {}}, ["extra_scalars.tanh", "function"]),
    ({"extra_scalars.scale_factor": {}}, ["extra_scalars.scale_factor", "Rename"]),
    ({"extra_scalars.input": {}}, ["`input`", "clash"]),
    ({"extra_scalars.gw_energy": {}}, ["`gw_energy`", "clash"]),
    (formula("phi^2*chi^2 + psi^2"), ["scalar.potential.formula", "psi"]),
    (formula("phi^2/scale_factor") | FRIEDMANN, ["scale_factor", "fixed"]),
    (FRIEDMANN | {"lattice.size": [8]}, ["gravity.expansion", "1+1"]),
    (FRIEDMANN, ["gravity.expansion", "negative", "add a constant"]),
    (FRIEDMANN | {"fermions.coupling": 0.25}, ["gravity.expansion", "negative"]),
    ({"gravity.waves": True}, ["gravity.waves", "2+1"]),
])
def test_refusal(program, command, settings, causes):
    refused = getattr(program, command)(WELL, set=settings, status=2)
    assert all(cause in refused.stderr for cause in causes), refused.stderr
    assert not list(program.folder.glob("run-*"))


def test_a_high_power_beside_a_quartic_form_survives_in_any_units(program):
    unit = 1e30  # its twelfth power is beyond a double
    source = {"lattice": {"size": [4]}, "time": {"end": 0}, "extra_scalars": {"chi": {}},
              "scalar": {"potential": {"formula": "phi^2 + chi^2 + f^2*(phi/f)^12",
                                       "constants": {"f": unit}},
                         "initial": [{"type": "homogeneous", "value": unit}]}}
    assert program.run(source).series["energy_potential"][0] == pytest.approx(2 * unit ** 2)
