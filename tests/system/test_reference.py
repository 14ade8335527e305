"""The exact solutions of tests/reference, which an independent dense-matrix solver made."""

import json

import numpy as np
import pytest

from harness import ROOT

CASES = sorted((ROOT / "tests" / "reference").glob("*.yaml"))
LAYOUTS = [(2, 1), (3, 1), (4, 2), (6, 1), (6, 3), (3, 3), (4, 1)]  # ranks, and ensemble shares


def assert_matches(run, case):
    expected = json.loads(case.with_suffix(".json").read_text())
    found = {**run.spectra, **run.snapshots[-1], **run.series}
    for name, values in expected.items():
        np.testing.assert_allclose(np.ravel(found[name]), values, rtol=0, atol=1e-5, err_msg=name)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_one_rank(program, case):
    assert_matches(program.run(case), case)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_several_ranks(program, case):
    ranks, shares = LAYOUTS[CASES.index(case) % len(LAYOUTS)]
    assert_matches(program.run(case, ranks=ranks, set={"parallel.ensemble": shares}), case)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_full_operator_without_vector_instructions(program, case):
    run = program.run(case, set={"fermions.operator": "full"}, env={"DIRACSEA_VECTOR": "none"})
    assert "time_doubler" in run.series
    assert_matches(run, case)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_single_precision_without_vector_instructions(program, case):
    run = program.run(case, set={"fermions.precision": "single"}, env={"DIRACSEA_VECTOR": "none"})
    assert_matches(run, case)
