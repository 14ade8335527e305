"""The ``diracsea-plot`` command."""

import argparse
import math
import os
import re
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Any, Sequence

from .export import field_sheets, result_sheets, track_sheets, write_csv
from .plot.against import against
from .plot.animate import animate
from .plot.compare import compare
from .plot.single import alone, named_panels, single, volume
from .plot.summary import summary
from .plot.tracks import plot_tracks
from .plot.view import AXIS_NAMES, View
from .run import DataError, Run
from .scan import Scan, load

PICTURE_FORMATS = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")


def _slice(text: str) -> tuple[int, int | None]:
    match = re.fullmatch(r"([xyz])(?:=(\d+))?", text.lower())
    if not match:
        raise argparse.ArgumentTypeError(f"'{text}' is not a slice: write x, y or z, or like z=12")
    return AXIS_NAMES.index(match[1]), int(match[2]) if match[2] else None


def _length(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a length: write a positive number")


def _number(text: str) -> float:
    try:
        if math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number")


def _times(text: str) -> tuple[float, float]:
    try:
        times = [float(part) for part in text.split(":", 1)]
        if times[0] <= times[-1]:
            return times[0], times[-1]
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a time like 50, or a range like 50:100")


def _print(text: str) -> bool:
    """Writes to standard output, and returns whether that worked."""
    try:
        print(text, end="", flush=True)
    except OSError as error:
        print(f"diracsea-plot: cannot write to standard output: {error.strerror}", file=sys.stderr)
        # Python would try the unwritten text again as it exits, and fail with a status of its own.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return False
    return True


class _Parser(argparse.ArgumentParser):
    """argparse itself ignores a failure to write its help."""

    def print_help(self, file: Any = None) -> None:
        if not _print(self.format_help()):
            self.exit(1)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="diracsea-plot",
        description="Draw a one-page summary of a run, or compare the points of a scan or several "
                    "folders. The runs need not have finished.")
    parser.add_argument("directories", metavar="DIR", type=Path, nargs="+",
                        help="a folder that 'diracsea run' wrote")
    parser.add_argument("-o", "--output", type=Path, metavar="PATH",
                        help="where to write; by default summary.png, comparison.png, "
                             "against.png, tracks.png, animation.gif, csv/ and so on, in the "
                             "first DIR")
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--show", metavar="NAME", nargs="+", default=[],
                      help="draw only these series or spectra, such as phi_mean")
    task.add_argument("--panel", metavar="NAME",
                      help="draw one panel, field, series or spectrum as a figure for a slide; "
                           "'all' writes every panel of the summary into panels/")
    task.add_argument("--animate", action="store_true", help="make a film of the snapshots")
    task.add_argument("--csv", action="store_true",
                      help="export every table; or the snapshots' --field; or the --tracks")
    parser.add_argument("--tracks", action="store_true",
                        help="follow each oscillon, and draw its path, energy and lifetime")
    parser.add_argument("--against", metavar="KEY",
                        help="draw one number for each name of --show against this scanned key")
    parser.add_argument("--at", type=_times, metavar="TIME[:TIME]",
                        help="the snapshot for --panel and --3d, or the time at which --against "
                             "takes its numbers, where a range gives the mean; by default the end")
    parser.add_argument("--field", metavar="NAME",
                        help="the snapshots' field to draw; by default phi, or modulus for a "
                             "complex scalar, and energy_scalar in 3+1")
    cut = parser.add_mutually_exclusive_group()
    cut.add_argument("--slice", type=_slice, default=(None, None), metavar="AXIS[=SITE]",
                     help="the plane to draw in 3+1, such as x=12; by default one through the "
                          "peak of the energy density")
    cut.add_argument("--profile", type=str.lower, choices=list(AXIS_NAMES), metavar="AXIS",
                     help="draw the fields along x, y or z, averaged over the other axes")
    cut.add_argument("--3d", dest="in_3d", action="store_true",
                     help="draw the strings or walls in the whole box, or a surface of --field")
    parser.add_argument("--level", type=_number, metavar="VALUE",
                        help="the field's value on the surface of --3d; by default the middle of "
                             "its range")
    parser.add_argument("--smooth", type=_length, default=0, metavar="LENGTH",
                        help="average the maps with a Gaussian of this width, in the input's units")
    return parser


