"""The summary's panels against time."""

from dataclasses import replace
from typing import Any, Iterator

import numpy as np
from numpy.typing import NDArray

from ..oscillons import FEWEST_SIGHTS, Track, track_oscillons
from ..quantities import (DRIFT, SCALAR_PARTS, change, curve, curve_names, dimensions, expands,
                          has_fermions, reference_energy, sector_energies)
from ..run import ROUND_OFF, Array, Run
from .contents import (defect_series, has_defects, has_oscillons, is_detail, label_in, lump_name,
                       scalar_names)
from .labels import label, plain, symbol, time_label
from .layout import Curves, Line, from_zero
from .style import COLOURS

TOTAL = {"color": "black", "linestyle": "--", "linewidth": 1}
TRACKS_SHOWN = 7
MANY_CYCLES, MEANS_SHOWN = 20, 40
MOST_REGIONS = 40_000  # a longer catalogue is that of a hot field, and slow to follow
_SECTORS = {"energy_fermion": "fermions"}


def spans_decades(values: Array, decades: float = 2) -> bool:
    """Whether values that are never negative call for a logarithmic axis."""
    positive = values[np.isfinite(values) & (values > 0)]
    return bool(positive.size and not (values < 0).any()
                and positive.max() > 10 ** decades * np.percentile(positive, 10))


