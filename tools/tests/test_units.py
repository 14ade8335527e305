"""Data in other units give the same fits, texts and pictures, rescaled."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pictures import assert_fit_to_show, words
from universe import write_universe

import diracsea
from diracsea.plot.compare import compare
from diracsea.plot.summary import summary

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def units(seed):
    """The four corners of 1e±15 first, then units at random."""
    if seed < 4:
        return [(1e15, 1e15), (1e-15, 1e15), (1e15, 1e-15), (1e-15, 1e-15)][seed]
    return tuple((10 ** np.random.default_rng(seed).uniform(-15, 15, 2)).tolist())


def fitted(seed, length, height):
    """Each estimate's value and error, and each curve, back in the first units."""
    random = np.random.default_rng(seed)
    t = np.arange(1, 201) * (0.1 * length)
    x, noise = t / length, random.normal(1, 0.01, t.size)
    window = (0.3 * length, 18.7 * length)  # both ends are rows, but for round-off
    error = 0.01 * height if seed % 2 else None
    damping = diracsea.fit_damping(t, height * np.exp(-x / 20) * np.cos(2 * x) * noise, error,
                                   window=window)
    power = diracsea.fit_power_law(t, height * x ** -25.0 * noise, window=window)
    heat = diracsea.fit_temperature(x / length, noise / np.expm1((x + 1) / 5), statistics="bose")
    return np.concatenate([
        *([estimate.value / unit, estimate.error / unit] for estimate, unit in (
            (damping.rate, 1 / length), (damping.frequency, 1 / length), (damping.phase, 1),
            (damping.amplitude, height), (damping.offset, height), (power.exponent, 1),
            (heat.temperature, 1 / length), (heat.chemical_potential, 1 / length))),
        damping(t) / height, power(t) / height, heat(x / length)])


@pytest.mark.parametrize("seed", range(12))
def test_fits(seed):
    assert_allclose(fitted(seed, *units(seed)), fitted(seed, 1, 1), rtol=1e-6)


def test_an_estimate_keeps_its_digits():
    random = np.random.default_rng(1)
    for _ in range(300):
        value, error = random.normal(), 10 ** random.uniform(-8, 1)
        unit = 10.0 ** random.integers(-90, 90)
        text = str(diracsea.Estimate(value * unit, error * unit))
        number, digits, power = re.fullmatch(r"(-?[\d.]+)\(([\d.]{2,3})\)(e.*)?", text).groups("")
        last = float("1" + power) / 10 ** len(number.partition(".")[2]) / unit
        assert len(text) <= 24 and abs(float(number + power) / unit - value) <= 0.501 * last
        assert 10 <= int(digits.replace(".", "")) == round(error / last)


def ink(figure):
    """What lies inside each frame. Ticks are outside, and fall elsewhere in other units."""
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1].astype(int)
    frames = (axes.get_window_extent().padded(-2).extents.round(3).astype(int)
              for axes in figure.axes)
    return [pixels[bottom:top, left:right] for left, bottom, right, top in frames]


def wording(figure):
    return [re.sub(r"\d[-+.e\d]*", "#", text) for text in words(figure)
            if re.search("[a-zτ]{2}|=", text) and "$" not in text]


@pytest.mark.parametrize("seed, dims, expanding, draw", [
    (1, 3, True, summary), (2, 1, False, summary), (6, 2, False, lambda run: compare([run]))])
def test_pictures(tmp_path, seed, dims, expanding, draw):
    first, second = (draw(diracsea.Run(write_universe(tmp_path / name / "run", dims, expanding,
                                                      *scales, seed=seed, kinks=dims == 1)))
                     for name, scales in (("first", (1.0, 1.0)), ("second", units(seed))))
    first.canvas.draw()
    assert_fit_to_show(second)
    assert len(first.axes) == len(second.axes) > 8
    for axes, one, other in zip(first.axes, ink(first), ink(second)):
        # Round-off can move a line by one pixel, and a longer legend the whole frame.
        rows = min(len(one), len(other))
        assert np.mean(np.abs(one[:rows] - other[:rows]) > 128) < 0.03, axes.get_title()
    for one, other in zip(first.axes, second.axes):
        for a, b in zip(one.lines, other.lines, strict=True):
            assert_allclose(*((axes.transScale + axes.transLimits).transform(line.get_xydata())
                              for axes, line in ((one, a), (other, b))), atol=1e-6)
        for a, b in zip(one.images, other.images, strict=True):
            assert_allclose(a.norm(a.get_array()), b.norm(b.get_array()), atol=1e-6)
    assert wording(first) == wording(second)
