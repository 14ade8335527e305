#!/usr/bin/python3
"""Measures the tables of docs/step-limits.md: stability, the fermions' phase, and cores."""

import argparse
import json
import math
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from diracsea.run import Array
from figures.study import ROOT, Settings

SIZES = {1: [48], 2: [12, 12], 3: [6, 6, 8]}
OPERATORS: dict[str, tuple[str, Settings]] = {
    "staggered": ("real", {}), "full": ("real", {"operator": "full"}),
    "complex": ("complex", {}), "Wilson": ("real", {"discretisation": "wilson"})}
FRACTIONS = np.arange(0.3, 0.96, 0.05)  # of the step that is surely unstable


@dataclass
class Outcome:
    values: Array | None  # None where the run failed
    messages: str


def run(program: str, source: Settings, step: float, output: str) -> Outcome:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in.yaml").write_text(json.dumps(source | {"checkpoint": {"at_end": False}}))
        done = subprocess.run([program, "run", str(folder / "in.yaml"), "-o", str(folder / "out"),
                               "--set", f"time.step={step}"], capture_output=True, text=True)
        if done.returncode != 0:
            if "time.step" not in done.stderr:
                raise RuntimeError(f"the run failed, and not through its step:\n{done.stderr}")
            return Outcome(None, done.stderr)
        with h5py.File(folder / "out" / "results.h5") as results:
            return Outcome(results[output][()], done.stderr)


def stability(program: str, order: int, dims: int, operator: str, coupling: float) -> str:
    field, fermions = OPERATORS[operator]
    source: Settings = {
        "lattice": {"size": SIZES[dims]}, "time": {"end": 400, "order": order},
        "scalar": {"field": field, "potential": {"mu2": -0.25, "lambda": 3},
                   "initial": [{"type": "homogeneous", "value": "vev"},
                               {"type": "wave", "mode": [1] * dims, "value": 0.1}]},
        "fermions": {"coupling": coupling, "ensemble": {"pairs": 8}, **fermions},
        "output": {"series_every": 10, "oscillon_count": False}}

    def heat(step: float) -> tuple[float, bool]:
        """The scalar's late energy above its vacuum, and whether the step drew a warning."""
        outcome = run(program, source, step, "series/energy_scalar")
        energy = math.inf if outcome.values is None else np.mean(outcome.values[-10:]) + 1 / 32
        return float(energy), "time.step" in outcome.messages

    refusal = re.search(r"limit is (\S+)\. ", run(program, source, 10, "").messages)
    assert refusal
    limit = float(refusal[1])
    reference, _ = heat(0.2 * limit)
    found: dict[str, float] = {}
    for step in FRACTIONS * limit:
        energy, is_warned = heat(step)
        for name, happens in [("warned", is_warned), ("heats", energy > 2.5 * reference),
                              ("blows up", energy > 1000 * reference)]:
            if happens:
                found.setdefault(name, step)
        if "blows up" in found:
            break
    steps = (f"{found[name]:.2f}" if name in found else "–"
             for name in ("warned", "heats", "blows up"))
    return f"| {order} | {dims}+1 {operator} | {coupling} | {limit:.2f} | {' | '.join(steps)} |"


def phase(program: str, order: int, frequency: float) -> str:
    """The fermions' mass goes from 4 through zero and back, in one period of the scalar."""
    period = 2 * math.pi / frequency
    source: Settings = {
        "lattice": {"size": [32]}, "time": {"end": period, "order": order},
        "scalar": {"potential": {"mu2": frequency**2},
                   "initial": [{"type": "homogeneous", "value": 4}]},
        "fermions": {"coupling": 1, "back_reaction": False, "ensemble": {"sampling": "modes"}},
        "output": {"series_every": 0, "spectra_every": period}}
    exact, *others = (
        np.asarray(run(program, source, period / round(4 * period / turn),
                       "spectra/fermion_occupation").values)[-1]
        for turn in (0.03, 0.2, 0.3, 0.4, 0.5, 0.6, 1))
    errors = (f"{np.max(np.abs(numbers - exact)):.3f}" for numbers in others)
    return f"| {order} | {4 / frequency:g} | {' | '.join(errors)} |"


def kink_distance(program: str, mass: float) -> float:
    """How far kinks of this mass get at half the speed of light, over the continuum's 50 sites."""
    source: Settings = {
        "lattice": {"size": [600]}, "time": {"end": 100}, "output": {"series_every": 100},
        "scalar": {"potential": {"mu2": -mass**2 / 2, "lambda": 3 * mass**2},
                   "initial": [{"type": "walls", "velocities": [0.5, -0.5]}]}}
    means = np.asarray(run(program, source, 0.05, "series/phi_mean").values)
    return float(abs(means[-1] - means[0]) * 600 / 4 / 50)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build/diracsea"))
    program = parser.parse_args().program
    for order in (2, 4):
        for frequency in (0.04, 0.4):
            print(phase(program, order, frequency), flush=True)
    for mass in (0.5, 1, 1.25, 1.5, 2, 3):
        print(f"kinks of mass {mass} get {kink_distance(program, mass):.0%} of the way", flush=True)
    for order in (2, 4):
        for dims in SIZES:
            for operator in OPERATORS if dims == 2 else ("staggered", "Wilson"):
                for coupling in (0.25, 1.5):
                    print(stability(program, order, dims, operator, coupling), flush=True)


if __name__ == "__main__":
    main()
