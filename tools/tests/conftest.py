import sys
from pathlib import Path

import pytest
from synthetic import write_scan

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))


@pytest.fixture
def running_scan(tmp_path):
    """Two couplings and three seeds, with one point unfinished and one not begun."""
    return write_scan(tmp_path / "scan", ["fermions.coupling", "seed"], [
        (["0", "1"], {"level": 1, "coupling": 0}),
        (["0", "2"], {"level": 2, "coupling": 0}),
        (["0", "3"], {"level": 6, "coupling": 0}),
        (["2.5e-1", "1"], {"level": 1}),
        (["2.5e-1", "2"], {"level": 3, "rows": 3, "finished": False}),
        (["2.5e-1", "3"], None)])
