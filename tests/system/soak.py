"""Kills runs with SIGKILL at random moments, resumes them, and compares with an unbroken run.

    python3 tests/system/soak.py [--kills 100] [--ranks 2] [--seed 1]
"""

import argparse
import contextlib
import random
import shutil
import tempfile
import time
from pathlib import Path

from harness import Program
from long_runs import assert_same_run

KILLS_PER_RUN = 4
SOAK_INPUT = """
lattice: {size: [48, 40]}
time: {end: 120}
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial: [{type: homogeneous, value: vev}, {type: oscillons, count: 2}]
fermions: {coupling: 0.25, ensemble: {pairs: 6}}
output: {series_every: 1, spectra_every: 10, snapshots_every: 25}
checkpoint: {every: 8}
"""


def unfinished_checkpoints(folder):
    """Their times of change, which tell one from another that an earlier kill left."""
    with contextlib.suppress(FileNotFoundError):
        return {path.stat().st_mtime_ns for path in folder.glob("checkpoints/*.h5.partial")}
    return set()


def kill_once(run, delay, aim_at_checkpoint):
    """Returns whether the run was alive, and whether it was writing a checkpoint."""
    stale = unfinished_checkpoints(run.directory)
    time.sleep(delay)
    while aim_at_checkpoint and run.status is None:
        if unfinished_checkpoints(run.directory) - stale:
            break
        time.sleep(0.001)
    if run.status is not None:
        run.wait()
        return False, False
    run.kill()
    return True, bool(unfinished_checkpoints(run.directory) - stale)


def soak(program, kills, ranks, seed):
    """Returns the numbers of runs compared and of kills that cut a checkpoint short."""
    chance = random.Random(seed)
    began = time.monotonic()
    reference = program.run(SOAK_INPUT, ranks=ranks)
    duration = time.monotonic() - began
    # Killed ranks leave their shared memory behind: let it go with the folder.
    env = {"OMPI_MCA_btl_vader_backing_directory": str(program.folder)}
    options = {"output": "soaked", "ranks": ranks, "env": env}
    runs = done = in_checkpoint = 0
    while done < kills:
        for _ in range(min(KILLS_PER_RUN, kills - done)):
            run = program.start(SOAK_INPUT, "--resume", **options)
            alive, cut = kill_once(run, chance.uniform(0, 0.7 * duration), done % 3 == 0)
            if not alive:
                break
            done += 1
            in_checkpoint += cut
        run = program.run(SOAK_INPUT, "--resume", **options)
        assert "damaged" not in run.stderr
        assert_same_run(run.directory, reference.directory)
        shutil.rmtree(run.directory)
        runs += 1
    return runs, in_checkpoint


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        with contextlib.closing(Program(Path(folder))) as program:
            runs, cut = soak(program, options.kills, options.ranks, options.seed)
    print(f"{options.kills} kills, {cut} of them during a checkpoint; "
          f"all {runs} runs ended bit for bit as the unbroken one")


if __name__ == "__main__":
    main()
