#!/usr/bin/env python3
"""Times diracsea beside the paper's loop and a streaming update, and prints the ratios.

Each ratio is taken between runs that follow each other, and the median over the rounds is
shown, because the speed of a shared machine drifts. Build with `--target benchmark` first.
"""

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
STEP = 0.1
Figures = dict[str, float]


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

    @property
    def name(self) -> str:
        fermions = f"{self.pairs} pairs" if self.pairs else "classical"
        words = ["x".join(map(str, self.size)), fermions, self.field, self.discretisation]
        return ", ".join(word for word in words if word not in ("real", "naive"))

    @property
    def bytes(self) -> int:
        """What a step must move: the spinors, or the scalar and its velocity in a classical run."""
        sites = math.prod(self.size)
        if not self.pairs:
            return 16 * sites
        components = 4 if len(self.size) + (self.field == "complex") > 2 else 2
        halves = 2 if self.discretisation == "wilson" else 1
        return sites * self.pairs * components * halves * (32 if self.precision == "double" else 16)

    def text(self) -> str:
        mode = [1] * len(self.size)
        return f"""
lattice: {{size: {list(self.size)}}}
time: {{end: {self.steps * STEP:g}, step: {STEP}}}
scalar:
  field: {self.field}
  potential: {self.potential}
  initial: [{{type: homogeneous, value: 0.7}}, {{type: wave, mode: {mode}, value: 0.5}}]
fermions:
  coupling: {0.25 if self.pairs else 0}
  precision: {self.precision}
  discretisation: {self.discretisation}
  ensemble: {{pairs: {self.pairs or 1}}}
parallel: {self.parallel}
output: {{series_every: 0}}
checkpoint: {{at_end: false}}
"""


@dataclass(frozen=True)
class Log:
    """What a run of the product printed, and its peak memory."""

    text: str
    peak_bytes: int

    def number(self, pattern: str) -> float:
        found = re.search(pattern + r"\s+([-+.\de]+)", self.text, re.MULTILINE)
        if found is None:
            raise SystemExit(f"benchmark: no `{pattern}` in:\n{self.text}")
        return float(found[1])

    @property
    def step_seconds(self) -> float:
        return self.number("time loop:") * STEP

    def seconds(self, task: str) -> float:
        return self.number(f"^  {task}")


class Programs:
    def __init__(self, build: Path, scratch: Path) -> None:
        self.build = build
        self.scratch = scratch
        self.started = 0

    def start(self, text: str, launcher: Sequence[str] = (),
              flags: Sequence[str] = ()) -> Callable[[], Log]:
        """Starts the product, and returns the function that waits for it."""
        self.started += 1
        source = self.scratch / f"{self.started}.yaml"
        source.write_text(text)
        command = [*launcher, str(self.build / "diracsea"), "run", str(source), *flags,
                   "-o", str(source.with_suffix(""))]
        with open(source.with_suffix(".log"), "w") as log:
            process = subprocess.Popen(command, stdout=log, stderr=subprocess.STDOUT)

        def wait() -> Log:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            printed = source.with_suffix(".log").read_text()
            if process.returncode:
                raise SystemExit(f"benchmark: {' '.join(command)} failed:\n{printed}")
            return Log(printed, usage.ru_maxrss * 1024)

        return wait

    def product(self, case: Case) -> Log:
        return self.start(case.text())()

    def yardstick(self, name: str, *arguments: int) -> float:
        command = [str(self.build / "tools" / "benchmark" / name), *map(str, arguments)]
        return float(subprocess.run(command, check=True, capture_output=True).stdout)

    def stream(self, size: int) -> float:
        return self.yardstick("stream", size, max(3, int(4e9 / size)))


