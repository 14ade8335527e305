"""The fits recover known parameters, and their errors are the true scatter."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import diracsea

TIME = np.linspace(0, 120, 241)
ENERGY = np.linspace(0.5, 2, 30)


@pytest.mark.parametrize("rate", [-0.02, 0, 0.0156, 0.1])
@pytest.mark.parametrize("size", [1e-8, 3])
def test_damping_is_recovered_from_a_late_window(rate, size):
    values = size * (np.exp(-rate * TIME) * np.cos(0.5 * TIME - 2) + 0.3)
    fit = diracsea.fit_damping(TIME, values, window=(20, 100))
    assert_allclose([fit.rate.value, fit.frequency.value, fit.amplitude.value / size,
                     fit.phase.value, fit.offset.value / size], [rate, 0.5, 1, -2, 0.3], atol=1e-6)
    assert_allclose(fit(TIME) / size, values / size, atol=1e-5)


def test_a_power_law_skips_the_points_that_have_no_logarithm():
    fit = diracsea.fit_power_law([0, 1, 2, 3, 4, 8, 9], [5, 3, 0.75, 0, 3 / 16, 3 / 64, np.nan])
    assert_allclose([fit.exponent.value, fit.amplitude.value, fit(10)], [-2, 3, 0.03])


@pytest.mark.parametrize("statistics, sign", [("bose", -1), ("fermi", 1)])
def test_temperature_and_chemical_potential_are_recovered(statistics, sign):
    occupation = 1 / (np.exp(4.9 * (ENERGY - 0.3)) + sign)
    fit = diracsea.fit_temperature(ENERGY, occupation, statistics=statistics)
    assert_allclose([fit.beta.value, fit.temperature.value, fit.chemical_potential.value],
                    [4.9, 1 / 4.9, 0.3])
    assert_allclose(fit(ENERGY), occupation)


def _damping(noise):
    fit = diracsea.fit_damping(TIME, 2 * np.exp(-0.02 * TIME) * np.cos(0.5 * TIME + 1)
                               + noise(TIME.size), window=(30, 120))
    return [fit.rate, fit.frequency, fit.amplitude, fit.phase, fit.offset]


def _power_law(noise):
    fit = diracsea.fit_power_law(ENERGY, 3 * ENERGY ** -1.8 + noise(ENERGY.size), 0.01)
    return [fit.exponent, fit.amplitude]


def _fermi(noise):
    fit = diracsea.fit_temperature(ENERGY, 1 / (np.exp(2 * (ENERGY - 1)) + 1) + noise(ENERGY.size),
                                   0.01, statistics="fermi")
    return [fit.beta, fit.temperature, fit.chemical_potential]


@pytest.mark.parametrize("experiment", [_damping, _power_law, _fermi])
def test_errors_match_the_scatter_of_repeated_experiments(experiment):
    random = np.random.default_rng(1)
    trials = [experiment(lambda size: random.normal(0, 0.01, size)) for _ in range(200)]
    scatter = np.std([[estimate.value for estimate in trial] for trial in trials], axis=0)
    errors = np.mean([[estimate.error for estimate in trial] for trial in trials], axis=0)
    assert_allclose(errors, scatter, rtol=0.2)  # four times the scatter's own error


def test_unusable_data_is_refused():
    with pytest.raises(diracsea.DataError, match="needs 3 usable points"):
        diracsea.fit_power_law([1, 2, 3], [1, 2, 3], window=(2, 3))
    with pytest.raises(diracsea.DataError, match="constant"):
        diracsea.fit_damping(TIME, np.ones_like(TIME))
    with pytest.raises(ValueError, match="'bose' or 'fermi'"):
        diracsea.fit_temperature(ENERGY, ENERGY, statistics="boltzmann")


@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_fits_do_not_depend_on_the_units(unit):
    noise = np.random.default_rng(1).normal(1, 0.01, TIME.size)
    wave = np.exp(-0.02 * TIME) * np.cos(0.5 * TIME) * noise
    occupation = noise[:ENERGY.size] / np.expm1(2 * ENERGY)

    def inverse_scales(unit):
        damping = diracsea.fit_damping(TIME * unit, wave)
        thermal = diracsea.fit_temperature(ENERGY * unit, occupation, statistics="bose")
        return [(estimate.value * unit, estimate.error * unit)
                for estimate in (damping.rate, damping.frequency, thermal.beta)]

    assert_allclose(inverse_scales(unit), inverse_scales(1), rtol=1e-5)
