"""The summary's panels against time."""

import re
from dataclasses import replace
from typing import Any, Iterator

import numpy as np
from numpy.typing import NDArray

from ..lifetimes import averaged_energy, real_oscillons
from ..oscillons import Track
from ..quantities import (ABSORBED, AVERAGED_ENERGY, DRIFT, SCALAR_PARTS, change, conserved_change,
                          curve, curve_names, dimensions, expands, has_fermions, reference_energy,
                          sector_energies)
from ..run import ROUND_OFF, Array, Run
from .contents import (defect_series, has_defects, has_oscillons, is_detail,
                       is_round_off_of_the_sea, is_worth_tracking, label_in, lump_name,
                       scalar_names, shows_total_energy)
from .labels import GROUPS, label, plain, symbol, time_label
from .layout import Curves, Line, from_zero
from .style import COLOURS

TOTAL = {"color": "black", "linestyle": "--", "linewidth": 1}
TRACKS_SHOWN = 7
MANY_CYCLES = 20  # so many cycles would blur on the page, and are drawn as means over cycles
MEANS_SHOWN = 40
_SECTORS = {"energy_fermion": "fermions",
            **{f"energy_{group}_{part}": f"{name} {part}"
               for group, name in GROUPS.items() for part in ("electric", "magnetic")}}


def spans_decades(values: Array, decades: float = 2) -> bool:
    """Whether values that are never negative call for a logarithmic axis."""
    positive = values[np.isfinite(values) & (values > 0)]
    return bool(positive.size and not (values < 0).any()
                and positive.max() > 10 ** decades * np.percentile(positive, 10))


