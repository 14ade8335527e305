"""Runs with gauge fields, currents, doublets and an absorbing layer get a sensible summary."""

import h5py
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from pictures import assert_fit_to_show, curves, panel

import diracsea
from diracsea.cli import main
from diracsea.plot.compare import compare
from diracsea.plot.single import named_panels, single
from diracsea.plot.summary import summary
from diracsea.plot.view import View

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

TIME = np.linspace(0, 8, 17)


def write_gauge_run(folder, size, doublet=False, uniform=(), boundary="antiperiodic"):
    """Charged fermions in a U(1) field, or with `doublet` a scalar doublet in an SU(2) field."""
    t, axes, random = TIME, "xyz"[:len(size)], np.random.default_rng(1)
    group = "su2" if doublet else "u1"
    settings = {"lattice": {"size": list(size), "spacing": 0.5, "uniform": list(uniform)},
                "time": {"end": 8}, "gauge": {group: {"coupling": 0.3}},
                "fermions": {"charge": int(not doublet), "boundary": boundary,
                             "ensemble": {"pairs": 3}}}
    energies = {f"{group}_electric": 2 - t / 8, f"{group}_magnetic": t / 32,
                "scalar" if doublet else "fermion": t / 16}
    series = {f"energy_{name}": values for name, values in energies.items()}
    series |= {"time": t, "energy_total": sum(energies.values()), "energy_absorbed": t / 32,
               "gauss_violation": 1e-14 * (1 + t)}
    if doublet:
        settings["scalar"] = {"field": "doublet", "potential": {"mu2": -1, "lambda": 1}}
        series |= {"phi_squared": 1 + t, "phi_mean": np.cos(t), "phi_mean_imag": np.sin(t),
                   "phi_variance": t, "string_length": 1 + t}
        fields = ["phi", "phi_imag", "phi_2", "phi_2_imag", "pi", "pi_imag", "pi_2", "pi_2_imag",
                  *(f"su2_link_{x}{n}" for x in axes for n in range(4)),
                  *(f"su2_electric_{x}{n}" for x in axes for n in (1, 2, 3))]
    else:
        series |= {"u1_chern_simons": t ** 2, "axial_charge": t, "axial_charge_error": t / 9}
        series |= {f"{name}_{x}{error}": np.cos(t + n) if not error else t / 50
                   for name in ("vector_current", "axial_current", "u1_electric_mean")
                   for n, x in enumerate(axes) for error in ("", "_error")}
        fields = ["vector_density", "axial_density",
                  *(f"u1_magnetic_{x}" for x in ("", "z", "xyz")[len(size) - 1]),
                  *(f"{name}_{x}" for x in axes for name in
                    ("u1_potential", "u1_electric", "vector_current", "axial_current"))]
    (folder / "snapshots").mkdir(parents=True)
    with h5py.File(folder / "results.h5", "w") as file:
        file.attrs.update(format_version=2, code_version="test", finished=1)
        file["input"] = yaml.safe_dump(settings)
        file.create_group("series").update(series)
        if not doublet:
            file["spectra/time"], file["spectra/u1_k"] = t[::4], np.arange(5.0)
        for name, sign in () if doublet else (("electric", 1), ("helicity", -1)):
            file[f"spectra/u1_{name}_power"] = sign * np.outer(np.exp(t[::4]), [0, 3, 2, 1, 0.1])
            file[f"spectra/u1_{name}_power"].attrs["axis"] = "u1_k"
    for number, time in enumerate(t[::4]):
        with h5py.File(folder / "snapshots" / f"{number:06}.h5", "w") as file:
            file.attrs.update(format_version=2, time=time, spacing=0.5)
            file["input"] = yaml.safe_dump(settings)
            file.update({name: random.normal(size=size) for name in fields})
            file["energy_gauge"] = random.random(size)
            if not doublet:  # one mode is filled: the first of negative momentum along x
                occupation = np.zeros(size)
                occupation[(-1, 0, 0)[:len(size)]] = 1
                file.update(fermion_occupation=occupation, antifermion_occupation=occupation)
    return diracsea.Run(folder)


