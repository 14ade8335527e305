"""Follows each oscillon from one row of the catalogue to the next.

The catalogue lists the regions above the threshold at each time, but not which is which. And an
oscillon is not always one region: it shrinks, breaks up or drops below the threshold for part of
each period, and two that touch form a single region. So the regions of a row are assigned in steps:

1. Each open track takes the likeliest region near the place where its velocity would bring it.
2. A region that is left over is a fragment of the oscillon that it touches, or else starts a track.
3. A track that found no region stays open for a while. If it finds none in that time, it has
   merged with the oscillon that covers its last place, or else it has decayed.

Times here are conformal times, so that light covers a comoving distance of 1 in a time of 1.
"""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .run import ROUND_OFF, Array, DataError, Run

FULL = 0.9  # regions that cover this fraction of the box are no oscillons
PERIOD_IN_RADII = 4  # an oscillon's period is about this many times its radius
ROWS_MISSED = 2  # an oscillon may be below the threshold in so many rows, however far apart
SLOWEST_CROSSING = 0.1  # the least relative speed that is assumed when two pass through each other
ALIKE = 0.2  # two radii are alike if |r1 - r2| / (r1 + r2) is at most this
NEIGHBOURS = 6  # how many of the nearest regions are tried for each track
FEWEST_SIGHTINGS = 5  # a track with fewer rows is probably a crest of radiation


@dataclass(frozen=True)
class Track:
    """One oscillon, with a row for each time at which it was seen.

    `position` is not wrapped round the box, so its differences are true displacements. `energy`,
    `sites` and `radius` count all its fragments. `merged_into` is the `number` of another track.
    """

    number: int
    time: Array
    position: Array
    energy: Array
    sites: Array
    radius: Array
    fate: Literal["alive", "decayed", "merged"]
    merged_into: int | None

    @property
    def lifetime(self) -> float:
        """From the first time it was seen to the last. For a survivor, this is a lower limit."""
        return float(self.time[-1] - self.time[0])


class _Sighting(NamedTuple):
    """A region, or all fragments of one oscillon, in one row of the series."""

    row: int
    position: Array
    energy: float
    sites: float
    radius: float


@dataclass(eq=False)
class _Open:
    """A track that is still being built."""

    sights: list[_Sighting] = field(default_factory=list)
    size: float = 0  # its largest radius in the last period, or its mean radius if that is more
    radii: float = 0  # the sum of all its radii so far
    velocity: Array | float = 0
    host: "_Open | None" = None  # the track whose region it has disappeared into
    crossing: float = 0  # how long it would need to pass through its host


