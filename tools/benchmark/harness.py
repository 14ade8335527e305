"""What the benchmark's parts share: inputs, running the programs, and reading their logs."""

import math
import os
import re
import shutil
import subprocess
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
ERROR_TIME = 10  # when a case's field is compared with that of half the step
Figures = dict[str, float]
Rows = Iterator[tuple[str, Figures]]
Field = NDArray[np.float64]


@dataclass(frozen=True)
class Case:
    size: tuple[int, ...]
    pairs: int  # 0 is a classical run
    steps: int
    precision: str = "double"
    field: str = "real"
    discretisation: str = "naive"
    potential: str = "{type: quartic, mu2: -0.25, lambda: 3}"
    parallel: str = "{}"
    gravity: str = "{}"
    rows_every: int = 0  # steps between two rows of the series

    @property
    def name(self) -> str:
        fermions = [f"{self.pairs} pairs", self.precision] if self.pairs else ["classical"]
        words = ["x".join(map(str, self.size)), *fermions, self.field, self.discretisation]
        return ", ".join(word for word in words if word not in ("real", "naive"))

    @property
    def step(self) -> float:
        """A classical run has no substeps, and Wilson levels reach higher."""
        if not self.pairs:
            return 0.1
        return 0.2 if self.discretisation == "wilson" else 0.5

    @property
    def bytes(self) -> int:
        """What a step must move: the spinors, or the scalar and its velocity in a classical run."""
        sites = math.prod(self.size)
        if not self.pairs:
            return 16 * sites
        components = 4 if len(self.size) + (self.field == "complex") > 2 else 2
        is_packed = (self.field == "complex") == (len(self.size) == 2)
        fields = 2 if self.discretisation == "wilson" and not is_packed else 1
        return sites * self.pairs * components * fields * (32 if self.precision == "double" else 16)

    def text(self) -> str:
        mode = [max(size // 16, 1) for size in self.size]
        return f"""
lattice: {{size: {list(self.size)}}}
time: {{end: {self.steps * self.step:g}, step: {self.step}}}
scalar:
  field: {self.field}
  potential: {self.potential}
  initial: [{{type: homogeneous, value: 0.7}}, {{type: wave, mode: {mode}, value: 0.2}}]
fermions:
  coupling: {0.25 if self.pairs else 0}
  precision: {self.precision}
  discretisation: {self.discretisation}
  ensemble: {{pairs: {self.pairs or 1}}}
gravity: {self.gravity}
parallel: {self.parallel}
output: {{series_every: {self.rows_every * self.step:g}, spectra_every: 0}}
checkpoint: {{at_end: false}}
"""


@dataclass(frozen=True)
class Log:
    """What a run of the product printed, its peak memory, and where its outputs are."""

    text: str
    peak_bytes: int
    folder: Path

    def number(self, pattern: str) -> float:
        found = re.search(pattern + r"\s+([-+.\de]+)", self.text, re.MULTILINE)
        if found is None:
            raise SystemExit(f"benchmark: no `{pattern}` in:\n{self.text}")
        return float(found[1])

    @property
    def unit_seconds(self) -> float:
        """What the steps take for each unit of simulated time."""
        return self.number("time loop:")

    def seconds(self, task: str) -> float:
        return self.number(f"^  {task}")

    def take_last_phi(self) -> Field:
        """Reads the last snapshot, and frees the disk."""
        with h5py.File(max(self.folder.glob("snapshots/*[0-9].h5")), "r") as file:
            phi = np.array([file[name] for name in ("phi", "phi_imag") if name in file])
        shutil.rmtree(self.folder)
        return phi


@dataclass(frozen=True)
class Check:
    """What a run with every output shows."""

    error: float  # the rms error that the step and the precision leave in phi
    peak_bytes: float


def flags_for(settings: Mapping[str, object]) -> list[str]:
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


class Programs:
    """Runs one diracsea, and the yardsticks of a build folder."""

    def __init__(self, program: Path, build: Path, scratch: Path, words: Sequence[str] = (),
                 skips_checks: bool = False) -> None:
        self.program = program
        self.build = build
        self.skips_checks = skips_checks
        self.scratch = scratch
        self.words = words
        self.started = 0
        self.finer: dict[str, Field] = {}
        self.checks: dict[str, Check] = {}
        self.measured: dict[tuple[str, ...], float] = {}  # the yardsticks of this round

    def wants(self, name: str) -> bool:
        """Whether the user chose the case of this name."""
        return all(word in name.split(", ") for word in self.words)

    def start(self, text: str, launcher: Sequence[str] = (),
              flags: Sequence[str] = ()) -> Callable[[], Log]:
        """Starts the product, and returns the function that waits for it."""
        self.started += 1
        source = self.scratch / f"{self.started}.yaml"
        source.write_text(text)
        command = [*launcher, str(self.program), "run", str(source), *flags,
                   "-o", str(source.with_suffix(""))]
        with open(source.with_suffix(".log"), "w") as log:
            process = subprocess.Popen(command, stdout=log, stderr=subprocess.STDOUT)

        def wait() -> Log:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            printed = source.with_suffix(".log").read_text()
            if process.returncode:
                raise SystemExit(f"benchmark: {' '.join(command)} failed:\n{printed}")
            return Log(printed, usage.ru_maxrss * 1024, source.with_suffix(""))

        return wait

    def product(self, case: Case) -> Log:
        return self.start(case.text())()

    def check(self, case: Case) -> Check:
        return self.check_input(replace(case, rows_every=0).text(), case.step, ERROR_TIME)

    def check_input(self, text: str, step: float, time: float) -> Check:
        """Compares phi with that of the same seed at half the step, in double precision. The error
        goes as the step squared, so it is 4/3 of the difference."""
        if self.skips_checks:
            return Check(math.nan, math.nan)
        if text not in self.checks:
            common = {"time.end": time, "output.snapshots_every": time, "checkpoint.at_end": False}
            log = self.start(text, flags=flags_for(common | {"output.spectra_every": time}))()
            exact = text.replace("precision: single", "precision: double")
            if exact not in self.finer:
                finer = common | {"time.step": step / 2, "output.spectra_every": 0}
                if "coupling: 0\n" not in text:
                    finer["time.substeps"] = math.ceil(5 * step)  # as many, of half the length
                self.finer[exact] = self.start(exact, flags=flags_for(finer))().take_last_phi()
            squares = np.sum((log.take_last_phi() - self.finer[exact]) ** 2, axis=0)
            self.checks[text] = Check(4 / 3 * math.sqrt(squares.mean()), log.peak_bytes)
        return self.checks[text]

    def yardstick(self, name: str, *arguments: int) -> float:
        command = (str(self.build / "tools" / "benchmark" / name), *map(str, arguments))
        if command not in self.measured:
            printed = subprocess.run(command, check=True, capture_output=True).stdout
            self.measured[command] = float(printed)
        return self.measured[command]

    def paper(self, case: Case) -> float:
        """What the paper's loop takes for each unit of simulated time."""
        steps = max(3, int(3e9 / case.bytes))
        return self.yardstick("paper_loop", len(case.size), case.size[0], case.pairs, steps)

    def stream(self, size: int) -> float:
        return self.yardstick("stream", size, max(3, int(4e9 / size)))
