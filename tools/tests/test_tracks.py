"""Planted oscillons are followed across the box's edges, through flicker and through mergers."""

import csv

import h5py
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from pictures import assert_fit_to_show

import diracsea
from diracsea.cli import main
from diracsea.lifetimes import mean_lifetime
from diracsea.plot.tracks import plot_tracks

TIME = np.arange(100.0, 201)
BOX = 60


def catalogue(folder, regions_at, dims=2, unit=1.0, times=TIME):
    """`regions_at` gives (position, radius) for each region. Its energy is its number of sites."""
    rows = [(t, position, radius) for t in times for position, radius in regions_at(t - TIME[0])]
    np.random.default_rng(1).shuffle(order := np.arange(len(rows)))
    time, position, radius = (np.array(column, dtype=float) for column in zip(
        *sorted((rows[index] for index in order), key=lambda row: row[0])))
    sites = [2, np.pi, 4 * np.pi / 3][dims - 1] * radius ** dims
    folder.mkdir(exist_ok=True)
    with h5py.File(folder / "results.h5", "w") as file:
        file.attrs.update(format_version=1, code_version="test", finished=1)
        file["input"] = yaml.safe_dump({"lattice": {"size": [BOX] * dims, "spacing": unit}})
        file["series/time"] = times * unit
        file["series/oscillon_sites"] = [sites[time == t].sum() for t in times]
        for name, values in {"time": time * unit, "position": position[:, :dims] % BOX * unit,
                             "radius": radius * unit, "sites": sites, "energy": sites}.items():
            file[f"oscillons/{name}"] = values
    return diracsea.Run(folder)


@pytest.mark.parametrize("dims, unit, every", [(1, 1, 1), (2, 1e15, 1), (3, 1e-15, 1), (2, 1, 5)])
def test_tracks_cross_edges_flicker_and_end(tmp_path, dims, unit, every):
    def place(t, start):
        return start + t * np.array([0.4, -0.3, 0.1])

    def regions(t):
        return [(place(t, start), radius) for start, radius, is_seen in (
            (50, 3, t % 15 < 11), (10, 2.5, t <= 40), (30, 2, t >= 70)) if is_seen]

    run = catalogue(tmp_path, regions, dims, unit, TIME[::every])
    tracks = diracsea.track_oscillons(run)
    assert [track.fate for track in tracks] == ["alive", "decayed", "alive"]
    assert_allclose([track.lifetime / unit for track in tracks], [100, 40, 30])
    assert_allclose(tracks[0].position / unit,
                    place(tracks[0].time[:, None] / unit - 100, 50)[:, :dims])
    assert len(diracsea.track_oscillons(run, min_lifetime=40 * unit)) == 2
    if every == 1:
        assert len(diracsea.track_oscillons(run, patience=2 * unit)) == 9


def test_fragments_count_as_one(tmp_path):
    def regions(t):
        pieces = [([59.5 + side, 5], 3 / np.sqrt(2)) for side in (-2.5, 2.5)]
        return pieces if t % 10 > 6 else [([59.5, 5], 3)]

    track, = diracsea.track_oscillons(catalogue(tmp_path, regions))
    assert_allclose(track.position, np.tile([59.5, 5], (TIME.size, 1)))
    assert_allclose([track.energy / np.pi, track.radius ** 2], 9)


def collision(sticks):
    def regions(t):
        half = 15 - 0.3 * t
        if half > 3 or (half < -3 and not sticks):
            return [([-half, 9], 3.5), ([half, 9], 2.5)]
        return [([0, 9], np.hypot(3.5, 2.5))]
    return regions


def test_the_smaller_oscillon_merges_into_the_larger(tmp_path):
    run = catalogue(tmp_path, collision(sticks=True))
    large, small = diracsea.track_oscillons(run)
    assert (large.fate, large.lifetime, large.merged_into) == ("alive", 100, None)
    assert (small.fate, small.lifetime, small.merged_into) == ("merged", 39, large.number)
    assert large.energy[-1] == pytest.approx(large.energy[0] + small.energy[0])
    assert_fit_to_show(plot_tracks(run))
    assert main([str(tmp_path), "--tracks", "--csv"]) == 0
    lives = list(csv.reader((tmp_path / "csv/oscillon_lives.csv").read_text().splitlines()))
    assert lives == [["track", "born", "lifetime", "fate", "merged_into"],
                     ["0", "100.0", "100.0", "alive", ""], ["1", "100.0", "39.0", "merged", "0"]]


def test_oscillons_that_pass_through_each_other_keep_their_names(tmp_path):
    large, small = diracsea.track_oscillons(catalogue(tmp_path, collision(sticks=False)))
    assert (large.fate, small.fate) == ("alive", "alive")
    assert_allclose([np.ptp(large.position[:, 0]), small.position[-1, 0] - small.position[0, 0]],
                    [30, -30])


def test_neither_a_splinter_nor_a_far_newcomer_takes_over_a_track(tmp_path):
    def regions(t):
        """At t = 53 the merged pair jumps towards its splinter. At 75 a stranger is born."""
        pair = [([5.5, 9], np.hypot(3.5, 2.5))] if t >= 53 else collision(sticks=True)(t)
        return pair + [([8.5, 9], 4)] * int(t == 52) + [([15 - 0.3 * t, 9], 1)] * int(t >= 75)

    tracks = diracsea.track_oscillons(catalogue(tmp_path, regions), min_lifetime=5)
    assert [(track.fate, track.lifetime) for track in tracks] == [
        ("alive", 100), ("merged", 39), ("alive", 25)]


def test_a_region_that_fills_the_box_is_no_oscillon(tmp_path):
    assert diracsea.track_oscillons(catalogue(tmp_path, lambda t: [([0, 0], 33.8)])) == []


def test_a_flicker_does_not_halve_the_lifetime_of_an_oscillon_born_later(tmp_path):
    def regions(t):
        return [([10, 10], 1)] * int(t == 5) + [([40, 40], 3)] * int(30 <= t <= 90)

    assert mean_lifetime(catalogue(tmp_path, regions)) == 60
