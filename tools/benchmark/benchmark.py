#!/usr/bin/env python3
"""Times diracsea beside the paper's loop and a streaming update, and prints the ratios.

Each ratio is taken between runs that follow each other, and the median over the rounds is
shown, because the speed of a shared machine drifts. Build with `--target benchmark` first.
"""

import argparse
import json
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from cosmology import cosmology
from gauge_models import charged, gauge
from harness import ROOT, Case, Figures, Programs, Rows

GAS = Case((128, 128), 20, 800)


def against_the_paper(programs: Programs) -> Rows:
    for double, targets in ((GAS, (30, 55)), (Case((1024, 1024), 20, 12), (25, 48)),
                            (Case((64, 64, 64), 16, 24), (32, 60))):
        for precision, target in zip(("double", "single"), targets):
            case = replace(double, precision=precision, rows_every=4)
            if not programs.wants(case.name):
                continue
            paper = programs.paper(double)
            log = programs.product(case)
            step = log.unit_seconds * case.step
            check = programs.check(case)
            yield case.name, {
                "ms a step": 1e3 * step,
                "x the paper": paper / log.unit_seconds,
                "target": target,
                "error of phi": check.error,
                "% of streaming": 100 * programs.stream(case.bytes) / step,
                "steps a row": log.seconds("series") / (case.steps / case.rows_every + 1) / step,
                "steps to set up": (log.seconds("set-up") + log.seconds("FFT")) / step,
                "memory/spinors": check.peak_bytes / case.bytes,
            }


def main_job(programs: Programs) -> Rows:
    """From launch to exit, against the paper's bare loop."""
    if not programs.wants("oscillon gas"):
        return
    text = (ROOT / "input" / "oscillon-gas.yaml").read_text()
    paper = programs.paper(GAS) * GAS.steps * GAS.step
    launch = time.perf_counter()
    log = programs.start(text)()
    seconds = time.perf_counter() - launch
    yield "oscillon gas", {
        "seconds": seconds,
        "x the paper": paper / seconds,
        "target": 16,
        "% in steps": 100 * log.unit_seconds * GAS.steps * GAS.step / seconds,
        "% in the series": 100 * log.seconds("series") / seconds,
        "error of phi at t = 50": programs.check_input(text, GAS.step, 50).error,
    }


def wilson(programs: Programs) -> Rows:
    """Its targets are ratios to release 2, so give that as the other program."""
    for field, speed, memory in (("real", 2.5, 0.55), ("complex", 1.5, 1)):
        case = Case((64, 64, 64), 12, 15, field=field, discretisation="wilson")
        if not programs.wants(case.name):
            continue
        log = programs.product(case)
        step = log.unit_seconds * case.step
        yield case.name, {
            "ms a step": 1e3 * step,
            "% of streaming": 100 * programs.stream(case.bytes) / step,
            "peak MB": log.peak_bytes / 1e6,
            "error of phi": programs.check(case).error,
            "target for speed": speed,
            "for memory": memory,
        }


def expansion(programs: Programs) -> Rows:
    """On the cosmic clock, whose conformal step changes, so that the sea's tables do too."""
    for plain in (GAS, replace(GAS, precision="single"), Case((64, 64, 64), 16, 24)):
        if not programs.wants(plain.name):
            continue
        flat = replace(plain, potential="{type: quartic, mu2: 0.25, lambda: 3}")
        case = replace(flat, gravity="{expansion: friedmann, planck_mass: 100}")
        before, unit = (programs.product(each).unit_seconds for each in (flat, case))
        yield case.name, {
            "ms a step": 1e3 * unit * case.step,
            "% added": 100 * (unit / before - 1),
            "at most": 10,
            "error of phi": programs.check(case).error,
        }


def classical(programs: Programs) -> Rows:
    case = Case((128, 128, 128), 0, 300, rows_every=10)
    if not programs.wants(case.name):
        return
    large = 1 << 30
    rate = 2 * large / programs.stream(large)
    log = programs.product(case)
    step = log.unit_seconds * case.step
    yield case.name, {
        "ms a step": 1e3 * step,
        "million sites a second": case.bytes / 16e6 / step,
        "error of phi": programs.check(case).error,
        "GB/s of large streaming": rate / 1e9,
        "% of that": 100 * 2 * case.bytes / step / rate,
        "steps a row": log.seconds("series") / (case.steps / case.rows_every + 1) / step,
        "at most": 5,
    }


def two_ranks(programs: Programs) -> Rows:
    whole = Case((256, 256), 20, 200)
    cores = sorted(os.sched_getaffinity(0))[:2]
    for split, parallel, half in (
        ("domain", "{domain: [2, 1]}", replace(whole, size=(128, 256))),
        ("ensemble", "{ensemble: 2}", replace(whole, pairs=10)),
    ):
        name = f"{whole.name}, {split}"
        if not programs.wants(name):
            continue
        apart = [programs.start(half.text(), ["taskset", "-c", str(core)]) for core in cores]
        slower = max(wait().unit_seconds for wait in apart)
        log = programs.start(replace(whole, parallel=parallel).text(), ["mpirun", "-n", "2"])()
        in_mpi = log.seconds("halos") + log.seconds("reduction")
        yield name, {
            "ms a step": 1e3 * log.unit_seconds * whole.step,
            "ms of them in MPI": 1e3 * in_mpi / whole.steps,
            "% of two runs apart": 100 * slower / log.unit_seconds,
            "target": 90,
            "error of phi": programs.check(whole).error,
        }