@pytest.mark.parametrize("size, of_snapshots", [
    ((12,), "u1_electric_x u1_electric_x-space-time energy_gauge-space-time "
            "axial_density-space-time vector_density-space-time fermion_occupation"),
    ((8, 6, 5), "energy_gauge-first energy_gauge-middle energy_gauge axial_density vector_density "
                "u1_electric_modulus u1_magnetic_modulus fermion_occupation")])
def test_a_run_without_a_scalar(tmp_path, size, of_snapshots):
    run = write_gauge_run(tmp_path, size)
    assert list(named_panels(run, View())) == (
        "changes-of-energy electric-field chern-simons-number gauss-law "
        "vector-current axial-charge axial-current electric-spectrum helicity-spectrum "
        + of_snapshots).split()
    figure = summary(run)
    assert_fit_to_show(figure)
    drawn = curves(panel(figure, "Changes of energy"))
    assert list(drawn) == ["fermions", "U(1) electric", "U(1) magnetic", "absorbed", "total"]
    assert_allclose(drawn["total"], 0, atol=1e-14)  # what the layer took is no drift
    assert "violation of Gauss's law" in [axes.get_ylabel() for axes in compare([run]).axes]
    assert main([str(tmp_path), "--animate", "--profile", "x"]) == 0


@pytest.mark.parametrize("boundary, offset", [("antiperiodic", 0.5), ("periodic", 0)])
def test_an_occupation_is_drawn_against_momentum(tmp_path, boundary, offset):
    run = write_gauge_run(tmp_path, (8, 6, 5), boundary=boundary)
    assert_allclose(run.snapshots()[0].momenta(2),
                    2 * np.pi / 2.5 * (np.array([0, 1, 2, -2, -1]) + offset))
    axes, = single(run, "fermion_occupation", View()).axes
    values, (left, right, bottom, top) = axes.images[0].get_array(), axes.images[0].get_extent()
    (row, column), = np.argwhere(values)
    assert axes.get_xlabel() == "momentum along x"
    assert axes.get_title().endswith(f"$ = {2 * np.pi / 3 * offset:g}")
    assert_allclose([left + (right - left) * (column + 0.5) / values.shape[1],
                     bottom + (top - bottom) * (row + 0.5) / values.shape[0]],
                    [2 * np.pi / 4 * (offset - 1), 2 * np.pi / 2.5 * offset], atol=1e-12)


def test_a_doublet_shows_only_what_does_not_depend_on_the_gauge(tmp_path):
    run = write_gauge_run(tmp_path, (8, 6), doublet=True)
    assert list(named_panels(run, View())) == [
        "changes-of-energy", "size-of-phi", "gauss-law", "modulus-first", "modulus-middle",
        "modulus", "energy_gauge"]
    snapshot = run.snapshots()[0]
    assert_allclose(View().read(snapshot) ** 2, sum(
        snapshot.read(name) ** 2 for name in ("phi", "phi_imag", "phi_2", "phi_2_imag")))


def test_fields_that_vary_along_one_axis_are_drawn_as_profiles(tmp_path):
    figure = summary(write_gauge_run(tmp_path, (4, 3, 12), uniform=[0, 1]))
    assert panel(figure, "Profiles, mean over x and y").get_xlabel() == "z"


def test_one_dimension_shows_no_magnetic_energy(tmp_path):
    write_gauge_run(tmp_path, (12,))
    with h5py.File(tmp_path / "results.h5", "r+") as file:
        file["series/energy_u1_magnetic"][...] = 0
    panels = named_panels(diracsea.load(tmp_path), View())
    assert not any("magnetic" in name for name in panels)
    assert not any("magnetic" in line.label for line in panels["changes-of-energy"].lines)