def against_the_paper(programs: Programs) -> Iterator[tuple[str, Figures]]:
    for case in (Case((128, 128), 20, 1000), Case((1024, 1024), 20, 15),
                 Case((64, 64, 64), 16, 30)):
        paper = programs.yardstick("paper_loop", len(case.size), case.size[0], case.pairs,
                                   case.steps // 4)
        for precision in ("double", "single"):
            variant = replace(case, precision=precision)
            step = programs.product(variant).step_seconds
            yield f"{case.name}, {precision}", {
                "ms a step": 1e3 * step,
                "x the paper's loop": paper * STEP / step,
                "% of streaming": 100 * programs.stream(variant.bytes) / step,
            }


def other_operators(programs: Programs) -> Iterator[tuple[str, Figures]]:
    for size in ((512, 512), (64, 64, 64)):
        for field, discretisation in (("complex", "naive"), ("real", "wilson"),
                                      ("complex", "wilson")):
            for precision in ("double", "single"):
                case = Case(size, 12, 15, precision, field, discretisation)
                log = programs.product(case)
                limit = programs.stream(case.bytes)
                yield f"{case.name}, {precision}", {
                    "ms a step": 1e3 * log.step_seconds,
                    "% of streaming": 100 * limit / log.step_seconds,
                    "% for the kernel alone": 100 * limit * case.steps / log.seconds("kernel"),
                }


def classical(programs: Programs) -> Iterator[tuple[str, Figures]]:
    case = Case((128, 128, 128), 0, 400)
    large = 1 << 30
    rate = 2 * large / programs.stream(large)
    step = programs.product(case).step_seconds
    yield case.name, {
        "million sites a second": case.bytes / 16e6 / step,
        "GB/s of large streaming": rate / 1e9,
        "% of that": 100 * 2 * case.bytes / step / rate,
    }


def formulas(programs: Programs) -> Iterator[tuple[str, Figures]]:
    for case in (Case((128, 128), 20, 600), Case((128, 128, 128), 0, 300)):
        for name, formula in (("cosine", "0.5*(1 - cos(phi))"), ("plateau", "0.25*tanh(phi)^2")):
            quartic = programs.product(case).step_seconds
            potential = f"{{type: expression, formula: {json.dumps(formula)}}}"
            step = programs.product(replace(case, potential=potential)).step_seconds
            yield f"{case.name}, {name}", {"% of the quartic's time": 100 * step / quartic}


def two_ranks(programs: Programs) -> Iterator[tuple[str, Figures]]:
    whole = Case((256, 256), 20, 400)
    cores = sorted(os.sched_getaffinity(0))[:2]
    for split, parallel, half in (
        ("domain", "{domain: [2, 1]}", replace(whole, size=(128, 256))),
        ("ensemble", "{ensemble: 2}", replace(whole, pairs=10)),
    ):
        apart = [programs.start(half.text(), ["taskset", "-c", str(core)]) for core in cores]
        slower = max(wait().step_seconds for wait in apart)
        log = programs.start(replace(whole, parallel=parallel).text(), ["mpirun", "-n", "2"])()
        in_mpi = log.seconds("halos") + log.seconds("reduction")
        yield f"{whole.name}, split by {split}", {
            "ms a step": 1e3 * log.step_seconds,
            "ms of them in MPI": 1e3 * in_mpi / whole.steps,
            "% of two runs apart": 100 * slower / log.step_seconds,
        }


def main_job(programs: Programs) -> Iterator[tuple[str, Figures]]:
    gas = (ROOT / "input" / "oscillon-gas.yaml").read_text()
    log = programs.start(gas)()
    # The FFT serves the spectra too, so a run without them shows the set-up's share.
    start = programs.start(gas, flags=["--set", "time.end=0", "--set", "output.spectra_every=0"])()
    total = log.seconds("total")
    overhead = start.seconds("FFT") + sum(map(log.seconds, ("set-up", "series", "other")))
    yield "oscillon gas", {
        "seconds": total,
        "% set-up, series and progress": 100 * overhead / total,
    }


def growth(programs: Programs) -> Iterator[tuple[str, Figures]]:
    for case in (Case((128, 128), 20, 1000), Case((128, 128), 200, 100), Case((404, 404), 20, 100),
                 Case((1280, 1280), 20, 10), Case((1280, 1280), 20, 10, "single"),
                 Case((128, 128, 128), 16, 4)):
        log = programs.product(case)
        yield f"{case.name}, {case.precision}", {
            "ms a step and GB of spinors": 1e12 * log.step_seconds / case.bytes,
            "peak memory over spinors": log.peak_bytes / case.bytes,
        }


PARTS = {part.__name__.replace("_", "-"): part for part in (
    against_the_paper, other_operators, classical, formulas, two_ranks, main_job, growth)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part is named {', '.join(sorted(unknown))}")
    for part in options.parts or PARTS:
        rounds: dict[str, list[Figures]] = {}
        with tempfile.TemporaryDirectory() as scratch:
            programs = Programs(options.build.resolve(), Path(scratch))
            for _ in range(options.rounds):
                for name, figures in PARTS[part](programs):
                    rounds.setdefault(name, []).append(figures)
        columns = list(next(iter(rounds.values()))[0])
        print(f"{part:<48}" + "".join(f"  {column}" for column in columns))
        for name, found in rounds.items():
            medians = [statistics.median(each[column] for each in found) for column in columns]
            cells = (f"  {value:{len(column)}.3g}" for column, value in zip(columns, medians))
            print(f"  {name:<46}" + "".join(cells), flush=True)


if __name__ == "__main__":
    main()