def _cycle_edges(run: Run) -> NDArray[np.intp] | None:
    """Rows that part whole cycles of the kinetic energy, where those are too many to tell apart."""
    if not all(name in run.series for name in SCALAR_PARTS):
        return None
    kinetic, gradient, potential = (run.series[name] for name in SCALAR_PARTS)
    swing = kinetic - gradient - potential
    # The second difference of a swing turns from + to - once a cycle, whatever the trend.
    bends = np.diff(swing, 2) > ROUND_OFF * np.abs(swing[1:-1])
    starts = 2 + np.flatnonzero(bends[:-1] & ~bends[1:])
    return starts[::max(2, starts.size // MEANS_SHOWN)] if starts.size >= MANY_CYCLES else None


def _over_cycles(line: Line, edges: NDArray[np.intp]) -> Line:
    x, y = (np.add.reduceat(values, edges)[:-1] / np.diff(edges) for values in (line.x, line.y))
    return Line(x, y, line.label, {**line.style, "linewidth": 1.6})


def track_energies(run: Run, tracks: list[Track]) -> Curves:
    """The energy of each of the longest tracks."""
    title = f"The {TRACKS_SHOWN} longest-lived" if len(tracks) > TRACKS_SHOWN else "Their energies"
    return Curves(title, time_label(run), "energy of each " + lump_name(run),
                  [Line(track.time, track.energy, style={"linewidth": 1, "linestyle": "-"})
                   for track in longest(tracks)],
                  options={"ylim": from_zero(track.energy for track in longest(tracks))})


def longest(tracks: list[Track], count: int = TRACKS_SHOWN) -> list[Track]:
    return sorted(tracks, key=lambda track: -track.time.size)[:count]


class _Histories:
    """Each method makes one subject's panels, and strikes its series off those `left`."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.names = curve_names(run)
        self.left = [name for name in self.names if not is_detail(run, name)]

    def take(self, *names: str) -> list[str]:
        self.left = [name for name in self.left if name not in names]
        return [name for name in names if name in self.names]

    def line(self, name: str, text: str = "", **style: Any) -> Line:
        error = self.run.history(name + "_error")[1] if name + "_error" in self.names else None
        return Line(*curve(self.run, name), text, style, error)

    def panel(self, title: str, ylabel: str, lines: list[Line], log: str = "",
              is_count: bool = False) -> Curves:
        return Curves(title, time_label(self.run), ylabel, lines, log, is_count=is_count)

    def parts(self, title: str, ylabel: str, lines: list[Line], may_be_log: bool = False) -> Curves:
        if (edges := _cycle_edges(self.run)) is not None:
            lines, title = [_over_cycles(line, edges) for line in lines], title + ", over cycles"
        # A share that stays below a few per cent would lie on the axis.
        is_log = may_be_log and any(0 < np.nanmax(line.y) < 0.03 for line in lines)
        return self.panel(title, ylabel, lines, "y" * is_log)

    def energies(self) -> Iterator[Curves]:
        run = self.run
        sectors, parts = self.take(*sector_energies(run)), self.take(*SCALAR_PARTS)
        total, noise = self.take("energy_total"), self.take("energy_noise")
        self.take("energy_fermion", DRIFT)
        if not total:
            return
        time = run.series["time"]

        def word(name: str) -> str:
            return _SECTORS.get(name, plain(name.removeprefix("energy_")))

        if time.size == 1:
            yield self.panel("Energies", "energy density",
                             [self.line(name, word(name)) for name in sectors + parts])
        elif expands(run):
            # Everything dilutes, so what tells is each part's share.
            shares = {word(name): run.series[name] for name in (parts or sectors[:1]) + noise}
            shares |= {word(name) + ", gained" * (name == "energy_fermion"):
                       change(run, name)[1] if name == "energy_fermion" else run.series[name]
                       for name in sectors[1:]}
            whole = sum(values for text, values in shares.items() if text != "noise")
            whole = np.where(whole > 0, whole, np.nan)
            is_share = bool(np.isfinite(whole).all())
            yield self.parts("Parts of the energy",
                             "share of the energy" if is_share else "energy density",
                             [Line(time, values / (whole if is_share else 1), text)
                              for text, values in shares.items()], is_share)
        else:
            if len(sectors) > 1:
                lines = [Line(*change(run, name), word(name)) for name in sectors]
                lines.append(Line(*change(run, "energy_total"), "total", TOTAL))
                most = 1.1 * max(np.nanmax(np.abs(line.y)) for line in lines)
                lines += [self.line(name, "noise", linestyle=":") for name in noise]
                # The estimate of the noise can outgrow all else, and must not set the scale.
                yield Curves("Changes of energy", time_label(run), "change of energy density",
                             lines, options={"ylim": (-most, most)} if noise and most > 0 else {})
            swings = self.parts("Parts of the energy", "change of energy density", [
                Line(*change(run, name), word(name), {"linewidth": 1}) for name in parts])
            if _cycle_edges(run) is not None:
                # The first row may be a turning point, far from the mean over a cycle.
                swings = replace(swings, ylabel="change since the first cycles", lines=[
                    replace(line, y=line.y - line.y[0]) for line in swings.lines])
            yield swings
            conserved = run.setting("fermions.back_reaction", True) or not has_fermions(run)
            yield self.panel("Energy drift" if conserved else "Energy gained (no back-reaction)",
                             "ΔE / " + reference_energy(run)[1],
                             [self.line(DRIFT, color="black", linewidth=1)])

    def expansion(self) -> Iterator[Curves]:
        scale, hubble = self.take("scale_factor"), self.take("hubble")
        lines = [self.line(name, "scale factor a") for name in scale]
        for time, values in map(self.run.history, hubble):
            if values[0] > 0:
                lines.append(Line(time, values / values[0], "H / H at the start"))
        yield self.panel("Expansion", "a and H", lines, "y")
        for name in self.take("equation_of_state"):
            lines = [self.line(name)]
            if (edges := _cycle_edges(self.run)) is not None:
                lines = [self.line(name, color="0.75", linewidth=0.6),
                         _over_cycles(self.line(name, "mean over cycles", color=COLOURS[0]), edges)]
            yield self.panel("Equation of state", "w = p / ρ", lines)
        for name in self.take("friedmann_violation"):
            yield self.panel("Friedmann's constraint", "relative violation",
                             [self.line(name, color="black", linewidth=1)])

    def _is_charged(self, field: str) -> bool:
        """Whether the charge is 1 % or more of the most that such a field can hold, |Φ| |∂tΦ|."""
        series = self.run.series
        square = sum(series.get(field + part, 0) ** 2 for part in ("_mean", "_mean_imag"))
        most = np.sqrt(square + series.get(field + "_variance", 0)) * np.sqrt(
            2 * np.abs(series.get("energy_kinetic", 0)))
        return bool(np.nanmax(np.abs(series[field + "_charge"])) > 0.01 * np.nanmax(most))

    def fields(self) -> Iterator[Curves]:
        series, spreads, charges, hidden = self.run.series, [], [], False
        panels: list[tuple[str, list[Line], list[Line]]] = []
        for field in scalar_names(self.run):
            name = symbol(field)
            means = self.take(field + "_mean", field + "_mean_imag")
            texts = ["mean"] if len(means) == 1 else [f"mean of Re {name}", f"mean of Im {name}"]
            lines = [self.line(mean, text, color=colour, linewidth=1)
                     for mean, text, colour in zip(means, texts, COLOURS[::2])]
            beside = []
            for variance in self.take(field + "_variance"):
                spread = np.sqrt(np.maximum(series[variance], 0))
                height = max((np.nanmax(np.abs(line.y)) for line in lines), default=0)
                if np.nanmax(spread) > ROUND_OFF * height:
                    spreads.append(Line(series["time"], spread, name, {"linewidth": 1}))
                    beside.append(Line(series["time"], spread, "standard deviation",
                                       {"color": COLOURS[1], "linewidth": 1}))
                    hidden |= np.nanmax(spread) < 0.2 * height  # by the mean, on a shared axis
            for noise in self.take(field + "_noise") if means else ():
                # A band: bars at every few rows of an oscillation would look like a second curve.
                lines[0] = replace(lines[0], label=texts[0] + " ± noise at a site",
                                   error=series[noise])
                spreads.append(self.line(noise, f"noise in {name}", linestyle=":"))
            charges += [self.line(charge, name) for charge in self.take(field + "_charge")
                        if self._is_charged(field)]
            panels.append((name, lines, beside))
        apart = hidden or len(spreads) > 1 or any(spans_decades(line.y, 1.5) for line in spreads)
        for name, lines, beside in panels:
            yield self.panel("Scalar field" if name == symbol("phi") else f"Field {name}", name,
                             lines + ([] if apart else beside))
        if apart:
            yield self.panel("Fluctuations", "standard deviation", spreads, "y")
        yield self.panel("Charge", "charge density", charges)

    def structures(self) -> Iterator[Curves]:
        run = self.run
        count = self.take("oscillon_count")
        self.take("oscillon_sites", "wall_area", "string_length")
        if (defects := defect_series(run)) and (has_defects(run) or not has_oscillons(run)):
            yield self.panel("Defects", label_in(run, defects), [self.line(defects)],
                             is_count=dimensions(run) == (1 if defects == "wall_area" else 2))
        if has_oscillons(run):
            panels = [panel for panel in self._oscillons(count)
                      if panel.lines and not panel.is_flat()]
            if panels and panels[0].title.startswith("Their"):
                panels[0] = replace(panels[0], title=lump_name(run).capitalize() + "s")
            yield from panels

    def _oscillons(self, count: list[str]) -> Iterator[Curves]:
        run = self.run
        title, counted = lump_name(run).capitalize() + "s", label_in(run, "oscillon_count")
        if not 0 < len(run.oscillons.get("position", ())) <= MOST_REGIONS:
            yield self.panel(title, counted, [self.line(name) for name in count], is_count=True)
            yield self.panel("Their extent", label("oscillon_sites"),
                             [self.line("oscillon_sites", linewidth=1)])
            return
        time = run.series["time"]
        tracks = [track for track in track_oscillons(run)
                  if track.time.size >= min(FEWEST_SIGHTS, time.size)]
        alive = sum(((time >= track.time[0]) & ((time <= track.time[-1]) | (track.fate == "alive"))
                     for track in tracks), np.zeros_like(time))
        yield self.panel(title, counted, [
            *(self.line(name, "above the threshold", color="0.7", linewidth=0.8) for name in count),
            Line(time, alive, "followed in time", {"color": COLOURS[0], "linewidth": 2})],
            is_count=True)
        if time.size > 1:
            yield track_energies(run, tracks)

    def _comoving(self, line: Line) -> Line:
        series = self.run.series
        volume = np.interp(line.x, series["time"], series["scale_factor"]) ** dimensions(self.run)
        return replace(line, y=line.y * volume,
                       error=None if line.error is None else line.error * volume)

    def particles(self) -> Iterator[Curves]:
        names = self.take("fermion_density", "antifermion_density")
        if has_fermions(self.run):
            lines = [self.line(name, name.removesuffix("_density") + "s", linestyle=dashes,
                               marker=".") for name, dashes in zip(names, ("-", "--"))]
            if "scale_factor" in self.run.series:
                # Per physical volume, particles that are still being made would seem to vanish.
                yield self.panel("Particles", "number per comoving volume",
                                 [self._comoving(line) for line in lines])
            else:
                yield self.panel("Particles", "number density", lines)
        for name in self.take("gw_energy"):
            yield self.panel("Gravitational waves", label(name), [self.line(name, marker=".")], "y")

    def others(self) -> Iterator[Curves]:
        for name in self.left:
            time, values = self.run.history(name)
            scattered = {"linestyle": "", "marker": "."} if (np.diff(time) == 0).any() else {}
            if np.isfinite(values).any():
                yield self.panel(plain(name), label(name), [self.line(name, **scattered)],
                                 "y" * spans_decades(values, 3))


def history_panels(run: Run) -> list[Curves]:
    """The subjects that have something to show, and then each series that none of them knows."""
    found = _Histories(run)
    subjects = (found.expansion, found.energies, found.fields, found.structures, found.particles)
    panels = [panel for subject in subjects for panel in subject()]
    return [*(panel for panel in panels if panel.shows_something()), *found.others()] or [
        panel for panel in panels if panel.lines and not panel.log]