def other_operators(programs: Programs) -> Rows:
    for size in ((512, 512), (64, 64, 64)):
        for field, discretisation in (("complex", "naive"), ("real", "wilson"),
                                      ("complex", "wilson")):
            for precision in ("double", "single"):
                case = Case(size, 12, 15, precision, field, discretisation)
                if not programs.wants(case.name):
                    continue
                log = programs.product(case)
                step = log.unit_seconds * case.step
                limit = programs.stream(case.bytes)
                yield case.name, {
                    "ms a step": 1e3 * step,
                    "error of phi": programs.check(case).error,
                    "% of streaming": 100 * limit / step,
                    "% for the kernel alone": 100 * limit * case.steps / log.seconds("kernel"),
                }


def formulas(programs: Programs) -> Rows:
    for quartic in (GAS, Case((128, 128, 128), 0, 300)):
        for kind, formula in (("cosine", "0.5*(1 - cos(phi))"), ("plateau", "0.25*tanh(phi)^2")):
            name = f"{quartic.name}, {kind}"
            if not programs.wants(name):
                continue
            potential = f"{{type: expression, formula: {json.dumps(formula)}}}"
            case = replace(quartic, potential=potential)
            before, unit = (programs.product(each).unit_seconds for each in (quartic, case))
            yield name, {"% of the quartic's time": 100 * unit / before,
                         "error of phi": programs.check(case).error}


def by_name(*parts: Callable[[Programs], Rows]) -> dict[str, Callable[[Programs], Rows]]:
    return {part.__name__.replace("_", "-"): part for part in parts}


PARTS = by_name(against_the_paper, main_job, wilson, expansion, classical, cosmology, gauge,
                charged, two_ranks)
ON_REQUEST = by_name(other_operators, formulas)  # these have no targets


def side_by_side(own: Rows, other: Rows) -> Rows:
    """Takes each case from both programs in turn, and adds the ratios between them."""
    for (name, ours), (_, theirs) in zip(own, other):
        ratios = {"x as fast": theirs[time] / ours[time]
                  for time in ("ms a step", "seconds") if time in ours}
        if "peak MB" in ours:
            ratios["x the memory"] = ours["peak MB"] / theirs["peak MB"]
        yield name, ours | ratios
        yield f"{name} (other)", theirs | dict.fromkeys(ratios, 1.0)


def measure(part: Callable[[Programs], Rows],
            options: argparse.Namespace) -> dict[str, list[Figures]]:
    """The figures of each case, from all rounds."""
    build = options.build.resolve()
    paths = [build / "diracsea", *([options.other.resolve()] if options.other else [])]
    rounds: dict[str, list[Figures]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        programs = [Programs(path, build, Path(tempfile.mkdtemp(dir=scratch)), options.case,
                             options.speed_only) for path in paths]
        for _ in range(options.rounds):
            yardsticks: dict[tuple[str, ...], float] = {}
            for each in programs:
                each.measured = yardsticks
            rows = [part(each) for each in programs]
            for name, figures in side_by_side(*rows) if options.other else rows[0]:
                rounds.setdefault(name, []).append(figures)
    return rounds


def print_medians(part: str, rounds: dict[str, list[Figures]]) -> None:
    columns: list[str] = []
    for name, found in rounds.items():
        if columns != list(found[0]):
            columns = list(found[0])
            print(f"{part:<52}" + "".join(f"  {column}" for column in columns))
        medians = [statistics.median(each[column] for each in found) for column in columns]
        cells = (f"  {value:{len(column)}.3g}" for column, value in zip(columns, medians))
        print(f"  {name:<50}" + "".join(cells), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}, which are the "
                        f"default, and {', '.join(ON_REQUEST)}")
    parser.add_argument("--case", action="append", default=[], metavar="WORD",
                        help="only the cases whose name has this entry, such as 128x128 or single")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--other", type=Path, metavar="PROGRAM",
                        help="another diracsea, such as an older release, to time side by side")
    parser.add_argument("--speed-only", action="store_true",
                        help="leave out the runs that find the error of phi, which take longest")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if options.other and not os.access(options.other, os.X_OK):
        parser.error(f"--other: {options.other} is no program")
    known = PARTS | ON_REQUEST
    if unknown := set(options.parts) - set(known):
        parser.error(f"no part is named {', '.join(sorted(unknown))}")
    has_run = False
    for part in options.parts or PARTS:
        rounds = measure(known[part], options)
        print_medians(part, rounds)
        has_run |= bool(rounds)
    if not has_run:
        parser.error(f"no case has {' and '.join(options.case)} in its name")


if __name__ == "__main__":
    main()
