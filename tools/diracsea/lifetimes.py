"""Which of the tracked regions are real oscillons, how long they live, and how fast they decay.

Most regions above the threshold are specks: crests of radiation that pass it for a moment. They
far outnumber the oscillons, but hold little energy. All tests here compare an energy with another
energy, or a time with a radius, so they work in any units.
"""

import math
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from .oscillons import (FEWEST_SIGHTINGS, PERIOD_IN_RADII, Track, fills_lattice, follow, light_time,
                        require_catalogue, series_rows)
from .run import ROUND_OFF, Array, Run, within

CROWDED = 0.3  # regions that cover more than this fraction of the box are not yet separate lumps
SPECK = 0.02  # a region with less than this fraction of the typical energy is not tracked
SMALLEST = 0.1  # an oscillon's mean energy must at some time reach this fraction of the typical one
SHORTEST_LIFE = 4  # in periods, for an oscillon that forms during the run
WINDOW = 2  # the periods over which energies are averaged

Span = tuple[float, float]
WHOLE_RUN = (-math.inf, math.inf)

_found: WeakKeyDictionary[Run, list[Track]] = WeakKeyDictionary()


class LowerLimit(float):
    """A time that the end of the run cut short. The true one is longer."""


def starts_with(run: Run, *kinds: str) -> bool:
    """Whether the scalar's start has a term of one of these types."""
    return any(term.get("type") in kinds for term in run.setting("scalar.initial") or ())


def _sites_by_row(run: Run) -> Array:
    """The sites of all regions at each row of the series: of those in the catalogue, if any."""
    if "position" not in run.oscillons:
        return run.series["oscillon_sites"]
    return np.asarray(np.bincount(series_rows(run), run.oscillons["sites"],
                                  run.series["time"].size), dtype=float)


def _separate_rows(run: Run) -> NDArray[np.bool_]:
    """The rows of the series in which the dense regions are separate lumps."""
    sites = _sites_by_row(run)
    sparse = sites <= CROWDED * np.prod(run.setting("lattice.size"))
    if starts_with(run, "oscillons", "q_ball") or not (sparse & (sites > 0)).any():
        return ~fills_lattice(run, sites)  # lumps in a small box may cover much of it
    return np.asarray(sparse)


def _is_planted(run: Run) -> bool:
    """Whether the input puts oscillons into the first row, rather than letting them form."""
    by_design = (starts_with(run, "oscillons", "q_ball")
                 or not starts_with(run, "noise", "vacuum", "thermal", "file"))
    return bool(by_design and _sites_by_row(run)[0] > 0 and _separate_rows(run)[0])


def typical_energy(run: Run) -> float:
    """The energy E such that regions below E and regions above E hold equal parts of the total.

    It is taken in the first row if the oscillons are there from the start, and else over all rows.
    """
    rows, energy = series_rows(run), run.oscillons["energy"]
    energy = np.sort(energy[(rows == 0 if _is_planted(run) else _separate_rows(run)[rows])
                            & (energy > 0)])
    if not energy.size:
        return 0.0
    return float(energy[np.argmax(np.cumsum(energy) >= energy.sum() / 2 * (1 - ROUND_OFF))])


def candidate_regions(run: Run) -> NDArray[np.bool_]:
    """The rows of the catalogue that are worth tracking."""
    return np.asarray(_separate_rows(run)[series_rows(run)]
                      & (run.oscillons["energy"] >= SPECK * typical_energy(run)))


