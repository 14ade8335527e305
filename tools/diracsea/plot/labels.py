"""The words on the pictures. A name that is not known here is drawn as it stands."""

import re
from typing import Any, Mapping, Sequence

from ..quantities import CHANGE, DRIFT, SCALAR_PARTS, expands
from ..run import Run
from ..scan import identity

GROUPS = {"u1": "U(1)", "su2": "SU(2)"}

_LABELS = {
    "energy_scalar": "scalar energy density",
    "energy_fermion": "fermion energy density",
    "energy_total": "total energy density",
    "fermion_energy_absorbed": "energy density absorbed as fermions",
    "energy_noise": "energy density of the noise",
    **{name: name.removeprefix("energy_") + " energy density" for name in SCALAR_PARTS},
    DRIFT: "relative drift of the total energy",
    "oscillon_count": "number of oscillons",
    "oscillon_sites": "sites above the threshold",
    "oscillon_energy": "energy density in oscillons",
    "oscillon_energy_averaged": "energy in oscillons",
    "oscillon_lifetime": "mean lifetime of the oscillons",
    "oscillon_half_life": "half-life of the oscillons' energy",
    "oscillon_loss_rate": "oscillons' rate of loss, −d ln E/dt",
    "oscillon_survival": "fraction of oscillons that survive",
    "energy_absorbed": "energy density absorbed",
    "energy_gauge": "gauge energy density",
    **{f"energy_{group}_{part}": f"{name} {part} energy density"
       for group, name in GROUPS.items() for part in ("electric", "magnetic")},
    "gauss_violation": "violation of Gauss's law",
    **{f"{group}_chern_simons": f"{name} Chern–Simons number" for group, name in GROUPS.items()},
    "u1_electric_power": "power of E",
    "u1_magnetic_power": "power of B",
    "u1_helicity_power": "power of the helicity",
    "vector_density": "vector charge density",
    "axial_density": "axial charge density",
    "axial_charge": "axial charge density",
    "antifermion_occupation": "antifermion occupation n(k)",
    "wall_area": "wall area",
    "string_length": "string length",
    "fermion_density": "fermion number density",
    "antifermion_density": "antifermion number density",
    "fermion_number": "fermion number density",
    "antifermion_number": "antifermion number density",
    "fermion_charge": "fermion charge density",
    "scalar_occupation": "scalar occupation n(k)",
    "fermion_occupation": "fermion occupation n(k)",
    "scale_factor": "scale factor a",
    "hubble": "Hubble rate H",
    "equation_of_state": "equation of state w",
    "friedmann_violation": "violation of Friedmann's constraint",
    "gw_energy": "energy density of the waves",
    "gw_energy_spectrum": "dρ/d ln k of the waves",
    "gw_spectrum": "dΩ/d ln k of the waves",
    "phi": "Φ",
    "pi": "∂Φ/∂t",
    "phi_noise": "rms error of Φ",
}
_OF_A_FIELD = {"_mean": "mean of {}", "_mean_imag": "mean of Im {}", "_variance": "variance of {}",
               "_charge": "charge density of {}", "_occupation": "occupation n(k) of {}",
               "_squared": "mean of |{}|²", "_imag": "Im {}", "_2": "{}₂", "_2_imag": "Im {}₂"}
_OF_AN_AXIS = {"u1_potential": "potential A", "u1_electric": "electric field",
               "u1_magnetic": "magnetic field", "u1_electric_mean": "mean electric field",
               "vector_current": "vector current", "axial_current": "axial current",
               "su2_electric": "SU(2) electric field", "su2_link": "SU(2) link"}
_VECTORS = {"u1_potential": "A", "u1_electric": "E", "u1_magnetic": "B", "su2_electric": "SU(2) E",
            "vector_current": "vector current", "axial_current": "axial current"}
_SYMBOLS = {"phi": "Φ", "chi": "χ", "sigma": "σ", "theta": "θ", "psi": "ψ", "eta": "η", "xi": "ξ"}


def plain(text: object) -> str:
    """A user's text in the form that Matplotlib draws letter for letter."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))
    # Dollars would start a formula, and a legend hides a label that starts with an underscore.
    return (" " if shown.startswith("_") else "") + shown.replace("$", r"\$")


def symbol(field: str) -> str:
    return _SYMBOLS.get(field) or _VECTORS.get(field) or plain(field)


def label(name: str) -> str:
    """The axis label for a dataset."""
    if name in _LABELS:
        return _LABELS[name]
    if name.endswith(CHANGE) and name.removesuffix(CHANGE) in _LABELS:
        return "change of " + label(name.removesuffix(CHANGE))
    for ending, pattern in _OF_A_FIELD.items():
        if name.endswith(ending) and name.removesuffix(ending) in _SYMBOLS:
            return pattern.format(symbol(name.removesuffix(ending)))
    if (found := re.fullmatch(r"(\w+)_([xyz])(\d?)", name)) and found[1] in _OF_AN_AXIS:
        return f"{_OF_AN_AXIS[found[1]]} along {found[2]}" + f", part {found[3]}" * bool(found[3])
    return symbol(name)


def _clock(run: Run) -> Any:
    """The α of dt = a^α dτ, or None in flat space."""
    clock = run.setting("time.clock", "cosmic")
    return {"cosmic": 0, "conformal": 1}.get(clock, clock) if expands(run) else None


def time_label(*runs: Run) -> str:
    clocks = {_clock(run) for run in runs}
    if len(clocks - {None}) > 1:
        return "time on each run's own clock"
    alpha = next(iter(clocks - {None}), None)
    return {None: "time t", 0: "cosmic time t", 1: "conformal time τ"}.get(
        alpha, f"time τ, with dt = a^{alpha} dτ")


def at_time(run: Run, time: float) -> str:
    return f"{'τ' if _clock(run) else 't'} = {time:g}"


def axis_label(run: Run, axis: str) -> str:
    if not axis.endswith("_k"):
        return plain(axis)
    return "comoving momentum k" if expands(run) else "momentum k"


def spell(value: Any, key: str = "") -> str:
    """An input value as a physicist would write it."""
    if isinstance(value, dict):
        return " ".join(spell(item) if name == "type" else f"{name} {spell(item, name)}"
                        for name, item in value.items())
    if isinstance(value, list):
        if key.endswith("size"):
            return " × ".join(map(spell, value))
        if any(isinstance(item, dict) for item in value):
            return " + ".join(map(spell, value))
        return "(" + ", ".join(map(spell, value)) + ")" if value else "none"
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    if isinstance(value, float) or (isinstance(value, int) and key != "seed"):
        short = f"{value:g}"
        return short if float(short) == value else f"{value:.12g}"
    return str(value)


def describe(values: Mapping[str, Any]) -> str:
    """Input values as 'key = value, ...'."""
    return ", ".join(f"{key} = {spell(value, key)}" for key, value in values.items())


def _leaves(key: str, value: Any) -> dict[str, Any]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {key: value}
    return {name: leaf for part, item in value.items()
            for name, leaf in _leaves(f"{key}.{part}", item).items()}


def what_differs(sets: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Scanned values for a legend. Where whole sections differ in one entry, only that entry."""
    shown = [dict(values) for values in sets]
    for key in sets[0] if sets else ():
        leaves = [_leaves(key, values[key]) for values in sets]
        varied = [name for name in dict.fromkeys(name for found in leaves for name in found)
                  if len({identity(found.get(name)) for found in leaves}) > 1]
        if len(varied) == 1 and varied != [key] and all(varied[0] in found for found in leaves):
            for values, found in zip(shown, leaves):
                del values[key]
                values[varied[0]] = found[varied[0]]
    return shown
