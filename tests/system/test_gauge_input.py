"""What a user is told about an input with gauge fields."""

import h5py
import numpy as np
import pytest

HIGGS = {"lattice": {"size": [6, 5]}, "time": {"end": 1},
         "scalar": {"field": "complex", "charge": 1, "potential": {"mu2": -0.1, "lambda": 0.6},
                    "initial": [{"type": "homogeneous", "value": "vev"}]},
         "gauge": {"u1": {"coupling": 0.5}}}


@pytest.mark.parametrize("settings, message", [
    ({"gauge.u1": "none"}, "scalar.charge: a charge needs a U(1) gauge field"),
    ({"scalar.field": "real"}, "scalar.charge: a real field cannot carry a charge"),
    ({"extra_scalars.chi.charge": 1}, "extra_scalars.chi.charge: a real field cannot"),
    ({"gauge.u1.flux": 0.5}, "gauge.u1.flux: 0.5 times the charge 1 of `scalar.charge` is not"),
    ({"gauge.u1.flux": 1, "scalar.charge": 0.5}, "Give a multiple of 2"),
    ({"gauge.u1.flux": [0, 0, 1]}, "must be one number in 2+1"),
    ({"gauge.u1.external": ["t"]}, "needs one for each of the 2 axes"),
    ({"gauge.u1.external": ["0", "E0*t"]}, "E0"),
    ({"gauge.u1.external": ["0", "1/t"]}, "along y is not finite"),
    ({"gauge.u1.coupling_power": -1}, "needs `gravity.expansion: fixed`"),
    ({"gauge.u1.coupling": 0}, "gauge.u1.coupling"),
    ({"gauge.su2": {}}, "gauge.su2.coupling: is missing"),
    ({"gauge.su2": {"coupling": 1, "flux": 1}}, "gauge.su2.flux: unknown key"),
    ({"gauge.su3": {"coupling": 1}}, "gauge.su3: unknown key"),
    ({"gauge.u1.initial": [{"type": "homogeneous", "electric": [1]}]}, "one for each axis"),
    ({"gauge.su2": {"coupling": 1, "initial": [{"type": "homogeneous", "electric": [1, 0]}]}},
     "three colours for each axis"),
    ({"scalar.initial.0.value": [1, 0, 0, 1]}, "set `scalar.field: doublet`"),
    ({"fermions.coupling": 0.2, "fermions.mass": 0.1}, "break the gauge symmetry"),
    ({"fermions.coupling": 0.2, "scalar.field": "doublet"}, "phi is a doublet"),
    ({"extra_scalars.u1_electric_x": {}}, "would clash with those of the gauge field"),
    ({"lattice.uniform": [1], "gauge.u1.flux": 1}, "varies along axis 1"),
    ({"gauge.u1.coupling": 30}, "the gauge field's fastest mode")])
def test_refusals(program, settings, message):
    assert message in program.check(HIGGS, set=settings, status=2).stderr


@pytest.mark.parametrize("name, value, message", [
    ("su2_link_y0", 0.9, "a link along y at site [4, 1] that is not unitary"),
    ("su2_electric_x2", np.nan, "a value that is not finite at site [4, 1]")])
def test_a_faulty_file(program, name, value, message):
    values = np.ones((6, 5))
    values[4, 1] = value
    with h5py.File(program.folder / "start.h5", "w") as file:
        file[name] = values
    su2 = {"gauge.su2": {"coupling": 1, "initial": [{"type": "file", "path": "start.h5"}]}}
    assert message in program.check(HIGGS, set=su2, status=2).stderr
    assert message in program.run(HIGGS, set=su2, ranks=2, status=2).stderr


def test_a_field_beyond_the_lattice_draws_a_warning(program):
    assert program.run(HIGGS, set={"gauge.u1.flux": 1}).stderr == ""
    assert "beyond the lattice" in program.run(HIGGS, set={"gauge.u1.flux": 6}).stderr


def test_the_step_is_stable_up_to_the_limit_of_the_gauge_boson(program):
    # Its fastest mode has omega^2 = 4 + (e vev)^2 = 104 along one axis, so h < 0.196.
    wave = {"type": "wave", "mode": [0, 3], "electric": [1e-3, 0]}
    settings = {"lattice.size": [1, 6], "gauge.u1": {"coupling": 10, "initial": [wave]}}
    run = program.run(HIGGS, set=settings | {"time": {"step": 0.19, "end": 38}})
    assert run.series["energy_u1_electric"].max() < 1e-6
    program.check(HIGGS, set=settings | {"time": {"step": 0.2, "end": 38}}, status=2)
