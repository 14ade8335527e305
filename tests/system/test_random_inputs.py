"""The program against the independent solver, on inputs that nobody chose.

DIRACSEA_DRAWS=200 draws that many of each family. A failure's command names its input.
"""

import os

import pytest

from random_inputs import FAMILIES, Draw
from solutions import assert_solves, solve

COUNTS = {"flat": 12, "particles": 6, "cosmology": 18}
DRAWS = [Draw(family, number) for family in FAMILIES
         for number in range(int(os.environ.get("DIRACSEA_DRAWS", COUNTS[family])))]


@pytest.mark.parametrize("draw", DRAWS, ids=lambda draw: draw.name)
def test_random_input(program, draw):
    run = program.run(draw.input, ranks=draw.choice([None, None, 2, 3]))
    assert_solves(run, solve(draw.input))
