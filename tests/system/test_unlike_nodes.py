"""Ranks that share a block keep one scalar, also where their maths libraries round differently."""

import numpy as np

from long_runs import preloading

CHAOS = """
lattice: {size: [8, 8]}
time: {end: 400}
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 6}
  initial: [{type: homogeneous, value: vev}, {type: noise, occupation: 4, mass: 0.5}]
fermions: {coupling: 0.25, ensemble: {pairs: 2}}
gravity: {expansion: fixed, hubble: 1e-9}
output: {series_every: 10}
parallel: {domain: [1, 1], ensemble: 2}
"""
# The start calls log, and each step of an expansion pow.
OTHER_ROUNDING = """
    #define _GNU_SOURCE
    #include <dlfcn.h>
    #include <stdlib.h>
    static double rounded(double x) {
      const char* rank = getenv("OMPI_COMM_WORLD_RANK") ?: getenv("PMI_RANK");
      return rank && *rank == '1' && x != (long) x ? x * (1 + 3e-16) : x;
    }
    double log(double x) { return rounded(((double (*)(double)) dlsym(RTLD_NEXT, "log"))(x)); }
    double pow(double x, double y) {
      return rounded(((double (*)(double, double)) dlsym(RTLD_NEXT, "pow"))(x, y));
    }"""


def test_the_energy_holds_as_on_like_nodes(program):
    like = program.run(CHAOS, ranks=2)
    unlike = program.run(CHAOS, ranks=2, env=preloading(program.folder, OTHER_ROUNDING))
    assert "round differently" in unlike.stderr and "round differently" not in like.stderr
    parting = np.abs(unlike.series["phi_mean"] - like.series["phi_mean"])
    assert parting[0] == 0 and parting.max() > 0.01
    assert np.ptp(unlike.series["energy_total"]) < 3 * np.ptp(like.series["energy_total"])
