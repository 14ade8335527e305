"""Weak scaling: a typical rank's messages must not grow with the job.

DIRACSEA_SIDES="2 4 8 12" takes other squares of ranks, and pytest's -s prints the counts.
"""

import json
import os

import numpy as np
import pytest

from harness import EXECUTABLE, MPIEXEC, Run

COUNTER = EXECUTABLE.parent / "tests" / "count_traffic"
SIDES = [int(side) for side in os.environ.get("DIRACSEA_SIDES", "2 3 4").split()]
BLOCK = 16


def count(program, source, ranks):
    command = [MPIEXEC, "-n", ranks, COUNTER, program.write_input(source)]
    run = Run(command, program.folder, program.folder / "traffic", program.folder, None)
    return json.loads(run.wait().stdout)


def hot_field(side):
    """Noise at the threshold, whose regions cross every cut."""
    return {
        "lattice": {"size": [BLOCK * side] * 2},
        "time": {"end": 1},
        "scalar": {
            "potential": {"type": "quartic", "mu2": -0.25, "lambda": 3},
            "initial": [
                {"type": "homogeneous", "value": "vev"},
                {"type": "thermal", "temperature": 0.035, "statistics": "classical"},
            ],
        },
        "fermions": {"coupling": 0.25, "ensemble": {"pairs": 2}},
        "parallel": {"domain": [side, side]},
        "output": {"oscillon_catalogue": True},
    }


def typical(counts, *names):
    return np.median(sum(np.array(counts[name]) for name in names))


def test_a_step_and_a_row_cost_a_typical_rank_the_same_in_a_larger_job(program):
    jobs = [count(program, hot_field(side), side * side) for side in SIDES]
    for side, job in zip(SIDES, jobs):
        for part in ("step", "series", "spectra"):
            print(side * side, part, {name: (np.median(values), round(np.mean(values)), max(values))
                                      for name, values in job[part].items()})
    first = jobs[0]
    for job in jobs:
        for name, values in job["step"].items():
            assert set(values) == set(first["step"][name]), name
        assert set(job["series"]["collectives"]) == set(first["series"]["collectives"])
        assert max(job["series"]["messages"]) == max(first["series"]["messages"])
        assert set(job["series"]["bytes_taken"][1:]) == set(first["series"]["bytes_taken"][1:])
        # The pieces of regions vary from block to block.
        for names in (["bytes_sent", "bytes_given"], ["bytes_received", "bytes_taken"]):
            assert typical(job["series"], *names) < 1.25 * typical(first["series"], *names)


def test_without_the_count_a_row_sends_faces_alone(program):
    source = hot_field(2)
    del source["fermions"]
    source["output"] = {"oscillon_count": False}
    series = count(program, source, 4)["series"]
    assert set(series["messages"]) == {4} and set(series["collectives"]) == {2}
    assert set(series["bytes_sent"]) == {8 * (4 * BLOCK + 4)}


@pytest.mark.parametrize("coupling", [0, 0.1])
def test_the_plan_knows_the_traffic_of_the_waves(program, coupling):
    source = hot_field(1)
    source["lattice"]["size"] = [8, 6, 16]
    source["fermions"] |= {"coupling": coupling, "renormalisation_mass": 1}
    source["parallel"]["domain"] = [2, 1, 1]
    source["gravity"] = {"waves": True}
    job = count(program, source, 2)
    assert set(job["step"]["bytes_sent"]) == {job["planned_halos"]}
