"""Writes small runs and scans in the program's formats, with values that the tests know."""

import csv

import h5py
import numpy as np
import yaml


def _stamp(file, settings):
    file.attrs["format_version"] = 1
    file.attrs["code_version"] = np.bytes_("test")
    file["input"] = np.bytes_((yaml.safe_dump(settings) + "small: 1e-05\n").encode())


def field(size):
    """Different at every site, so that a swapped axis shows."""
    return np.arange(np.prod(size), dtype=float).reshape(size)


def write_run(folder, size=(6, 4), rows=5, level=1.0, coupling=0.25, is_complex=False,
              spectra=True, snapshots=2, finished=True):
    """Every series is level + time; the spectra, at every other time, are level + time + k."""
    settings = {"lattice": {"size": list(size), "spacing": 0.5},
                "time": {"end": 4, "step": 0.5},
                "scalar": {"initial": [{"type": "homogeneous", "value": 0.7},
                                       {"type": "oscillons"}]},
                "fermions": {"coupling": coupling, "ensemble": {"pairs": 3}}}
    (folder / "snapshots").mkdir(parents=True)
    time = np.arange(rows, dtype=float)
    with h5py.File(folder / "results.h5", "w") as file:
        _stamp(file, settings)
        file.attrs["finished"] = int(finished)
        file["series/time"] = time
        for name in ["phi_mean", "phi_variance", "energy_scalar", "energy_fermion", "energy_total",
                     "oscillon_sites", "oscillon_count",
                     *(["phi_mean_imag", "string_length"] if is_complex else ["wall_area"])]:
            file[f"series/{name}"] = level + time
        if spectra:
            file["spectra/time"] = time[::2]
            file["spectra/fermion_density"] = level + time[::2]
            kinds = {"scalar": (4, ["scalar"]), "fermion": (3, ["fermion", "antifermion"])}
            for kind, (bins, names) in list(kinds.items())[:2 if coupling else 1]:
                k = 0.25 * np.arange(bins)
                file[f"spectra/{kind}_k"] = k
                file[f"spectra/{kind}_modes"] = np.full(bins, 8.0)
                for name in names:
                    file[f"spectra/{name}_occupation"] = level + time[::2, None] + k
        if not is_complex:
            file["oscillons/time"] = time
            file["oscillons/position"] = np.tile([2.0, 0.5, 1.0][:len(size)], (rows, 1))
            for name in ("sites", "radius", "energy"):
                file[f"oscillons/{name}"] = np.full(rows, 0.4)
    for number in range(snapshots):
        with h5py.File(folder / "snapshots" / f"{number:06}.h5", "w") as file:
            _stamp(file, settings)
            file.attrs.update(time=float(number), spacing=0.5)
            for name in ["phi", "energy_scalar", *(["phi_imag"] if is_complex else [])]:
                file[name] = field(size) + number
    return folder


def rescale(folder, unit):
    """Multiplies a run's times by `unit`, and divides its momenta by it."""
    with h5py.File(folder / "results.h5", "r+") as file:
        for name in ("series/time", "spectra/time", "oscillons/time"):
            file[name][...] = file[name][()] * unit
        for name in ("spectra/scalar_k", "spectra/fermion_k"):
            file[name][...] = file[name][()] / unit
    for path in (folder / "snapshots").iterdir():
        with h5py.File(path, "r+") as file:
            file.attrs["time"] *= unit
    return folder


def write_scan(folder, keys, points):
    """`points` holds, for each, its values as text and `write_run`'s options or None."""
    folder.mkdir(exist_ok=True)
    with (folder / "index.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["point", "directory", *keys])
        for number, (values, options) in enumerate(points):
            writer.writerow([number, f"point-{number:04}", *values])
            if options is not None:
                write_run(folder / f"point-{number:04}", **options)
    return folder
