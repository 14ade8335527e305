"""Runs without fermions: on lattices too large to be all surface, and in tabulated potentials."""

import platform

import h5py
import numpy as np
import pytest
from scipy.special import ellipj

from solutions import assert_solves, solve

# Each block has an interior, and rows of several vectors, and no cut divides its extent.
SPLITS = [([151], [[2], [6]]), ([23, 77], [[3, 1], [1, 3], [2, 2]]),
          ([11, 13, 53], [[2, 1, 1], [1, 3, 1], [1, 1, 2], [3, 1, 2], [2, 2, 1]])]
POTENTIALS = {"real": {"type": "expression", "formula": "tanh(phi)^2/2 + 1 - cos(2*phi)"},
              "complex": {"type": "quartic", "mu2": -0.25, "lambda": 3}}


def rippled(size, field, potential, order):
    def amplitude(real, imaginary):
        return real if field == "real" else [real, imaginary]

    waves = [{"type": "wave", "mode": mode[:len(size)], "phase": phase,
              "value": amplitude(0.4, 0.1 * phase), "velocity": amplitude(-0.1 * phase, 0.3)}
             for phase, mode in enumerate([[1, 0, 2], [3, -2, 0], [-4, 5, 17]], 1)]
    return {
        "lattice": {"size": size, "spacing": 0.7},
        "time": {"end": 1, "step": 0.025, "order": order},
        "scalar": {"field": field, "potential": potential,
                   "initial": [{"type": "homogeneous", "value": amplitude(0.6, 0.2)}, *waves]},
        "output": {"series_every": 0.5, "spectra_every": 0.5, "snapshots_every": 1},
        "checkpoint": {"at_end": False},
    }


@pytest.mark.parametrize("field, order", [("real", 2), ("complex", 4)])
@pytest.mark.parametrize("size, domains", SPLITS, ids=["1d", "2d", "3d"])
def test_a_split_run_is_that_of_one_rank(program, size, domains, field, order):
    source = rippled(size, field, POTENTIALS[field], order)
    alone = program.run(source)
    for domain in domains:
        run = program.run(source, ranks=int(np.prod(domain)), set={"parallel.domain": domain})
        for found, expected in ((run.snapshots[-1], alone.snapshots[-1]),
                                (run.series, alone.series)):
            for name in ("phi", "pi", "phi_imag", "pi_imag", "phi_variance", "energy_total"):
                if name in expected:
                    np.testing.assert_allclose(found[name], expected[name], rtol=0, atol=1e-12,
                                               err_msg=f"{name} on {domain}")


@pytest.mark.parametrize("field", ["real", "complex"])
def test_a_tabulated_potential_gives_the_solvers_run(program, field):
    source = rippled([5, 6, 37], field, POTENTIALS["real"], order=4)
    source["time"]["step"] = 0.01
    assert_solves(program.run(source), solve(source))


@pytest.mark.parametrize("push", [1.6, 2.5], ids=["swinging", "over-the-top"])
@pytest.mark.parametrize("mass, width", [(1, 1), (1e-6, 3e5), (4e3, 1e-4)])
def test_an_axion_is_a_pendulum(program, push, mass, width):
    """theta'' = -sin(theta) from theta = 0, theta' = push, in Jacobi's elliptic functions."""
    series = program.run({
        "lattice": {"size": [4], "spacing": 1 / mass},
        "time": {"end": 20 / mass, "step": 0.005 / mass, "order": 4},
        "scalar": {"potential": {"type": "expression", "formula": "(m*f)^2*(1 - cos(phi/f))",
                                 "constants": {"m": mass, "f": width}},
                   "initial": [{"type": "homogeneous", "velocity": push * mass * width}]},
        "output": {"series_every": 1 / mass},
        "checkpoint": {"at_end": False},
    }).series
    time, k = series["time"] * mass, push / 2
    theta = 2 * (np.arcsin(k * ellipj(time, k**2)[0]) if k < 1 else ellipj(k * time, k**-2)[3])
    assert len(time) == 21
    np.testing.assert_allclose(series["phi_mean"] / width, theta, rtol=0, atol=1e-7)
    np.testing.assert_allclose(series["energy_total"], (push * mass * width)**2 / 2, rtol=1e-8)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the compiler may fuse the product")
def test_a_snapshot_pays_the_owed_drift_with_the_rounding_of_release_1(program):
    run = program.run({"lattice": {"size": [20, 12]}, "time": {"end": 3},
                       "scalar": {"initial": [{"type": "noise", "occupation": 1, "mass": 1}]},
                       "output": {"snapshots_every": 3}})
    with h5py.File(run.checkpoints[-1]) as file:
        paid = file["state/phi"][()] + file["clock/pending_drift"][0] * file["state/pi"][()]
    assert np.array_equal(run.snapshots[-1]["phi"], paid)
