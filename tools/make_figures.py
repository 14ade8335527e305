#!/usr/bin/python3
"""Runs the paper's experiments and the examples, draws their figures and prints their numbers.

Run again, it goes on from where it stopped.
"""

import argparse
import os
import shlex
import shutil
import sys
from pathlib import Path

from diracsea import DataError
from figures import (anomaly, anti_thermalisation, bubble_collision, cold_electroweak,
                     cosmolattice_lphi4, counterterm, damping, damping_3d, fermi_sphere,
                     hot_fermions, inflaton_oscillons, inflaton_preheating, kink_collision,
                     local_strings, oscillon_decay, oscillon_gas, oscillon_lifetime, preheating,
                     q_ball, schwinger_pairs, spinodal, string_breaking, string_network,
                     string_scaling, su2_quench, vortex_fermions, wall_axial_charge)
from figures.study import ROOT, ProgramFailed, Study

FIGURES = {module.__name__.split(".")[-1].replace("_", "-"): module.make
           for module in (counterterm, damping, damping_3d, hot_fermions, anti_thermalisation,
                          spinodal, oscillon_gas, oscillon_decay, kink_collision, string_network,
                          q_ball, preheating, cosmolattice_lphi4, inflaton_preheating,
                          inflaton_oscillons, string_scaling, bubble_collision, wall_axial_charge,
                          fermi_sphere, oscillon_lifetime, schwinger_pairs, string_breaking,
                          anomaly, su2_quench, vortex_fermions, local_strings, cold_electroweak)}

# An installed tree has no build/ and no docs/figures, and may be read-only.
IS_CHECKOUT = (ROOT / "CMakeLists.txt").exists()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"any of {', '.join(FIGURES)}; all by default")
    parser.add_argument("--quick", action="store_true", help="small lattices and few seeds")
    parser.add_argument("--runs", type=Path, metavar="DIR",
                        help="where the runs and numbers go; runs/full or runs/quick by default")
    parser.add_argument("--pictures", type=Path, metavar="DIR",
                        help="by default the folder of the runs; docs/figures for a full-size "
                             "run in a checkout")
    parser.add_argument("--launcher", default="", metavar="COMMAND", help="such as 'mpirun -n 8'")
    built = ROOT / "build/diracsea" if IS_CHECKOUT else "diracsea"
    parser.add_argument("--program", default=os.environ.get("DIRACSEA", built),
                        help="by default $DIRACSEA, or else the checkout's or the installed one")
    options = parser.parse_args()
    for name in options.names:
        if name not in FIGURES:
            parser.error(f"there is no figure '{name}': choose from {', '.join(FIGURES)}")
    launcher = shlex.split(options.launcher)
    for command in [options.program, *launcher[:1]]:
        if not shutil.which(command):
            parser.error(f"cannot run {command}: build or install it, or name another")
    runs = options.runs or (ROOT if IS_CHECKOUT else Path()) / "runs" / (
        "quick" if options.quick else "full")
    pictures = options.pictures or (
        ROOT / "docs/figures" if IS_CHECKOUT and not options.quick else runs)
    try:
        for name in options.names or FIGURES:
            print(f"{name}:", flush=True)
            study = Study(name, str(options.program), launcher, runs, pictures, options.quick)
            study.save(FIGURES[name](study))
    except (ProgramFailed, DataError, OSError) as error:
        print(f"make_figures: {error}", file=sys.stderr)
        return error.status if isinstance(error, ProgramFailed) else 1
    except KeyboardInterrupt:
        print("make_figures: interrupted; the same command goes on from here", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
