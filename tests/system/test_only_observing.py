"""A measurement that fails draws a warning. It does not end the run, or bar its checkpoints."""

import numpy as np

WAVES = {"lattice": {"size": [4, 4, 4]}, "time": {"end": 1, "step": 0.05},
         "scalar": {"potential": {"mu2": 1}, "initial": [
             {"type": "wave", "mode": [1, 0, 1], "value": 0.5},
             {"type": "wave", "mode": [0, 1, 0], "value": 0.5}]},
         "gravity": {"waves": True, "planck_mass": 1e-170},  # its square underflows
         "output": {"series_every": 0.5, "spectra_every": 0.5, "snapshots_every": 0.5}}


def test_waves_that_are_not_finite(program):
    first = program.run(WAVES, ranks=2)
    assert "gw_energy is not finite at t = 0.5" in first.stderr
    resumed = program.run(WAVES, "--resume", set={"time.end": 2}, output=first.directory)
    assert "resuming at t = 1" in resumed.stdout
    without = program.run(WAVES, set={"time.end": 2, "gravity": {}})
    assert np.array_equal(resumed.snapshots[-1]["phi"], without.snapshots[-1]["phi"])
