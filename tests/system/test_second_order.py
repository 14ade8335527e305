"""The second-order step against the exact solutions, at the default step and at a long one.

The inputs in tests/reference ask for fourth order, which does not match the vacuum to the step.
Their solutions are in continuous time, and so hold for any step.
"""

import json
import math

import numpy as np
import pytest
import yaml

from solutions import FLOOR, REFERENCE, quantities

DEFAULT_STEP = 0.1  # all these cases have a spacing of 1
# The long step is half the spacing, or less where that is unstable for Wilson fermions.
CASES = [
    ("1d-naive", "staggered", 0.5), ("2d-naive", "staggered", 0.5), ("3d-naive", "staggered", 0.5),
    ("2d-naive", "full", 0.5), ("2d-naive-complex", "full", 0.5),
    ("1d-wilson-complex", "full", 0.5), ("2d-wilson", "full", 0.25),
    ("3d-wilson-complex", "full", 0.2),
]


def highest_frequencies(source):
    """Those of the scalar and of the fermions. The scalar has a mass^2 of 1/2, and |Phi| near 1."""
    dims, fermions = len(source["lattice"]["size"]), source["fermions"]
    mass = abs(fermions.get("mass", 0)) + fermions["coupling"]
    is_wilson = fermions.get("discretisation") == "wilson"
    return math.sqrt(4 * dims + 0.5), 2 * dims + mass if is_wilson else math.sqrt(dims + mass**2)


def scales(solution):
    """Each quantity's largest value. The energies share one, since their terms partly cancel."""
    largest = {name: np.abs(values).max() for name, values in solution.items()}
    energies = [name for name in largest if name.startswith("series/energy_")]
    return largest | dict.fromkeys(energies, max(largest[name] for name in energies))


@pytest.mark.parametrize("is_long", [False, True], ids=["default", "long"])
@pytest.mark.parametrize("name, operator, long_step", CASES)
def test_the_error_is_as_expected_and_of_second_order(program, name, operator, long_step, is_long):
    """With the step h, the scalar's leapfrogs of length s, and the highest frequencies w and E:

    - A leapfrog puts an oscillator's phase off by w^3 s^2 t / 24. Of the fermions' error, the
      matching leaves a relative (h E)^2 / 8. Their sum bounds each quantity's relative error.
    - The error is c h^2 + O(h^4) at every site and time, so half the step leaves a quarter of it.
      The term in h^4 is smaller than the first by a factor of order (h E)^2, or (s w)^2.
      A wrong limit, or a term of first order, fails this.
    """
    source = yaml.safe_load((REFERENCE / f"{name}.yaml").read_text())
    solution = json.loads((REFERENCE / f"{name}.json").read_text())
    assert source["lattice"]["spacing"] == 1
    end, step = source["time"]["end"], long_step if is_long else DEFAULT_STEP
    substeps = math.ceil(step / 2 / 0.1)  # as `auto` chooses them
    source["time"] = {"end": end, "step": step} if is_long else {"end": end}
    if operator == "full":
        source["fermions"]["operator"] = "full"
    run = program.run(source)
    assert ("time_doubler" in run.series) == (operator == "full")
    coarse = quantities(run)
    fine = quantities(program.run(source, set={"time.step": step / 2, "time.substeps": substeps}))

    omega, level = highest_frequencies(source)
    leapfrog = step / 2 / substeps
    expected_error = omega**3 * leapfrog**2 * end / 24 + (step * level) ** 2 / 8
    next_order = (step * level) ** 2 + (leapfrog * omega) ** 2
    for quantity, scale in scales(solution).items():
        error, fine_error = (np.ravel(found[quantity]) - np.ravel(solution[quantity])
                             for found in (coarse, fine))
        size = abs(error).max()
        assert size <= expected_error * scale + FLOOR, quantity
        assert abs(error - 4 * fine_error).max() <= next_order * size + FLOOR, quantity