class _Tracker:
    """`light` is the comoving distance that light has covered at each row: the conformal time."""

    def __init__(self, box: Array, light: Array, patience: float | None) -> None:
        self.box, self.light, self.patience = box, light, patience
        self.all: list[_Open] = []
        self.open: list[_Open] = []

    def _apart(self, first: Array, second: Array) -> Array:
        return np.asarray((first - second + self.box / 2) % self.box - self.box / 2)

    def _neighbours(self, places: Array, others: Array) -> tuple[Array, NDArray[np.int64]]:
        """The distances and rows of the `others` nearest to each place."""
        from scipy.spatial import cKDTree  # slow to import, and needed nowhere else

        # Twice, since a tiny negative number wraps to the box's edge itself.
        tree = cKDTree(others % self.box % self.box, boxsize=self.box)
        distance, index = tree.query(places, list(range(1, min(NEIGHBOURS, len(others)) + 1)))
        return distance, index

    def _is_recent(self, track: _Open, earlier: int, row: int, extra: float = 0) -> bool:
        if self.patience is not None:
            rows, span = 1, self.patience
        else:
            rows, span = ROWS_MISSED + 1, PERIOD_IN_RADII * track.size
        return bool(row - earlier <= rows
                    or self.light[row] - self.light[earlier] <= (span + extra) * (1 + ROUND_OFF))

    def _is_young(self, track: _Open) -> bool:
        return self._is_recent(track, track.sights[0].row, track.sights[-1].row)

    def _see(self, track: _Open, parts: list[_Sighting], near: Array) -> None:
        row, sites = parts[0].row, sum(part.sites for part in parts)
        main = near + self._apart(parts[0].position, near)
        centre = main + sum(part.sites * self._apart(part.position, main) for part in parts) / sites
        radius = parts[0].radius * (sites / parts[0].sites) ** (1 / self.box.size)
        energy = sum(part.energy for part in parts)
        track.sights.append(_Sighting(row, centre, energy, sites, radius))
        track.host, track.crossing, track.size = None, 0, max(track.size, radius)
        first = len(track.sights) - 1
        while first > 0 and self._is_recent(track, track.sights[first - 1].row, row):
            first -= 1
        track.radii += radius
        track.size = max(track.radii / len(track.sights),
                         *(sight.radius for sight in track.sights[first:]))
        if elapsed := self.light[row] - self.light[track.sights[first].row]:
            velocity = (centre - track.sights[first].position) / elapsed
            track.velocity = velocity / max(1, float(np.linalg.norm(velocity)))

    def _cost(self, track: _Open, region: _Sighting, fraction: float,
              travel: float) -> float | None:
        """How unlikely it is that the region is the track's, or None if that is impossible.

        `fraction` is the region's distance, divided by the largest distance that is allowed.
        """
        # Comparing sizes lets the larger oscillon survive a merger, and keeps a track off specks.
        unlike = abs(track.size - region.radius) / (track.size + region.radius)
        if track.host and not self._is_recent(track, track.sights[-1].row, region.row):
            # After so long it can only reappear beside its host, with about its old size.
            away = np.linalg.norm(self._apart(region.position, track.host.sights[-1].position))
            if unlike > ALIKE or away > track.host.size + track.size + region.radius + travel:
                return None
        # A fragment that has just broken off must not take over its parent's region.
        return round(fraction + 2 * unlike + self._is_young(track), 9)

    def _match(self, regions: list[_Sighting], expected: Array,
               travel: float) -> tuple[dict[int, int], list[list[int]]]:
        """The open track that each taken region goes to, and the regions in reach of each track."""
        if not (self.open and regions):
            return {}, [[] for _ in self.open]
        distances, nearby = self._neighbours(expected, np.array([r.position for r in regions]))
        pairs = []
        in_reach: list[list[int]] = []
        for number, track in enumerate(self.open):
            in_reach.append([])
            for distance, index in zip(distances[number].tolist(), nearby[number].tolist()):
                fraction = distance / (track.size + regions[index].radius + travel)
                if fraction <= 1 + ROUND_OFF:
                    in_reach[-1].append(index)
                    if (cost := self._cost(track, regions[index], fraction, travel)) is not None:
                        pairs.append((cost, number, index))
        owners: dict[int, int] = {}
        served = set()
        for _, number, index in sorted(pairs):
            if index not in owners and number not in served:
                owners[index] = number
                served.add(number)
        return owners, in_reach

    def add_row(self, row: int, regions: list[_Sighting]) -> None:
        self.open = [track for track in self.open
                     if self._is_recent(track, track.sights[-1].row, row, track.crossing)]
        regions = sorted(regions, key=lambda region: -region.sites)
        expected = np.array([track.sights[-1].position + track.velocity
                             * (self.light[row] - self.light[track.sights[-1].row])
                             for track in self.open])
        owners, in_reach = self._match(regions, expected,
                                       self.light[row] - self.light[max(row - 1, 0)])
        holder = {index: self.open[number] for index, number in owners.items()}
        parts = {track: [regions[index]] for index, track in holder.items()}
        near = dict(zip(self.open, expected))
        if len(holder) < len(regions):
            places = np.array([region.position for region in regions])
            distances, nearby = self._neighbours(places, places)
            for index, region in enumerate(regions):
                if index not in holder:
                    touched = (holder[other] for distance, other in zip(distances[index],
                                                                        nearby[index])
                               if other in holder and distance <= (1 + ROUND_OFF) * (
                                   max(holder[other].size, regions[other].radius) + region.radius))
                    holder[index] = next(touched, _Open())
                    parts.setdefault(holder[index], []).append(region)
        for track, indices in zip(self.open, in_reach):
            if track not in parts and track.sights[-1].row == row - 1 and indices:
                track.host = holder[indices[0]]
                if not self._is_young(track):
                    speed = float(np.linalg.norm(track.velocity - track.host.velocity))
                    track.crossing = (2 * (track.size + track.host.size)
                                      / max(speed, SLOWEST_CROSSING))
        for track, found in parts.items():
            if not track.sights:
                self.all.append(track)
                self.open.append(track)
            self._see(track, found, near.get(track, found[0].position))


