"""Today's gravitational waves against closed forms."""

import h5py
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from scipy import constants

import diracsea
from diracsea.plot.spectra import spectrum_panels

K, OMEGA = np.array([0, 1e-5, 3e-5]), np.array([0, 1e-6, 4e-6])  # in Planck units
HUBBLE, SCALE = 1e-6, 20
PLANCK_JOULES = np.sqrt(constants.hbar * constants.c ** 5 / (8 * np.pi * constants.G))
PLANCK_GEV = PLANCK_JOULES / constants.e / 1e9


def waves(folder, planck_mass=1.0, share=1.0, expanding=True, field_unit=1.0):
    """The lattice holds `share` of the universe's energy."""
    folder.mkdir(exist_ok=True)
    density = 3 * HUBBLE ** 2 * planck_mass ** 4 * share * field_unit ** 2
    with h5py.File(folder / "results.h5", "w") as file:
        file.attrs.update(format_version=2, code_version="test", finished=1)
        file["input"] = yaml.safe_dump({"gravity": {"planck_mass": planck_mass * field_unit}})
        file["series/time"] = file["spectra/time"] = np.array([0, 5]) / planck_mass
        file["series/energy_total"] = [7 * density, density]
        if expanding:
            file["series/scale_factor"] = [1, SCALE]
            file["series/hubble"] = np.array([3, 1]) * HUBBLE * planck_mass
        file["spectra/scalar_k"] = K * planck_mass
        file["spectra/gw_spectrum"] = [0 * OMEGA, OMEGA / share]
        file["spectra/gw_spectrum"].attrs["axis"] = "scalar_k"
    return diracsea.Run(folder)


def in_radiation(degrees):
    """From the photons' density today, Ω h² = 2.473e-5, and in SI units."""
    dilution = degrees / 2 * (3.931 / degrees) ** (4 / 3)
    photons = np.pi ** 2 / 15 * (2.7255 * constants.k) ** 4
    frequency = K[1:] / SCALE * (photons * dilution / (3 * HUBBLE ** 2)) ** 0.25 / constants.h
    return np.array([frequency, 2.473e-5 * dilution * OMEGA[1:]])


@pytest.mark.parametrize("planck_mass, share", [(1.0, 1), (2.435e18, 1), (1e-15, 1), (1.0, 0.01)])
@pytest.mark.parametrize("degrees", [106.75, 10.75])
def test_radiation_in_any_units_and_on_any_background(tmp_path, planck_mass, share, degrees):
    today = diracsea.waves_today(waves(tmp_path, planck_mass, share), degrees_of_freedom=degrees)
    assert_allclose([today.frequency, today.omega_h2], in_radiation(degrees), rtol=2e-4)
    assert f"{degrees} degrees of freedom" in today.assumptions


def test_ten_e_folds_of_matter(tmp_path):
    density = 3 * HUBBLE ** 2 * PLANCK_GEV ** 4 * np.exp(-3 * 10)
    today = diracsea.waves_today(waves(tmp_path), equation_of_state=0,
                                 reheating_temperature=(30 * density / np.pi ** 2 / 106.75) ** 0.25)
    assert_allclose([today.frequency * np.exp(10 / 4), today.omega_h2 * np.exp(10)],
                    in_radiation(106.75), rtol=2e-4)


def test_flat_space_and_a_field_with_a_unit_of_its_own(tmp_path):
    run = waves(tmp_path, 1e5, expanding=False, field_unit=1e-3)
    today = diracsea.waves_today(run, mass_unit=PLANCK_GEV / 1e5)
    assert_allclose([today.frequency / SCALE, today.omega_h2], in_radiation(106.75), rtol=2e-4)


def test_an_impossible_history_is_refused(tmp_path):
    run = waves(tmp_path)
    with pytest.raises(ValueError, match="needs the reheating_temperature"):
        diracsea.waves_today(run, equation_of_state=0)
    with pytest.raises(diracsea.DataError, match="at most"):
        diracsea.waves_today(run, equation_of_state=0, reheating_temperature=1e17)
    with pytest.raises(diracsea.DataError, match="add a constant"):
        diracsea.waves_today(waves(tmp_path / "well", share=-1, expanding=False))


@pytest.mark.filterwarnings("error")
def test_the_background_is_the_spectrum_s_own_and_older_rows_draw_a_warning(tmp_path):
    """As in a run that an older release began: its first spectrum has no background."""
    waves(tmp_path)
    with h5py.File(tmp_path / "results.h5", "r+") as file:
        for name in ("energy_total", "scale_factor", "hubble"):
            file[f"spectra/{name}"] = [np.nan, file[f"series/{name}"][-1]]
        del file["series/time"]
        file["series/time"] = [-1.0, 9.0]
    run = diracsea.Run(tmp_path)
    today = diracsea.waves_today(run)
    assert_allclose([today.frequency, today.omega_h2], in_radiation(106.75), rtol=2e-4)
    with pytest.warns(UserWarning, match="no row at t = 0"):
        diracsea.waves_today(run, time=0)


@pytest.mark.parametrize("expanding, label", [(True, "dΩ/d ln k"), (False, "dρ/d ln k")])
def test_the_summary_draws_the_spectrum_that_has_a_meaning(tmp_path, expanding, label):
    waves(tmp_path, expanding=expanding)
    with h5py.File(tmp_path / "results.h5", "r+") as file:
        file["spectra/gw_energy_spectrum"] = [0 * OMEGA, OMEGA]
        file["spectra/gw_energy_spectrum"].attrs["axis"] = "scalar_k"
        file["spectra/scale_factor"] = [1.0, 1.0]
    run = diracsea.Run(tmp_path)
    panel, = spectrum_panels(run)
    assert panel.ylabel.startswith(label)
    assert ("scale_factor" in run.history_names()) == expanding
