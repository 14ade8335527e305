"""A random gauge transformation of the start changes no series, spectrum or energy map."""

import re

import h5py
import numpy as np
import pytest

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
SPACING = 0.7
E = 0.4

# The only outputs that depend on the gauge, as the manual says.
MOMENTS = re.compile(r"(phi|chi)(_2)?_(mean|mean_imag|variance)")


def matrices(parts):
    return np.einsum("a...,aij->...ij", parts, [np.eye(2), *(1j * PAULI)])


def colours(matrix):
    return np.einsum("aij,...ji->a...", PAULI, matrix) / 2


def adjoint(matrix):
    return matrix.conj().swapaxes(-1, -2)


def transformed(fields, source, rng):
    """phi -> exp(i e Q chi) G phi, A -> A + grad chi, U -> G(x) U G(x + j)^+, E -> G E G^+."""
    new = dict(fields)
    shape = fields["phi"].shape
    chi = rng.uniform(-10, 10, shape)
    parts = rng.normal(size=(4, *shape))
    has_su2 = "su2" in source["gauge"]
    turn = matrices(parts / np.linalg.norm(parts, axis=0)) if has_su2 else np.eye(2)
    for j, axis in enumerate("xyz"[:len(shape)]):
        new[f"u1_potential_{axis}"] = (fields[f"u1_potential_{axis}"]
                                       + (np.roll(chi, -1, j) - chi) / SPACING)
        if not has_su2:
            continue
        links = [f"su2_link_{axis}{n}" for n in range(4)]
        link = turn @ matrices(np.array([fields[x] for x in links])) @ adjoint(np.roll(turn, -1, j))
        new.update(zip(links, [np.einsum("...ii", link).real / 2, *colours(link).imag]))
        electric = [f"su2_electric_{axis}{n}" for n in (1, 2, 3)]
        matrix = np.einsum("a...,aij->...ij", np.array([fields[x] for x in electric]), PAULI)
        new.update(zip(electric, colours(turn @ matrix @ adjoint(turn)).real))
    for names, model in ((("phi", "pi"), source["scalar"]),
                         (("chi", "chi_pi"), source["extra_scalars"]["chi"])):
        for name in names:
            entries = [name, name + "_2"] if model["field"] == "doublet" else [name]
            value = np.stack([fields[x] + 1j * fields[x + "_imag"] for x in entries], axis=-1)
            if model["field"] == "doublet":
                value = (turn @ value[..., None])[..., 0]
            value = value * np.exp(1j * E * model["charge"] * chi)[..., None]
            for n, entry in enumerate(entries):
                new[entry], new[entry + "_imag"] = value[..., n].real, value[..., n].imag
    return new


def model(size, kinds, groups, flux, scalar_start, gauge_start):
    phi, chi = ({"field": kind, "charge": charge, "initial": scalar_start}
                for kind, charge in zip(kinds, (1, -2)))
    gauge = {group: {"coupling": E if group == "u1" else 0.6, "initial": gauge_start}
             for group in groups}
    if flux:
        gauge["u1"]["flux"] = flux
    return {
        "lattice": {"size": size, "spacing": SPACING}, "time": {"end": 1.4},
        "scalar": phi | {"potential": {"formula": "(phi^2 - 1)^2/8 + chi^2*(1 + phi^2)/8"}},
        "extra_scalars": {"chi": chi}, "gauge": gauge,
        "gravity": {"waves": len(size) == 3} | (
            {"expansion": "friedmann", "planck_mass": 10} if len(size) > 1 else {}),
        "output": {f"{kind}_every": 0.7 for kind in ("series", "spectra", "snapshots")}
        | {"chern_simons": len(size) != 2, "oscillon_threshold": 1.5, "oscillon_catalogue": True}}


@pytest.mark.parametrize("size, kinds, groups, flux", [
    ([9, 8, 10], ("complex", "doublet"), ("u1", "su2"), [1, 0, -2]),
    ([8, 7, 6], ("doublet", "complex"), ("u1", "su2"), None),
    ([20, 17], ("complex", "doublet"), ("u1",), 2),
    ([40], ("doublet", "complex"), ("u1", "su2"), None)])
def test_outputs_do_not_depend_on_the_gauge(program, size, kinds, groups, flux):
    noise = [{"type": "thermal", "temperature": 1.5, "cutoff": 2.5, "mass": 0.7}]
    drawn = program.run(model(size, kinds, groups, flux, noise, noise), set={"time.end": 0.7})
    fields = {name: values for name, values in drawn.snapshots[-1].items()
              if np.shape(values) == tuple(size)}
    runs = []
    for name in ("same", "turned"):
        start = [{"type": "file", "path": f"{name}.h5"}]
        source = model(size, kinds, groups, flux, start, start)
        if name == "turned":
            fields = transformed(fields, source, np.random.default_rng(1))
        with h5py.File(program.folder / f"{name}.h5", "w") as file:
            file.update(fields)
        runs.append(program.run(source, ranks=2 if name == "turned" else None))

    def outputs(run):
        maps = {name: x for name, x in run.snapshots[-1].items()
                if name.startswith(("energy", "u1_electric", "u1_magnetic"))}
        return {**run.series, **run.spectra, **maps, **run.oscillons}

    same, turned = map(outputs, runs)
    assert np.abs(same["phi_mean"] - turned["phi_mean"]).max() > 1e-3
    assert same["oscillon_count"].any()
    if kinds[0] == "complex":
        assert same["string_length"].all()
    for name, values in same.items():
        if not MOMENTS.fullmatch(name):
            floor = 1e-12 + 1e-9 * np.nanmax(np.abs(values))
            np.testing.assert_allclose(turned[name], values, rtol=0, atol=floor, err_msg=name)
