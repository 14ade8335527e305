"""Runs the program for one figure, and keeps its picture and numbers."""

import io
import json
import math
import signal
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from PIL import Image

from diracsea import Estimate, Run, Scan
from diracsea.run import Array

ROOT = Path(__file__).resolve().parents[2]
COUPLING = "fermions.coupling"
PAIRS = "fermions.ensemble.pairs"
SAMPLING = "fermions.ensemble.sampling"

# Every axis is in the paper's lattice units.
TIME = "time t / a"
MOMENTUM = "momentum a k"

Settings: TypeAlias = dict[str, Any]

# Without fermions the scalar has no substeps, so the classical twin needs a short step of its own.
TWIN: Settings = {COUPLING: 0, "time.step": 0.1}


class ProgramFailed(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status if status > 0 else 1


@dataclass
class Study:
    name: str
    program: str
    launcher: list[str]
    runs: Path
    pictures: Path
    quick: bool
    numbers: dict[str, Any] = field(default_factory=dict)

    def _arguments(self, settings: Settings) -> list[str]:
        words = [str(ROOT / "input" / f"{self.name}.yaml")]
        for key, value in settings.items():
            words += ["--set", f"{key}={json.dumps(value)}"]
        return words

    def _launch(self, variant: str, settings: Settings | None, quick: Settings | None) -> Path:
        """Runs input/NAME.yaml with `settings`, and in quick mode with `quick` on top of them."""
        changes = {"checkpoint.at_end": False, **(settings or {}),
                   **(quick if quick and self.quick else {})}
        folder = self.runs / "-".join(filter(None, [self.name, variant]))
        log = folder.with_name(folder.name + ".log")
        self.runs.mkdir(parents=True, exist_ok=True)
        print(f"  running {folder}", flush=True)
        command = [*self.launcher, self.program, "run", *self._arguments(changes),
                   "-o", str(folder), "--resume"]
        with log.open("a") as file, subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=file, stderr=file) as process:
            try:
                status = process.wait()
            except KeyboardInterrupt:  # let it write its checkpoint
                process.send_signal(signal.SIGINT)
                process.wait()
                raise
        if status != 0:
            ending = "\n".join(log.read_text(errors="replace").splitlines()[-10:])
            raise ProgramFailed(status, f"the run stopped with status {status}. {log} ends:\n"
                                + ending)
        return folder

    def run(self, variant: str = "", settings: Settings | None = None,
            quick: Settings | None = None) -> Run:
        return Run(self._launch(variant, settings, quick))

    def scan(self, variant: str = "", settings: Settings | None = None,
             quick: Settings | None = None) -> Scan:
        return Scan(self._launch(variant, settings, quick))

    def table(self, settings: Settings, limit: float, points: int) -> Any:
        """The program's table of the potential and the counterterm, with its columns by name."""
        done = subprocess.run([self.program, "table", *self._arguments(settings), "--from",
                               str(-limit), "--to", str(limit), "--points", str(points)],
                              capture_output=True, text=True)
        if done.returncode != 0:
            raise ProgramFailed(done.returncode, done.stderr)
        return np.genfromtxt(io.StringIO(done.stdout), delimiter=",", names=True)

    def report(self, label: str, number: Estimate | float) -> None:
        estimate = number if isinstance(number, Estimate) else Estimate(float(number), math.nan)
        self.numbers[label] = [part if math.isfinite(part) else None
                               for part in (estimate.value, estimate.error)]
        print(f"  {label}: {estimate}", flush=True)

    def save(self, figure: Any) -> None:
        """Writes NAME.png, with a palette to keep it small, and the numbers in NAME.json."""
        for folder in (self.pictures, self.runs):
            folder.mkdir(parents=True, exist_ok=True)
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png")
        picture = Image.open(buffer).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
        picture.save(self.pictures / f"{self.name}.png", optimize=True)
        (self.runs / f"{self.name}.json").write_text(json.dumps(self.numbers, indent=2) + "\n")
        print(f"  wrote {self.pictures / self.name}.png", flush=True)


def first_zero(time: Array, values: Array) -> float:
    """When values that start positive first pass zero, by linear interpolation."""
    after = int(np.argmax(values < 0))
    return float(np.interp(0, values[[after, after - 1]], time[[after, after - 1]]))


def seeds(count: int) -> dict[str, int]:
    return {"from": 1, "to": count}
