"""Weak scaling: what a typical rank sends, receives and holds must not grow with the job.

DIRACSEA_SIDES="2 4 8 12" takes other squares of ranks, and pytest's -s prints the counts.
"""

import json
import os

import numpy as np
import pytest

from harness import EXECUTABLE, MPIEXEC, Program, Run

COUNTER = EXECUTABLE.parent / "tests" / "count_traffic"
SIDES = [int(side) for side in os.environ.get("DIRACSEA_SIDES", "2 3").split()]
BLOCK = 16
REGIONS = {"off": {"oscillon_count": False}, "counted": {}, "listed": {"oscillon_catalogue": True}}

# The size of a lattice and its blocks along each axis, for each way to cut it.
CUTS = [((1024,), (4,)), ((1001,), (3,)), ((64, 48), (4, 1)), ((64, 50), (1, 3)),
        ((64, 48), (2, 2)), ((2, 32, 32), (1, 2, 2)), ((16, 16, 17), (2, 1, 2)),
        ((13, 16, 16), (4, 1, 1))]


def hot_field(side, output):
    """Noise at the threshold, whose regions cross every cut."""
    return {
        "lattice": {"size": [BLOCK * side] * 2},
        "time": {"end": 1, "step": 0.5},
        "scalar": {
            "potential": {"type": "quartic", "mu2": -0.25, "lambda": 3},
            "initial": [
                {"type": "homogeneous", "value": "vev"},
                {"type": "thermal", "temperature": 0.035, "statistics": "classical"},
            ],
        },
        "fermions": {"coupling": 0.25, "ensemble": {"pairs": 2}},
        "parallel": {"domain": [side, side]},
        "output": output,
    }


def every_sector(coupling):
    """With a last axis that the rows pad."""
    source = hot_field(1, {})
    source["lattice"]["size"] = [8, 6, 10]
    source["time"]["step"] = 0.25
    source["fermions"] = {"coupling": coupling, "renormalisation_mass": 1,
                          "ensemble": {"pairs": 2, "noise_check": True}}
    return source | {
        "extra_scalars": {"chi": {"field": "complex"}}, "gravity": {"waves": True},
        "parallel": {"domain": [2, 1, 1], "ensemble": 2} if coupling else {"domain": [2, 1, 2]}}


def scalar_alone(size, domain):
    source = hot_field(1, REGIONS["off"])
    del source["fermions"]
    return source | {"lattice": {"size": list(size)}, "time": {"end": 1, "step": 0.25},
                     "parallel": {"domain": list(domain)}}


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    """The counts of all cases, from one launch."""
    sources = {(regions, side): hot_field(side, output)
               for regions, output in REGIONS.items() for side in SIDES}
    sources |= {coupling: every_sector(coupling) for coupling in (0, 0.1)}
    sources |= {cut: scalar_alone(*cut) for cut in CUTS}
    sources["more pairs"] = hot_field(SIDES[0], REGIONS["off"])
    sources["more pairs"]["fermions"]["ensemble"]["pairs"] = 7
    program = Program(tmp_path_factory.mktemp("traffic"))
    inputs = [program.write_input(source, f"{i}.yaml") for i, source in enumerate(sources.values())]
    run = Run([MPIEXEC, "-n", max(SIDES)**2, COUNTER, *inputs], program.folder,
              program.folder / "traffic", program.folder, None)
    return dict(zip(sources, map(json.loads, run.wait().stdout.splitlines())))


def typical(counts, *names):
    return np.median(sum(np.array(counts[name]) for name in names))


@pytest.mark.parametrize("regions", REGIONS)
def test_a_step_and_a_row_cost_a_typical_rank_the_same_in_a_larger_job(jobs, regions):
    for side in SIDES:
        for part in ("step", "series", "spectra"):
            print(regions, side * side, part, "(median, mean, most):",
                  {name: (round(np.median(values)), round(np.mean(values)), max(values))
                   for name, values in jobs[regions, side][part].items()})
    first = jobs[regions, SIDES[0]]
    for job in (jobs[regions, side] for side in SIDES):
        assert job["planned"] == first["planned"]
        for name in set(job["step"]) - {"heap_bytes"}:
            assert set(job["step"][name]) == set(first["step"][name]), name
        assert set(job["series"]["collectives"]) == set(first["series"]["collectives"])
        assert max(job["series"]["messages"]) == max(first["series"]["messages"])
        assert set(job["series"]["bytes_taken"][1:]) == set(first["series"]["bytes_taken"][1:])
        # The pieces of regions vary from block to block.
        for names in (["bytes_sent", "bytes_given"], ["bytes_received", "bytes_taken"]):
            assert typical(job["series"], *names) < 1.25 * typical(first["series"], *names)
        for part in ("step", "series"):
            assert typical(job[part], "heap_bytes") < 1.25 * typical(first[part], "heap_bytes")


def test_without_the_count_a_row_sends_faces_alone(jobs):
    for side in SIDES:
        series = jobs["off", side]["series"]
        assert set(series["messages"]) == {4} and set(series["bytes_sent"]) == {8 * (4 * BLOCK + 4)}


@pytest.mark.parametrize("size, domain", CUTS)
def test_fftw_mpi_moves_the_data_of_a_spectrum(jobs, size, domain):
    spectra = {name: np.array(counts) for name, counts in jobs[size, domain]["spectra"].items()}
    # A complex field travels there and back for each split axis. At least half of it changes rank.
    field = 16 * np.prod(size) * sum(blocks > 1 for blocks in domain)
    assert spectra["fftw_bytes"].sum() >= field
    # All else is a few sums for each shell of momenta, on each rank.
    shells = max(size) * np.sqrt(len(size)) / 2 + 2
    others = spectra["bytes_sent"] + spectra["bytes_given"] - spectra["fftw_bytes"]
    assert others.max() <= 6 * 8 * shells
    assert not spectra["new_communicators"].any(), "the plans of the first row were not kept"
    if len(size) > 1:  # no rank is idle
        assert spectra["fftw_bytes"].min() > 0.8 * spectra["fftw_bytes"].max()


def test_a_spectrum_costs_a_rank_the_same_in_a_larger_job(jobs):
    first = np.mean(jobs["off", SIDES[0]]["spectra"]["fftw_bytes"])
    for side in SIDES:
        assert 0 < np.mean(jobs["off", side]["spectra"]["fftw_bytes"]) < 1.25 * first


def test_the_members_of_a_small_block_share_their_all_to_alls(jobs):
    few, many = (jobs[case]["spectra"] for case in (("off", SIDES[0]), "more pairs"))
    assert many["collectives"] == few["collectives"]
    assert min(many["bytes_given"]) > 2 * max(few["bytes_given"])


@pytest.mark.parametrize("coupling", [0, 0.1])
def test_the_plan_knows_the_traffic_of_every_sector(jobs, coupling):
    planned, step = jobs[coupling]["planned"], jobs[coupling]["step"]
    assert max(step["bytes_sent"]) == planned["halos"]
    # Between two shares, each sends half of its sums and half of the result.
    assert max(step["bytes_given"]) == planned["reduction"]