def _over_cycles(run: Run, rows: NDArray[np.intp], values: Array,
                 radius: float) -> tuple[Array, Array]:
    """Times and running means of values that are given at consecutive rows of the series.

    The weights are sin²(π t / W), for a window W of about two periods. That removes an oscillation
    even if its period is known only roughly. Only windows that lie wholly inside the data are used.
    """
    time = run.series["time"][rows]
    if rows.size == 1:
        return time, values
    interval = float(np.median(np.diff(light_time(run)[rows])))
    wanted = round(WINDOW * PERIOD_IN_RADII * radius / interval * (1 + ROUND_OFF))
    width = min(max(wanted, FEWEST_SIGHTINGS), (rows.size + 1) // 2)
    weights = np.hanning(width + 2)[1:-1]
    weights /= weights.sum()
    return np.convolve(time, weights, "valid"), np.convolve(values, weights, "valid")


def _energy_by_row(run: Run, tracks: list[Track]) -> Array:
    """The tracks' total energy at each row of the series. One that is not seen there adds 0."""
    total = np.zeros(run.series["time"].size)
    for track in tracks:
        total[np.searchsorted(run.series["time"], track.time)] += track.energy
    return total


def averaged_energy(run: Run, track: Track) -> tuple[Array, Array]:
    """Times and values of one oscillon's energy, averaged over its oscillation."""
    first, last = np.searchsorted(run.series["time"], track.time[[0, -1]])
    rows = np.arange(first, last + 1)
    return _over_cycles(run, rows, _energy_by_row(run, [track])[rows],
                        float(np.median(track.radius)))


def real_oscillons(run: Run) -> list[Track]:
    """The tracks of the run's oscillons, without the specks of radiation.

    An oscillon's energy, averaged over cycles, reaches a tenth of the `typical_energy`. Unless the
    input placed it there at the start, it must also last for about four periods.
    """
    if run not in _found:
        require_catalogue(run)
        time, least, planted = run.series["time"], SMALLEST * typical_energy(run), _is_planted(run)

        def is_real(track: Track) -> bool:
            born, last_seen = np.interp(track.time[[0, -1]], time, light_time(run))
            shortest = SHORTEST_LIFE * PERIOD_IN_RADII * np.median(track.radius) * (1 - ROUND_OFF)
            lasts = track.time.size >= FEWEST_SIGHTINGS and last_seen - born >= shortest
            return bool((lasts or (planted and track.time[0] == time[0]))
                        and averaged_energy(run, track)[1].max() >= least)

        _found[run] = list(filter(is_real, follow(run, candidate_regions(run))))
    return list(_found[run])


def _studied(run: Run) -> list[Track]:
    """The oscillons that the input placed, or if it placed none, all that formed."""
    tracks = real_oscillons(run)
    placed = [track for track in tracks if track.time[0] == run.series["time"][0]]
    return placed if placed and _is_planted(run) else tracks


def _survival_curve(run: Run) -> tuple[Array, Array]:
    """Ages, and the fraction S of oscillons that outlive each (Kaplan and Meier's estimate).

    S is the product, over the decays so far, of 1 - 1/n, where n oscillons were seen to reach the
    age of that decay. So one that merges, or outlives the run, counts only while it is seen.
    """
    lives = sorted((track.lifetime, track.fate != "decayed") for track in _studied(run))
    ages, is_cut_short = np.array(lives, dtype=float).reshape(-1, 2).T
    return ages, np.cumprod(1 - (1 - is_cut_short) / np.arange(ages.size, 0, -1))


def mean_lifetime(run: Run) -> float:
    """The integral of S over the age. It is a lower limit if S has not reached 0."""
    ages, survival = _survival_curve(run)
    if not ages.size:
        return math.nan
    mean = float(np.diff(ages, prepend=0) @ np.append(1, survival[:-1]))
    return LowerLimit(mean) if survival[-1] > 0 else mean


def surviving_fraction(run: Run) -> float:
    """S at the greatest age that was seen."""
    survival = _survival_curve(run)[1]
    return float(survival[-1]) if survival.size else math.nan


def has_energies(run: Run) -> bool:
    """Whether the run has what `total_energy` needs."""
    return "oscillon_sites" in run.series and ("position" in run.oscillons
                                               or "oscillon_energy" in run.series)


def _total_by_row(run: Run) -> tuple[Array, float]:
    """The oscillons' total energy at each row of the series, and their typical radius."""
    if "position" in run.oscillons or "oscillon_energy" not in run.series:
        tracks = _studied(run)
        radii = np.concatenate([np.empty(0), *(track.radius for track in tracks)])
        return _energy_by_row(run, tracks), float(np.median(radii)) if radii.size else 0.0
    # Without a catalogue, only output.oscillon_min_energy can have left out the specks.
    series, size = run.series, np.ravel(run.setting("lattice.size"))
    spacing = float(run.setting("lattice.spacing", 1))
    volume = np.prod(size * spacing) * series.get("scale_factor", 1) ** size.size
    counted = _separate_rows(run) & (series["oscillon_count"] > 0)
    sites = series["oscillon_sites"][counted] / series["oscillon_count"][counted]
    unit_ball = (2, np.pi, 4 * np.pi / 3)[size.size - 1]
    radius = spacing * (float(np.median(sites)) / unit_ball) ** (1 / size.size) if sites.size else 0
    return np.where(counted, series["oscillon_energy"] * volume, 0), float(radius)


def total_energy(run: Run) -> tuple[Array, Array]:
    """Times and values of the energy in all oscillons, averaged over their oscillation."""
    total, radius = _total_by_row(run)
    # Rows from before a resume may lack the column.
    rows = np.flatnonzero(np.isfinite(total))
    return _over_cycles(run, rows, total[rows], radius) if rows.size else (np.empty(0),) * 2


def _decay(run: Run, span: Span | None) -> tuple[Array, Array]:
    """The averaged total energy within `span`, or by default from when the oscillons have formed.

    Those that form during the run count as formed once their energy is at 90 % of its peak.
    """
    nothing = np.empty(0), np.empty(0)
    total, radius = _total_by_row(run)
    time = run.series["time"]
    if not (total > 0).any() or (span and not within(time[-1:], span[0], math.inf)[0]):
        return nothing
    if span is None:
        times, means = total_energy(run)
        span = WHOLE_RUN if _is_planted(run) else (times[np.argmax(means >= 0.9 * means.max())],
                                                   math.inf)
    rows = np.flatnonzero(within(time, *span) & np.isfinite(total))
    if rows.size < 2:
        return nothing
    times, means = _over_cycles(run, rows, total[rows], radius)
    return (times, means) if means[0] > 0 else nothing


def loss_rate(run: Run, span: Span | None = None) -> float:
    """Γ = (E(start) - E(end)) / ∫E dt, which is the exponent if E falls as exp(-Γt).

    Oscillons that outlive the run enter like any other, so this is never just a limit.
    """
    time, energy = _decay(run, span)
    if not time.size:
        return math.nan
    integral = np.diff(time) @ (energy[1:] + energy[:-1]) / 2
    return float((energy[0] - energy[-1]) / integral)


def half_life(run: Run, span: Span | None = None) -> float:
    """The time in which the oscillons' total energy first falls to half."""
    time, energy = _decay(run, span)
    if not time.size:
        return math.nan
    below = np.flatnonzero(energy <= energy[0] / 2)
    if not below.size:
        return LowerLimit(time[-1] - time[0])
    around = [below[0], below[0] - 1]
    return float(np.interp(energy[0] / 2, energy[around], time[around]) - time[0])
