#!/usr/bin/python3
"""Prints how much less noisy `interlaced` is than `gaussian`, for the same number of pairs.

The noise is the rms difference of Φ at t = 50 from the exact `modes` run, pooled over the seeds.
"""

import argparse
import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np

from diracsea.run import Array
from figures.study import PAIRS, ROOT, SAMPLING, Settings, Study

END = 50
COMMON: Settings = {"time.end": END, "fermions.precision": "single",
                    "output": {"series_every": 0, "snapshots_every": END}}
COUNT = "scalar.initial.1.count"
CASES: dict[str, tuple[Settings, list[int]]] = {
    "64², four oscillons": ({"lattice.size": [64, 64], COUNT: 4}, [4, 10, 16, 20, 64]),
    "32², one, Wilson": ({"lattice.size": [32, 32], COUNT: 1,
                          "fermions.discretisation": "wilson"}, [8, 32]),
    "32², one, complex": ({"lattice.size": [32, 32], COUNT: 1, "scalar.field": "complex"}, [8, 32]),
    "512, four": ({"lattice.size": [512], COUNT: 4}, [8, 32]),
    "16³, one": ({"lattice.size": [16, 16, 16], COUNT: 1, "scalar.initial.1.radius": 3}, [2, 16]),
}


def final_fields(program: str, settings: Settings, seeds: int) -> Array:
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        study = Study("oscillon-gas", program, [], Path(folder), Path(folder), quick=False)
        scan = study.scan(settings={**COMMON, **settings, "scan.seed": {"from": 1, "to": seeds}})
        return np.array([run.snapshots()[-1].read("phi") for run in scan.runs()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build/diracsea"))
    parser.add_argument("--seeds", type=int, default=8)
    options = parser.parse_args()
    for name, (case, counts) in CASES.items():
        exact = final_fields(options.program, {**case, SAMPLING: "modes"}, options.seeds)
        for pairs in counts:
            gaussian, interlaced = (
                np.std(exact - final_fields(
                    options.program, {**case, SAMPLING: sampling, PAIRS: pairs}, options.seeds))
                for sampling in ("gaussian", "interlaced"))
            print(f"{name:<22}{pairs:3} pairs: gaussian {gaussian:.2e}, interlaced "
                  f"{interlaced:.2e}, gain {gaussian / interlaced:.2f}", flush=True)


if __name__ == "__main__":
    main()