def fills_lattice(run: Run, sites: ArrayLike) -> NDArray[np.bool_]:
    """Whether so many sites are above the threshold that their regions are no oscillons."""
    return np.asarray(np.asarray(sites) >= FULL * np.prod(run.setting("lattice.size")))


def require_catalogue(run: Run) -> None:
    if "position" not in run.oscillons or not len(run.series.get("time", ())):
        raise DataError(f"{run.directory} has no catalogue of oscillons: set "
                        "output.oscillon_catalogue and output.series_every")


def light_time(run: Run) -> Array:
    """The conformal time at each row of the series."""
    return run.series.get("conformal_time", run.series["time"])


def series_rows(run: Run) -> NDArray[np.intp]:
    """For each region of the catalogue, the row of the series at which it was found."""
    times = run.series["time"]
    return np.rint(np.interp(run.oscillons["time"], times, np.arange(times.size))).astype(np.intp)


def _rows(run: Run, chosen: NDArray[np.bool_], dims: int) -> list[list[_Sighting]]:
    table = run.oscillons
    rows: list[list[_Sighting]] = [[] for _ in run.series["time"]]
    for sight in map(_Sighting, series_rows(run)[chosen].tolist(),
                     table["position"].reshape(-1, dims)[chosen],
                     *(table[name][chosen].tolist() for name in ("energy", "sites", "radius"))):
        rows[sight.row].append(sight)
    return [[] if fills_lattice(run, sum(sight.sites for sight in row)) else row for row in rows]


def follow(run: Run, chosen: NDArray[np.bool_], patience: float | None = None) -> list[Track]:
    """The tracks through the `chosen` regions of the catalogue, in order of birth."""
    times = run.series["time"]
    box = np.ravel(run.setting("lattice.size")) * float(run.setting("lattice.spacing", 1))
    tracker = _Tracker(box, light_time(run), patience)
    for row, regions in enumerate(_rows(run, chosen, box.size)):
        tracker.add_row(row, regions)
    numbers: dict[Any, int] = {track: number for number, track in enumerate(tracker.all)}
    waiting = set(tracker.open)
    tracks = []
    for track, number in numbers.items():
        rows, position, energy, sites, radius = (np.array(part) for part in zip(*track.sights))
        tracks.append(Track(number, times[rows], position, energy, sites, radius,
                            "merged" if track.host else "alive" if track in waiting else "decayed",
                            numbers.get(track.host)))
    return tracks


def track_oscillons(run: Run, *, min_lifetime: float = 0,
                    patience: float | None = None) -> list[Track]:
    """All tracks that lasted for `min_lifetime` or more, in order of birth.

    These include specks of radiation; `real_oscillons` leaves those out. An oscillon that drops
    below the threshold keeps its track if it is back within `patience`, a conformal time. The
    default is four times its radius, or two missed rows if that is longer.
    """
    require_catalogue(run)
    tracks = follow(run, np.ones(run.oscillons["time"].size, dtype=bool), patience)
    return [track for track in tracks if track.lifetime >= min_lifetime * (1 - ROUND_OFF)]
