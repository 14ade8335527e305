"""The solutions in tests/reference, of an independent dense-matrix solver and of CosmoLattice.

A test's id begins with the case's folder, or with `flat` for those at the top.
"""

import json
import re

import numpy as np
import pytest
import yaml

from solutions import REFERENCE, assert_solves, mismatch, solve, solve_gauged

CASES = sorted(REFERENCE.rglob("*.yaml"))
FERMION_CASES = [case for case in CASES if "fermions" in yaml.safe_load(case.read_text())]
LAYOUTS = [(2, 1), (3, 1), (4, 2), (6, 1), (6, 3), (3, 3), (4, 1)]  # ranks, and ensemble shares


def for_each(cases):
    ids = [f"{'flat' if case.parent == REFERENCE else case.parent.name}-{case.stem}"
           for case in cases]
    return pytest.mark.parametrize("case", cases, ids=ids)


def solution(case):
    return json.loads(case.with_suffix(".json").read_text())


@for_each(CASES)
def test_one_rank(program, case):
    assert_solves(program.run(case), solution(case))


@for_each(CASES)
def test_several_ranks(program, case):
    if case.parent.name == "charged-fermions":
        # Their many members each exchange faces, which crawls on more ranks than cores.
        # test_charged_fermions.py has the larger layouts.
        ranks, shares = 2, 1 + FERMION_CASES.index(case) % 2
    elif case in FERMION_CASES:
        ranks, shares = LAYOUTS[FERMION_CASES.index(case) % len(LAYOUTS)]
    else:  # CosmoLattice's cases have many steps, which crawl on more ranks than cores
        ranks, shares = 2 if "cosmolattice" in case.parent.name + case.name else 6, 1
    run = program.run(case, ranks=ranks, set={"parallel.ensemble": shares})
    assert_solves(run, solution(case))


@for_each(FERMION_CASES)
def test_full_operator_without_vector_instructions(program, case):
    run = program.run(case, set={"fermions.operator": "full"}, env={"DIRACSEA_VECTOR": "none"})
    assert "time_doubler" in run.series
    assert_solves(run, solution(case))


@for_each(FERMION_CASES)
def test_single_precision_without_vector_instructions(program, case):
    run = program.run(case, set={"fermions.precision": "single"}, env={"DIRACSEA_VECTOR": "none"})
    # A current at one site is what is left of the sea's terms, which are of order 1. So are the
    # small charges, energies and particle numbers of the gauged cases. They keep the sea's rounding
    # errors, which add at random over the three stages of each step.
    source, expected = yaml.safe_load(case.read_text()), solution(case)
    pattern = r"snapshot/(vector|axial)_.*"
    if "gauge" in source:
        pattern += r"|series/(fermion_charge|energy_fermion)|spectra/(anti)?fermion_density"
    remains = {name: expected.pop(name) for name in list(expected) if re.fullmatch(pattern, name)}
    stages = 3 * source["time"]["end"] / source["time"]["step"]
    assert_solves(run, expected)
    assert_solves(run, remains, np.finfo(np.float32).eps / 2 * np.sqrt(stages))


@for_each([REFERENCE / name for name in (
    "1d-wilson-complex.yaml", "particles/1d-naive.yaml", "cosmology/2d-friedmann-conformal.yaml",
    "cosmology/3d-classical-three-fields.yaml")])
def test_the_solver_still_gives_its_solutions(case):
    found = solve(yaml.safe_load(case.read_text()))
    assert found.keys() == solution(case).keys()
    for name, values in solution(case).items():
        np.testing.assert_allclose(found[name], values, rtol=0, err_msg=name,
                                   atol=1e-8 * np.abs(values).max() + 1e-12)


@for_each([REFERENCE / "1d-wilson-complex.yaml", REFERENCE / "cosmology" / "1d-fixed.yaml"])
def test_the_two_solvers_agree(case):
    found, expected = solve_gauged(yaml.safe_load(case.read_text())), solution(case)
    for name in ("snapshot/phi", "series/energy_total", "series/condensate"):
        np.testing.assert_allclose(found[name], expected[name], rtol=0, atol=1e-8, err_msg=name)


@pytest.mark.parametrize("name, found, expected", [
    ("series/density", [0, 1.003e-3], [0, 1e-3]), ("spectra/gw_energy", [0, 2e-9], [0, 1e-9]),
    ("series/density", [np.nan, 1], [1, 1]), ("series/density", [1], [1, 1]),
    ("series/density", [5, 2], [None, 1])])
def test_the_comparison_finds_faults(name, found, expected):
    assert mismatch(name, np.array(found), expected, floor=1e-7)
