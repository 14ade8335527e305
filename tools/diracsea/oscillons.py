"""Following each oscillon through the catalogue, whose rows know nothing of each other.

A region above the threshold is a poor name tag. It shrinks, breaks up or vanishes for part of each
period, and joins another while two oscillons touch. So each row's regions are shared out thus:

1. Each open track takes the likeliest region within reach of where it was heading.
2. A region left over is a fragment of the track whose body it touches, or else starts a track.
3. A track that found nothing waits. If it never returns, it has decayed, or has merged with the
   track whose body it was last seen to enter.
"""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .quantities import dimensions
from .run import ROUND_OFF, Array, DataError, Run

FULL_SHARE = 0.9
PERIOD_IN_RADII = 4  # an oscillon's period is a few times its radius over c
ROWS_MISSED = 2  # however far apart the rows are, so many may catch it below the threshold
SLOWEST_CROSSING = 0.1  # of c; two that meet more slowly are given no longer to part
ALIKE = 0.2  # the difference of two radii over their sum
NEIGHBOURS = 6
FEWEST_SIGHTS = 5  # a track with fewer rows is likely a crest of radiation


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
        """From its first sight to its last: a lower limit while it is alive."""
        return float(self.time[-1] - self.time[0])


class _Sight(NamedTuple):
    row: int
    position: Array
    energy: float
    sites: float
    radius: float


@dataclass(eq=False)
class _Open:
    sights: list[_Sight] = field(default_factory=list)
    size: float = 0  # its largest radius of late, or its mean one if the region is fading
    radii: float = 0  # their sum
    velocity: Array | float = 0
    host: "_Open | None" = None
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

    def _see(self, track: _Open, parts: list[_Sight], near: Array) -> None:
        row, sites = parts[0].row, sum(part.sites for part in parts)
        main = near + self._apart(parts[0].position, near)
        centre = main + sum(part.sites * self._apart(part.position, main) for part in parts) / sites
        radius = parts[0].radius * (sites / parts[0].sites) ** (1 / self.box.size)
        track.sights.append(_Sight(row, centre, sum(part.energy for part in parts), sites, radius))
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

    def _cost(self, track: _Open, region: _Sight, share: float, travel: float) -> float | None:
        """How unlikely a region is to be the track's, at that `share` of its reach. None: never."""
        # The sizes decide who lives on after a merger, and keep a track off specks.
        unlike = abs(track.size - region.radius) / (track.size + region.radius)
        if track.host and not self._is_recent(track, track.sights[-1].row, region.row):
            # By now it can only come out of its host, and much as it went in.
            away = np.linalg.norm(self._apart(region.position, track.host.sights[-1].position))
            if unlike > ALIKE or away > track.host.size + track.size + region.radius + travel:
                return None
        # A splinter that has only just formed must not take the body from its parent.
        return round(share + 2 * unlike + self._is_young(track), 9)

    def _match(self, regions: list[_Sight], expected: Array,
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
                share = distance / (track.size + regions[index].radius + travel)
                if share <= 1 + ROUND_OFF:
                    in_reach[-1].append(index)
                    if (cost := self._cost(track, regions[index], share, travel)) is not None:
                        pairs.append((cost, number, index))
        owners: dict[int, int] = {}
        served = set()
        for _, number, index in sorted(pairs):
            if index not in owners and number not in served:
                owners[index] = number
                served.add(number)
        return owners, in_reach

    def add_row(self, row: int, regions: list[_Sight]) -> None:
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
    """Where so many sites are above the threshold that their regions are no oscillons."""
    return np.asarray(np.asarray(sites) >= FULL_SHARE * np.prod(run.setting("lattice.size")))


def _rows(run: Run, times: Array) -> list[list[_Sight]]:
    table = run.oscillons
    places = np.rint(np.interp(table["time"], times, np.arange(times.size))).astype(int).tolist()
    rows: list[list[_Sight]] = [[] for _ in times]
    for sight in map(_Sight, places, table["position"].reshape(-1, dimensions(run)),
                     *(table[name].tolist() for name in ("energy", "sites", "radius"))):
        rows[sight.row].append(sight)
    return [[] if fills_lattice(run, sum(sight.sites for sight in row)) else row for row in rows]


def track_oscillons(run: Run, *, min_lifetime: float = 0,
                    patience: float | None = None) -> list[Track]:
    """The run's oscillons, in order of birth, less those that lasted under `min_lifetime`.

    One that drops below the threshold is taken up again if it is back within `patience`, a
    conformal time. The default is four times its radius, or two missed rows if that is longer.
    """
    if "position" not in run.oscillons or not len(run.series.get("time", ())):
        raise DataError(f"{run.directory} has no catalogue of oscillons: set "
                        "output.oscillon_catalogue and output.series_every")
    times = run.series["time"]
    box = np.ravel(run.setting("lattice.size")) * float(run.setting("lattice.spacing", 1))
    tracker = _Tracker(box, run.series.get("conformal_time", times), patience)
    for row, regions in enumerate(_rows(run, times)):
        tracker.add_row(row, regions)
    numbers: dict[Any, int] = {track: number for number, track in enumerate(tracker.all)}
    waiting = set(tracker.open)
    tracks = []
    for track, number in numbers.items():
        rows, position, energy, sites, radius = (np.array(part) for part in zip(*track.sights))
        tracks.append(Track(number, times[rows], position, energy, sites, radius,
                            "merged" if track.host else "alive" if track in waiting else "decayed",
                            numbers.get(track.host)))
    return [track for track in tracks if track.lifetime >= min_lifetime * (1 - ROUND_OFF)]