def _load(directory: Path) -> Run | Scan:
    """Prints warnings as the command's own, without Python's source lines."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        source = load(directory)
    for warning in caught:
        print(f"diracsea-plot: warning: {warning.message}", file=sys.stderr)
    return source


def _check_use(options: argparse.Namespace) -> None:
    if len(options.directories) > 1 and (options.csv or options.animate or options.tracks
                                         or options.against):
        raise DataError("--csv, --animate, --tracks and --against take one folder at a time")
    if options.against and not (options.show or options.panel):
        raise DataError("--against needs --show with the numbers to draw, such as phi_variance")
    if options.at and not options.against and (options.animate
                                               or not (options.panel or options.in_3d)):
        raise DataError("--at is the time for --against, or for one picture of --panel or --3d")
    if options.at and options.panel == "all":
        raise DataError("--at needs the name of one field after --panel")
    if options.level is not None and not options.in_3d:
        raise DataError("--level is the field's value on the surface that --3d draws")
    if options.in_3d and (options.show or options.panel or options.csv or options.tracks):
        raise DataError("--3d stands alone, or with --animate")
    if options.profile and (options.show or options.against or options.tracks):
        raise DataError("--profile is for snapshots, and so not for --show, --against or --tracks")
    if len(options.directories) > 1 and (options.in_3d or options.profile
                                         or options.panel == "all"):
        raise DataError("--3d, --profile and --panel all take one folder at a time")
    if options.tracks and (options.show or options.animate or options.panel):
        raise DataError("--tracks stands alone, or with --csv")


def _one_run(source: Run | Scan, verb: str) -> Run:
    if isinstance(source, Scan):
        raise DataError(f"{source.directory} is a scan: {verb} one of its points, such as "
                        f"{source.directory / 'point-0000'}")
    return source


def _file_name(panel: str) -> str:
    return re.sub(r"[^\w-]", "-", panel) + ".png"


def _write_panels(run: Run, view: View, output: Path | None) -> list[Path]:
    """`output` is a folder. With an ending such as .pdf, it also chooses the format."""
    folder, ending = output or run.directory / "panels", ".png"
    if folder.suffix.lower() in PICTURE_FORMATS:
        folder, ending = folder.with_suffix(""), folder.suffix
    figures = {folder / Path(_file_name(name)).with_suffix(ending): panel
               for name, panel in named_panels(run, view).items()}
    folder.mkdir(parents=True, exist_ok=True)
    for path, panel in figures.items():
        alone(panel).savefig(path, bbox_inches="tight")
    return list(figures)


def _picture(options: argparse.Namespace, sources: list[Run | Scan], view: View) -> tuple[str, Any]:
    """The figure, with its default name."""
    first = sources[0]
    if options.tracks:
        return "tracks.png", plot_tracks(_one_run(first, "follow"))
    if options.against:
        if isinstance(first, Run):
            raise DataError(f"{first.directory} is a single run, and --against needs a scan")
        return "against.png", against(first, options.against, options.show or [options.panel], None,
                                      options.at, for_slide=bool(options.panel))
    if options.in_3d:
        return "3d.png", volume(_one_run(first, "draw"), view, options.at, options.level)
    if options.profile:
        first = _one_run(first, "draw")
    if options.panel:
        if len(sources) == 1 and isinstance(first, Run):
            return _file_name(options.panel), single(first, options.panel, view, options.at)
        if options.at:
            raise DataError("--at chooses a snapshot, and so needs a single run")
        return _file_name(options.panel), compare(sources, [options.panel], for_slide=True)
    if options.profile and isinstance(first, Run):
        return "profiles.png", summary(first, view)
    if len(sources) > 1 or options.show:
        return "comparison.png", compare(sources, options.show)
    return "summary.png", summary(first, view) if isinstance(first, Run) else compare(sources)


def _act(options: argparse.Namespace) -> list[Path]:
    _check_use(options)
    sources = [_load(directory) for directory in options.directories]
    first = sources[0]
    axis, site = options.slice
    view = View(options.field, axis, site, options.smooth,
                AXIS_NAMES.index(options.profile) if options.profile else None)
    output: Path | None = options.output
    if options.csv:
        folder = output or first.directory / "csv"
        if (view.field or options.profile) and not options.tracks:
            written = write_csv(first, folder, partial(field_sheets, view))
        else:
            written = write_csv(first, folder, track_sheets if options.tracks else result_sheets)
        if not written:
            missing = "oscillons" if options.tracks else "series or spectra"
            raise DataError(f"{first.directory} has no "
                            + (missing if first.finished else "results yet"))
        return written
    if options.animate:
        run = _one_run(first, "animate")
        output = output or first.directory / "animation.gif"
        output.parent.mkdir(parents=True, exist_ok=True)
        animate(run, output, view, options.in_3d, options.level)
        return [output]
    if options.panel == "all" and not options.against:
        return _write_panels(_one_run(first, "draw"), view, output)
    if output and output.suffix.lower() not in PICTURE_FORMATS:
        raise DataError(f"cannot write a picture called {output}: end its name in one of "
                        + ", ".join(PICTURE_FORMATS))
    name, figure = _picture(options, sources, view)
    output = output or first.directory / name
    output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(output, bbox_inches="tight" if options.panel or options.in_3d else None)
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
    report = "".join(f"wrote {path}\n" for path in written)
    return 0 if _print(report.encode(errors="replace").decode()) else 1
