"""A sector that only tests/tracer knows is read, planned, resumed, loaded and plotted."""

import numpy as np
import pytest

import diracsea
from diracsea.plot.summary import summary
from harness import EXECUTABLE

# phi = cos(t) (1 + a wave), so the tracer's mean is rate * sin(t).
INPUT = {
    "lattice": {"size": [7, 5]},
    "time": {"end": 4, "step": 0.01},
    "scalar": {"potential": {"mu2": 1}, "initial": [
        {"type": "homogeneous", "value": 1}, {"type": "wave", "mode": [1, 0], "value": 0.3}]},
    "tracer": {"rate": 2},
    "output": {"series_every": 0.5, "snapshots_every": 2},
}


@pytest.fixture(autouse=True)
def with_tracer(program):
    program.executable = EXECUTABLE.parent / "tests" / "with_tracer"


def test_it_is_evolved_resumed_and_drawn(program):
    whole = program.run(INPUT)
    program.run(INPUT, set={"time.end": 1.5}, output="parts", ranks=3)
    parts = program.run(INPUT, "--resume", output="parts", ranks=2)
    assert np.array_equal(parts.snapshots[-1]["tracer"], whole.snapshots[-1]["tracer"])

    run = diracsea.load(parts.directory)
    np.testing.assert_allclose(run.series["tracer"], 2 * np.sin(run.series["time"]), atol=1e-4)
    assert run.snapshots()[-1].read("tracer").shape == (7, 5)
    drawn, = [axes for axes in summary(run).axes if axes.get_title().lower() == "tracer"]
    assert np.array_equal(drawn.lines[0].get_ydata(), run.series["tracer"])


def test_its_keys_are_like_any_other(program):
    assert "gathers phi" in program.check(INPUT).stdout
    assert "how fast it gathers phi" in program("template").stdout
    assert "tracer.rate" in program.check(INPUT, set={"tracer.rate": "fast"}, status=2).stderr
    first = program.run(INPUT)
    changed = program.run(INPUT, "--resume", set={"tracer.rate": 3}, output=first.directory,
                          status=2)
    assert "tracer.rate: was 2, now 3" in changed.stderr
