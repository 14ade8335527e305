"""Oscillons of known lifetimes and rates of loss, hidden among specks."""

import h5py
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from pictures import assert_fit_to_show
from synthetic import write_scan

import diracsea
from diracsea.lifetimes import LowerLimit, half_life, loss_rate, mean_lifetime, surviving_fraction

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

TIME = np.arange(401.0)
BOX = 200


def write_gas(folder, lives, rate=0.0, start="vacuum", length=1.0, energy=1.0, listed=True):
    """An oscillon for each (birth, death), with E = exp(-rate t) (1 + 0.3 cos), and 4 specks a row.

    Without the catalogue there are no specks, as if output.oscillon_min_energy had been set.
    """
    random, rows = np.random.default_rng(1), []
    for t in TIME:
        rows += [(t, 20 + 40 * n, 20, 3, np.exp(-rate * t) * (1 + 0.3 * np.cos(0.6 * t + n)))
                 for n, (birth, death) in enumerate(lives) if birth <= t <= death]
        # One speck stays in its place throughout, and one is large but does not last.
        rows += [(t, *random.uniform(60, 180, 2), 0.6, 0.05 * random.random() * np.exp(-rate * t))
                 for _ in range(3 * listed)] + [(t, 5, 190, 0.6, 0.004)] * listed
        rows += [(t, 100, 190, 3, 0.8)] * int(listed and 100 <= t < 110)
    time, x, y, radius, held = np.array(rows).T
    at_time, sites = TIME[:, None] == time, np.pi * radius ** 2
    folder.mkdir(parents=True, exist_ok=True)
    with h5py.File(folder / "results.h5", "w") as file:
        file.attrs.update(format_version=2, code_version="test", finished=1)
        file["input"] = yaml.safe_dump({"lattice": {"size": [BOX, BOX], "spacing": length},
                                        "scalar": {"initial": [{"type": start}]}})
        file.create_group("series").update(
            time=TIME * length, oscillon_sites=at_time @ sites, oscillon_count=at_time.sum(axis=1))
        if listed:
            file.create_group("oscillons").update(
                time=time * length, position=np.column_stack([x, y]) * length, sites=sites,
                radius=radius * length, energy=held * energy)
        else:
            file["series/oscillon_energy"] = at_time @ held * energy / (BOX * length) ** 2
    return diracsea.Run(folder)


@pytest.mark.parametrize("length, energy", [(1, 1), (1e-15, 1e20)])
def test_specks_do_not_enter_the_lifetime(tmp_path, length, energy):
    run = write_gas(tmp_path, [(20, 120), (50, 350)], length=length, energy=energy)
    assert_allclose([track.lifetime / length for track in diracsea.real_oscillons(run)], [100, 300])
    assert mean_lifetime(run) / length == pytest.approx(200)
    assert not isinstance(mean_lifetime(run), LowerLimit) and surviving_fraction(run) == 0


def test_a_young_survivor_does_not_count_as_a_short_life(tmp_path):
    # Two reach the age of 100, where one decays. The other is seen until the age of 390.
    run = write_gas(tmp_path, [(20, 120), (10, 400), (340, 400)])
    assert mean_lifetime(run) == pytest.approx(100 + 290 / 2)
    assert isinstance(mean_lifetime(run), LowerLimit) and surviving_fraction(run) == 0.5


def test_a_placed_oscillon_counts_however_soon_it_decays(tmp_path):
    assert mean_lifetime(write_gas(tmp_path, [(0, 10), (0, 90)], start="oscillons")) == 50


@pytest.mark.parametrize("birth, start, listed, length", [
    (0, "oscillons", True, 1), (60, "vacuum", True, 1e9), (60, "vacuum", False, 0.5)])
def test_an_exponential_loss_gives_its_rate_and_half_life(tmp_path, birth, start, listed, length):
    rate = 0.004
    run = write_gas(tmp_path, [(birth, 400)] * 2, rate, start, length, listed=listed)
    for span in (None, (100 * length, 380 * length)):
        assert loss_rate(run, span) * length == pytest.approx(rate, rel=0.02)
        assert half_life(run, span) / length == pytest.approx(np.log(2) / rate, rel=0.02)
    assert isinstance(half_life(run, (100 * length, 200 * length)), LowerLimit)
    assert np.isnan(loss_rate(run, (500 * length, 600 * length)))
    if listed:
        time, energy = diracsea.averaged_energy(run, diracsea.real_oscillons(run)[0])
        assert_allclose(energy, np.exp(-rate * time / length), rtol=0.01)  # from ±30 %


def test_a_scan_marks_the_half_lives_that_it_did_not_reach(tmp_path):
    rates = [0, 0.003, 0.006]
    write_scan(tmp_path, ["g"], [([str(rate)], None) for rate in rates])
    for number, rate in enumerate(rates):
        write_gas(tmp_path / f"point-{number:04}", [(0, 400)], rate, "oscillons")
    scan = diracsea.Scan(tmp_path)
    assert_allclose(diracsea.average_against(scan, "g", "oscillon_loss_rate").mean, rates,
                    atol=6e-5)
    found = diracsea.average_against(scan, "g", "oscillon_half_life")
    assert found.is_lower_limit.tolist() == [True, False, False]
    figure = diracsea.plot_against(scan, "g", "oscillon_half_life", "oscillon_loss_rate")
    assert_fit_to_show(figure)
    assert figure.axes[0].lines[1].get_xdata().tolist() == [0]
    assert "lower limit" not in figure.axes[1].get_title()
