"""The ``diracsea-plot`` command."""

import argparse
import re
import sys
import warnings
from pathlib import Path
from typing import Sequence

from .export import write_csv
from .plot.animate import animate
from .plot.compare import compare
from .plot.field import AXIS_NAMES, View
from .plot.summary import summary
from .run import DataError, Run
from .scan import Scan, load

PICTURE_FORMATS = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")


def _slice(text: str) -> tuple[int, int | None]:
    match = re.fullmatch(r"([xyz])(?:=(\d+))?", text.lower())
    if not match:
        raise argparse.ArgumentTypeError(f"'{text}' is not a slice: write x, y or z, or like z=12")
    return AXIS_NAMES.index(match[1]), int(match[2]) if match[2] else None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="diracsea-plot",
        description="Draw a one-page summary of a run, or compare the points of a scan or several "
                    "folders. The runs need not have finished.")
    parser.add_argument("directories", metavar="DIR", type=Path, nargs="+",
                        help="a folder that 'diracsea run' wrote")
    parser.add_argument("-o", "--output", type=Path, metavar="PATH",
                        help="where to write; by default summary.png, comparison.png, "
                             "animation.gif or csv/ in the first DIR")
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--show", metavar="NAME", nargs="+", default=[],
                      help="draw only these series or spectra, such as phi_mean")
    task.add_argument("--animate", action="store_true", help="make a film of the snapshots")
    task.add_argument("--csv", action="store_true",
                      help="export series, spectra and the oscillon catalogue")
    parser.add_argument("--field", metavar="NAME",
                        help="the snapshots' field to draw, such as energy_scalar; by default "
                             "phi, or modulus for a complex scalar")
    parser.add_argument("--slice", type=_slice, default=(2, None), metavar="AXIS[=SITE]",
                        help="the plane to draw in 3+1, such as x=12; by default the middle of z")
    return parser


def _load(directory: Path) -> Run | Scan:
    """Prints warnings as the command's own, without Python's source lines."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        source = load(directory)
    for warning in caught:
        print(f"diracsea-plot: warning: {warning.message}", file=sys.stderr)
    return source


def _act(options: argparse.Namespace) -> list[Path]:
    sources = [_load(directory) for directory in options.directories]
    first = sources[0]
    view = View(options.field, *options.slice)
    output: Path | None = options.output
    if (options.csv or options.animate) and len(sources) > 1:
        raise DataError("--csv and --animate take one folder at a time")
    if options.csv:
        written = write_csv(first, output or first.directory / "csv")
        if not written:
            raise DataError(f"{first.directory} has no "
                            + ("series or spectra" if first.finished else "results yet"))
        return written
    if options.animate:
        if isinstance(first, Scan):
            raise DataError(f"{first.directory} is a scan: animate one of its points, such as "
                            f"{first.directory / 'point-0000'}")
        output = output or first.directory / "animation.gif"
        output.parent.mkdir(parents=True, exist_ok=True)
        animate(first, output, view)
        return [output]
    standard = len(sources) == 1 and not options.show
    output = output or first.directory / ("summary.png" if standard else "comparison.png")
    if output.suffix.lower() not in PICTURE_FORMATS:
        raise DataError(f"cannot write a picture called {output}: end its name in one of "
                        + ", ".join(PICTURE_FORMATS))
    figure = (summary(first, view) if standard and isinstance(first, Run)
              else compare(sources, options.show))
    output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(output)
    return [output]


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0, or 2 for bad use or unreadable data, or 1 where the output cannot be written."""
    options = _parser().parse_args(arguments)
    try:
        written = _act(options)
    except DataError as error:
        print(f"diracsea-plot: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"diracsea-plot: {error}; -o chooses another place to write", file=sys.stderr)
        return 1
    for path in written:
        print("wrote", str(path).encode(errors="replace").decode())
    return 0
