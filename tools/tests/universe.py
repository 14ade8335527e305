"""A synthetic run with every kind of output, a sector that the tools have never met among them."""

import h5py
import numpy as np
import yaml

TIME = np.linspace(10, 30, 41)  # as after --from
CENTRE = np.array([3.0, 7.0, 2.0])


def write_universe(folder, dims=2, expanding=False, length=1.0, height=1.0, seed=1, kinks=False):
    """Lengths and times are in units of 1/`length`, and fields of 1/`height`."""
    random = np.random.default_rng(seed)
    size, density, t = [12, 10, 8][:dims], (height / length) ** 2, TIME
    wiggle = np.sin(t) + 0.2 * random.normal(size=t.size)
    a = t / t[0] if expanding else np.ones_like(t)
    settings = {
        "lattice": {"size": size, "spacing": length},
        "time": {"end": 30 * length, "step": 0.1 * length, "clock": "conformal"},
        "scalar": {"potential": {"type": "expression"}, "initial": [{"type": "file"}]},
        "extra_scalars": {"chi": {"field": "complex"}},
        "gravity": {"expansion": "friedmann" if expanding else "none", "planck_mass": height},
        "fermions": {"coupling": 0.3 / (height * length), "ensemble": {"pairs": 3}}}
    parts = {"kinetic": 2 + wiggle / 4, "gradient": 1 - t / 100, "potential": 1000 - wiggle / 4}
    energies = {**parts, "scalar": sum(parts.values()), "fermion": 50 + t / 200, "toy": t / 200}
    energies["total"] = energies["scalar"] + energies["fermion"] + energies["toy"] + 1e-3 * wiggle
    series = {f"energy_{name}": values * density / a ** (dims + 1)
              for name, values in energies.items()}
    series |= {"time": t * length, "phi_mean": wiggle * height, "phi_noise": t / 100 * height,
               "phi_variance": (t / 30 * height) ** 2, "chi_mean": 0.1 * wiggle * height,
               "chi_mean_imag": 0 * t, "chi_variance": np.exp(t - 30) * height ** 2,
               "chi_charge": t / 50 * height ** 2 / length, "toy_level": np.cos(t) / length,
               "oscillon_count": 1 + 0 * t, "oscillon_sites": 3 + 0 * t,
               "wall_area": 2 * (kinks | (t % 5 > 3)) * length ** (dims - 1)}
    if expanding:
        series |= {"scale_factor": a, "hubble": 1 / (a * t * length), "conformal_time": t * length,
                   "equation_of_state": wiggle / 3, "friedmann_violation": 1e-5 * wiggle}
    k, rows = np.arange(6) / 2, t[::10]
    bose = np.where(k == 0, 1e14, 0.5) * np.exp(np.outer(rows - 10, np.exp(-k ** 2)))
    spectra = {"scalar_occupation": bose, "chi_occupation": bose / 2, "gw_spectrum": bose * 1e-20,
               "scalar_power": bose * height ** 2, "toy_tones": np.outer(rows, [1, -2, 3])}
    (folder / "snapshots").mkdir(parents=True)
    with h5py.File(folder / "results.h5", "w") as file:
        file.attrs.update(format_version=2, code_version="test", finished=1)
        file["input"] = yaml.safe_dump(settings)
        for group, datasets in {
            "series": series,
            "spectra": {"time": rows * length, "scalar_k": k / length, "scalar_modes": 1 + k,
                        "pitch": np.arange(3) / length, "gw_energy": rows * density, **spectra},
            "oscillons": {"time": t * length, "sites": 3 + 0 * t, "radius": length + 0 * t,
                          "position": np.tile(CENTRE[:dims], (t.size, 1)) * length,
                          "energy": (4 + wiggle) * density * length ** dims},
            "sparks": {"time": np.repeat(rows, 2) * length, "heat": np.arange(10) * density},
        }.items():
            for name, values in datasets.items():
                file[f"{group}/{name}"] = values
        for name in spectra:
            file["spectra"][name].attrs["axis"] = np.bytes_(
                "pitch" if name == "toy_tones" else "scalar_k")
    lump = np.exp(-sum((x - c) ** 2 for x, c in zip(np.indices(size), CENTRE)) / 3)
    for number, time in enumerate(rows):
        with h5py.File(folder / "snapshots" / f"{number:06}.h5", "w") as file:
            file.attrs.update(format_version=2, time=time * length, spacing=length)
            noise = random.normal(size=(4, *size))
            file["phi"] = height * (1 + lump * np.cos(time))
            file["energy_scalar"] = density * (lump + noise[0] / 100)
            file["chi"], file["chi_imag"] = height * noise[1:3]
            file["fermion_charge"] = (lump + noise[3]) / length ** dims
            file["toy_map"] = np.full(size, height)
    return folder