def _cycle_edges(run: Run) -> NDArray[np.intp] | None:
    """Rows that lie whole cycles of the kinetic energy apart, or None if the cycles are few."""
    if not all(name in run.series for name in SCALAR_PARTS):
        return None
    kinetic, gradient, potential = (run.series[name] for name in SCALAR_PARTS)
    oscillation = kinetic - gradient - potential
    # Its second difference changes from + to - once in each cycle, whatever the slow trend.
    bends = np.diff(oscillation, 2) > ROUND_OFF * np.abs(oscillation[1:-1])
    starts = 2 + np.flatnonzero(bends[:-1] & ~bends[1:])
    return starts[::max(2, starts.size // MEANS_SHOWN)] if starts.size >= MANY_CYCLES else None


def _over_cycles(line: Line, edges: NDArray[np.intp]) -> Line:
    x, y = (np.add.reduceat(values, edges)[:-1] / np.diff(edges) for values in (line.x, line.y))
    return Line(x, y, line.label, {**line.style, "linewidth": 1.6})


def track_energies(run: Run, tracks: list[Track]) -> Curves:
    """The energy of each of the longest tracks: averaged over cycles, and faintly row by row."""
    title = f"The {TRACKS_SHOWN} longest-lived" if len(tracks) > TRACKS_SHOWN else "Their energies"
    shown = list(zip(longest(tracks), COLOURS))
    lines = [Line(*averaged_energy(run, track), style={"color": colour, "linestyle": "-"})
             for track, colour in shown]
    lines += [Line(track.time, track.energy, style={"color": colour, "linestyle": "-", "zorder": 1,
                                                    "linewidth": 0.6, "alpha": 0.3, "marker": ""})
              for track, colour in shown]
    return Curves(title, time_label(run), "energy of each " + lump_name(run), lines,
                  options={"ylim": from_zero(line.y for line in lines)}, name="oscillon-energies")


def longest(tracks: list[Track], count: int = TRACKS_SHOWN) -> list[Track]:
    return sorted(tracks, key=lambda track: -track.time.size)[:count]


def _plural_title(run: Run) -> str:
    return lump_name(run)[0].upper() + lump_name(run)[1:] + "s"


def _is_gauged(run: Run, field: str) -> bool:
    section = "scalar" if field == "phi" else "extra_scalars." + field
    return bool(run.setting(section + ".charge") or (
        run.setting(section + ".field") == "doublet" and run.setting("gauge.su2.coupling")))


class _Histories:
    """Each method makes the panels of one subject. `left` holds the series that none has drawn."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.names = curve_names(run)
        self.left = [name for name in self.names if not is_detail(run, name)]

    def take(self, *names: str) -> list[str]:
        """Marks the names as dealt with, and returns those of them that the run has."""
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
        # On a linear scale, a fraction below a few per cent would lie on the axis.
        is_log = may_be_log and any(0 < np.nanmax(line.y) < 0.03 for line in lines)
        return self.panel(title, ylabel, lines, "y" * is_log)

    def energies(self) -> Iterator[Curves]:
        run = self.run
        sectors, parts = self.take(*sector_energies(run)), self.take(*SCALAR_PARTS)
        total, noise = self.take("energy_total"), self.take("energy_noise")
        absorbed = self.take(ABSORBED)
        self.take("energy_scalar", "energy_fermion", DRIFT)
        if not (total and sectors):
            return
        time = run.series["time"]

        def word(name: str) -> str:
            return _SECTORS.get(name, plain(name.removeprefix("energy_")))

        if time.size == 1:
            yield self.panel("Energies", "energy density",
                             [self.line(name, word(name)) for name in sectors + parts])
        elif expands(run):
            # Everything dilutes, so each part is drawn as a fraction of the whole.
            energies = {word(name): run.series[name] for name in parts + noise}
            energies |= {word(name) + ", gained" * (name == "energy_fermion"):
                         change(run, name)[1] if name == "energy_fermion" else run.series[name]
                         for name in sectors + absorbed if not (parts and name == "energy_scalar")}
            whole = sum(values for text, values in energies.items() if text != "noise")
            whole = np.where(whole > 0, whole, np.nan)
            is_fraction = bool(np.isfinite(whole).all())
            yield self.parts("Parts of the energy",
                             "fraction of the energy" if is_fraction else "energy density",
                             [Line(time, values / (whole if is_fraction else 1), text)
                              for text, values in energies.items()], is_fraction)
        else:
            if len(sectors + absorbed) > 1:
                lines = [Line(*change(run, name), word(name)) for name in sectors + absorbed]
                lines.append(Line(*conserved_change(run), "total", TOTAL))
                most = 1.1 * max(np.nanmax(np.abs(line.y)) for line in lines)
                lines += [self.line(name, "noise", linestyle=":") for name in noise]
                # The estimate of the noise can outgrow all else, and must not set the scale.
                yield Curves("Changes of energy", time_label(run), "change of energy density",
                             lines, options={"ylim": (-most, most)} if noise and most > 0 else {})
            exchange = self.parts("Parts of the energy", "change of energy density", [
                Line(*change(run, name), word(name), {"linewidth": 1}) for name in parts])
            if _cycle_edges(run) is not None:
                # The first row may be a turning point, far from the mean over a cycle.
                exchange = replace(exchange, ylabel="change since the first cycles", lines=[
                    replace(line, y=line.y - line.y[0]) for line in exchange.lines])
            yield exchange
            title = "Energy drift"
            if has_fermions(run) and not run.setting("fermions.back_reaction", True):
                title = "Energy gained (no back-reaction)"
            elif any(run.setting(f"gauge.{group}.external") for group in GROUPS):
                title = "Energy gained (external field)"
            elif run.setting("damping.rate"):
                title = "Energy change (with damping)"
            yield self.panel(title,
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
            if squared := self.take(field + "_squared"):
                yield replace(self.panel(f"Size of {name}", f"mean of |{name}|²",
                                         [self.line(squared[0])]), name="size-of-" + field)
                if _is_gauged(self.run, field):  # its mean and its variance depend on the gauge
                    self.take(*(name for name in self.left if re.fullmatch(
                        re.escape(field) + r"(_2)?_(mean|variance|noise|charge)(_2)?(_imag)?",
                        name)))
                    continue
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
                    hidden |= np.nanmax(spread) < 0.2 * height  # too small beside the mean
            for noise in self.take(field + "_noise") if means else ():
                # A band: bars at every few rows of an oscillation would look like a second curve.
                lines[0] = replace(lines[0], label=texts[0] + " ± noise at a site",
                                   error=series[noise])
                spreads.append(self.line(noise, f"noise in {name}", linestyle=":"))
            charges += [self.line(charge, name) for charge in self.take(field + "_charge")
                        if self._is_charged(field)]
            panels.append((field, lines, beside))
        apart = hidden or len(spreads) > 1 or any(spans_decades(line.y, 1.5) for line in spreads)
        for field, lines, beside in panels:
            title = "Scalar field" if field == "phi" else f"Field {symbol(field)}"
            yield replace(self.panel(title, symbol(field), lines + ([] if apart else beside)),
                          name="scalar-field" if field == "phi" else "field-" + field)
        if apart:
            yield self.panel("Fluctuations", "standard deviation", spreads, "y")
        yield self.panel("Charge", "charge density", charges)

    def _vector(self, title: str, ylabel: str, prefix: str) -> Curves:
        names = self.take(*(prefix + axis for axis in "xyz"))
        return self.panel(title, ylabel, [
            self.line(name, f"along {name[-1]}" * (len(names) > 1)) for name in names])

    def gauge_fields(self) -> Iterator[Curves]:
        yield self._vector("Electric field", "mean electric field", "u1_electric_mean_")
        yield self.panel("Chern–Simons number", "Chern–Simons number", [
            self.line(name, text) for group, text in GROUPS.items()
            for name in self.take(group + "_chern_simons")])
        for name in self.take("gauss_violation"):
            yield self.panel("Gauss's law", label(name), [self.line(name, color="black")], "y")

    def currents(self) -> Iterator[Curves]:
        panels = [self._vector("Vector current", "mean current density", "vector_current_"),
                  *(self.panel("Axial charge", label(name), [self.line(name)])
                    for name in self.take("axial_charge")),
                  self._vector("Axial current", "mean current density", "axial_current_")]
        yield from (panel for panel in panels
                    if not all(is_round_off_of_the_sea(self.run, line.y) for line in panel.lines))

    def structures(self) -> Iterator[Curves]:
        run = self.run
        count = self.take("oscillon_count")
        self.take("oscillon_sites", "oscillon_energy", AVERAGED_ENERGY)
        self.take("wall_area", "string_length")
        if (defects := defect_series(run)) and (has_defects(run) or not has_oscillons(run)):
            yield self.panel("Defects", label_in(run, defects), [self.line(defects)],
                             is_count=dimensions(run) == (1 if defects == "wall_area" else 2))
        if has_oscillons(run):
            panels = [panel for panel in self._oscillons(count)
                      if panel.lines and not panel.is_flat()]
            if panels and panels[0].title.startswith("Their"):
                panels[0] = replace(panels[0], title=_plural_title(run))
            yield from panels

    def _oscillons(self, count: list[str]) -> Iterator[Curves]:
        run = self.run
        title, counted = _plural_title(run), label_in(run, "oscillon_count")
        if not is_worth_tracking(run):
            yield self.panel(title, counted, [self.line(name) for name in count], is_count=True)
            yield self.panel("Their extent", label("oscillon_sites"),
                             [self.line("oscillon_sites", linewidth=1)])
            if shows_total_energy(run):
                yield self._total_energy()
            return
        time = run.series["time"]
        tracks = real_oscillons(run)
        alive = sum(((time >= track.time[0]) & ((time <= track.time[-1]) | (track.fate == "alive"))
                     for track in tracks), np.zeros_like(time))
        yield self.panel(title, counted, [
            *(self.line(name, "all dense regions", color="0.7", linewidth=0.8) for name in count),
            Line(time, alive, "without specks", {"color": COLOURS[0], "linewidth": 2})],
            is_count=True)
        if time.size > 1:
            yield track_energies(run, tracks)
        if len(tracks) > 1 and time.size > 1:
            yield self._total_energy()

    def _total_energy(self) -> Curves:
        line = self.line(AVERAGED_ENERGY)
        return Curves("Their total energy, over cycles", time_label(self.run),
                      label_in(self.run, AVERAGED_ENERGY), [line],
                      options={"ylim": from_zero([line.y])}, name="oscillon-total-energy")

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
    """The panels that have something to show, and then one for each series that they left out."""
    found = _Histories(run)
    subjects = (found.expansion, found.energies, found.fields, found.gauge_fields, found.structures,
                found.particles, found.currents)
    panels = [panel for subject in subjects for panel in subject()]
    return [*(panel for panel in panels if panel.shows_something()), *found.others()] or [
        panel for panel in panels if panel.lines and not panel.log]
