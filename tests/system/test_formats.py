"""Files that earlier versions wrote still resume and open."""

import shutil

import numpy as np
import pytest

from harness import ROOT
from long_runs import datasets

CASES = sorted(ROOT.glob("tests/formats/v*/*.yaml"))
# The single-precision spinors of `full` round differently on other vector instructions.
TOLERANCES = {"staggered": 1e-8, "full": 1e-5, "cosmology": 1e-8, "classical": 1e-12}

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
    jolts = dict.fromkeys(unbroken, 0)
    if case.parent.name == "v1":  # its step was another, so the two steps' own errors may show
        exact, today = (datasets(program.run(case, set=step).directory / "results.h5")
                        for step in ({"time.step": 0.01, "time.order": 4}, {}))
        jolts = {name: 2 * abs(values - exact[name]).max() + abs(today[name] - exact[name]).max()
                 for name, values in unbroken.items()}
    tolerance = TOLERANCES[case.stem]
    for name, values in unbroken.items():
        np.testing.assert_allclose(found[name], values, tolerance, tolerance + jolts[name],
                                   err_msg=name)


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
