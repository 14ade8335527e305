"""Rows of many vectors, which the reference cases are too small to have."""

import re

import numpy as np
import pytest

# One has no staggered form. The last two take several bands of rows, whose edges move with the
# precision and the layout.
SIZES = [[70], [4, 48], [3, 2, 33], [28, 262], [4, 20, 134]]


@pytest.fixture
def targets(program):
    """The vector instructions that this machine offers, as the refusal of others lists them."""
    refusal = program.run(source([4], "real", "naive"), env={"DIRACSEA_VECTOR": "?"}, status=2)
    return re.search("offers: (.*)", refusal.stderr)[1].split(", ")


def source(size, field, discretisation):
    return {
        "lattice": {"size": size, "spacing": 0.9},
        "time": {"end": 1, "step": 0.1},
        "scalar": {"field": field, "potential": {"type": "expression", "formula": "1 - cos(phi)"},
                   "initial": {"type": "noise", "occupation": 0.2, "mass": 1}},
        "fermions": {"coupling": 0.5, "mass": 0.2, "discretisation": discretisation,
                     "ensemble": {"pairs": 2}},
        "output": {"series_every": 0.5, "snapshots_every": 1},
        "checkpoint": {"at_end": False},
    }


@pytest.mark.parametrize("size", SIZES, ids=str)
@pytest.mark.parametrize("field, discretisation",
                         [("real", "naive"), ("complex", "naive"), ("complex", "wilson")])
def test_all_vector_instructions_agree(program, targets, size, field, discretisation):
    case = source(size, field, discretisation)
    plain = program.run(case, env={"DIRACSEA_VECTOR": targets[-1]})
    split = {"parallel.domain": [1] * (len(size) - 1) + [2]}
    runs = [(program.run(case, ranks=2, set=split), 1e-12)]
    for target in targets[:-1]:
        for precision, tolerance in (("double", 1e-12), ("single", 1e-5)):
            runs.append((program.run(case, set={"fermions.precision": precision},
                                     env={"DIRACSEA_VECTOR": target}), tolerance))
    for run, tolerance in runs:
        for found, expected in ((run.snapshots[-1]["phi"], plain.snapshots[-1]["phi"]),
                                (run.series["energy_total"], plain.series["energy_total"])):
            np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)
