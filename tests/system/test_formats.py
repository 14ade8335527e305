"""Files that earlier versions wrote still resume and open."""

import json
import shutil

import numpy as np
import pytest

from harness import ROOT
from long_runs import datasets

CASES = sorted(ROOT.glob("tests/formats/v*/*.yaml"))
# The single-precision spinors of `full` round differently on other vector instructions.
TOLERANCES = {"staggered": 1e-8, "full": 1e-5, "cosmology": 1e-8, "classical": 1e-12,
              "pairs": 1e-8, "alternating": 1e-8, "gauge": 1e-8, "layer": 1e-8}
# Release 1 had another time step, so a run that it began may end apart from its unbroken one by the
# error of that run, plus those of the two steps that the resumed run has taken. This file has each
# quantity's largest error with releases 1 and 2, against release 2 at `step: 0.01, order: 4`. The
# numbers are fixed, so a step that has become less accurate cannot excuse itself.
STEP_ERRORS = json.loads((ROOT / "tests" / "formats" / "v1-step-errors.json").read_text())

old_runs = pytest.mark.parametrize("case", CASES, ids=lambda p: f"{p.parent.name}-{p.stem}")


@old_runs
def test_an_old_run_goes_on_as_it_would_have(program, case):
    folder = shutil.copytree(case.with_suffix(""), program.folder / "old")
    assert "nothing to do" in program.run(folder / "input.yaml", "--resume", output=folder).stdout
    run = program.run(case, "--resume", output=folder, ranks=2)
    assert "resuming at t = 1 " in run.stdout and "damaged" not in run.stderr
    assert "meaning" not in run.stderr
    found = datasets(folder / "results.h5")
    for name, rows in datasets(case.with_suffix("") / "results.h5").items():
        np.testing.assert_array_equal(found[name][:len(rows)], rows, err_msg=name)

    unbroken = datasets(case.with_name(f"{case.stem}-unbroken.h5"))
    tolerance = TOLERANCES[case.stem]
    for name, values in unbroken.items():
        allowed = tolerance
        if case.parent.name == "v1":
            of_release_1, of_release_2 = STEP_ERRORS[case.stem].get(name, (0, 0))
            allowed += 2 * of_release_1 + of_release_2
        np.testing.assert_allclose(found[name], values, tolerance, allowed, err_msg=name)


@old_runs
def test_an_old_snapshot_is_a_start(program, case):
    path = case.with_suffix("") / "snapshots" / "000001.h5"
    run = program.run(case, set={"scalar.initial": [{"type": "file", "path": path}]})
    for name in ["phi", "pi"]:
        assert np.array_equal(run.snapshots[0][name], datasets(path)[name])


@old_runs
def test_the_python_package_reads_old_results(case, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    import diracsea

    folder = case.with_suffix("")
    expected = datasets(folder / "results.h5")["series/energy_total"]
    assert len(expected) == 3
    assert np.array_equal(diracsea.load(folder).series["energy_total"], expected)
