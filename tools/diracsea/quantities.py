"""Curves against time: those that a run wrote, and those that are worked out from them."""

import numpy as np

from .lifetimes import has_energies, total_energy
from .run import ROUND_OFF, Array, DataError, Run

DRIFT = "energy_drift"
ABSORBED = "energy_absorbed"
AVERAGED_ENERGY = "oscillon_energy_averaged"
CHANGE = "_change"
SCALAR_PARTS = ("energy_kinetic", "energy_gradient", "energy_potential")
MAGNETIC_ENERGIES = ("energy_u1_magnetic", "energy_su2_magnetic")


def expands(run: Run) -> bool:
    return "scale_factor" in run.series or run.setting("gravity.expansion", "none") != "none"


def has_fermions(run: Run) -> bool:
    enabled = run.setting("fermions.enabled", "auto")
    if enabled != "auto":
        return bool(enabled)
    return any(run.setting("fermions." + key) for key in ("coupling", "charge", "doublet"))


def dimensions(run: Run) -> int:
    return int(np.size(run.setting("lattice.size")))


def sector_energies(run: Run) -> list[str]:
    """The series that add up to ``energy_total``, the scalars' first."""
    others = (*SCALAR_PARTS, "energy_total", "energy_noise", ABSORBED,
              *(() if has_fermions(run) else ("energy_fermion",)))
    names = [name for name in run.series
             if name.startswith("energy_") and name not in others and not name.endswith("_error")]
    if "phi_mean" not in run.series:  # a run without a scalar may still have the column
        names = [name for name in names if name != "energy_scalar" or run.series[name].any()]
    if dimensions(run) == 1:  # there is no magnetic field, though the columns exist
        names = [name for name in names
                 if name not in MAGNETIC_ENERGIES or run.series[name].any()]
    return sorted(names, key=lambda name: name != "energy_scalar")


def change(run: Run, name: str) -> tuple[Array, Array]:
    """Times and values of a series minus its first value.

    The first value of ``energy_fermion`` is the sampling error of the Dirac sea's energy.
    """
    time, values = run.history(name)
    first = values[np.isfinite(values)][:1]
    if name == "energy_fermion" and "scale_factor" in run.series:
        # That error comes from modes near the cut-off, so it dilutes as radiation does.
        a = run.series["scale_factor"]
        return time, values - values[0] * (a[0] / a) ** (dimensions(run) + 1)
    return time, values - (first if first.size else 0)


def conserved_change(run: Run) -> tuple[Array, Array]:
    """The change of the total energy, counting what an absorbing layer has taken out."""
    time, total = change(run, "energy_total")
    return time, total + (change(run, ABSORBED)[1] if ABSORBED in run.series else 0)


def _vacuum_energy(run: Run) -> float | None:
    mu2, quartic = (run.setting(f"scalar.potential.{key}") for key in ("mu2", "lambda"))
    if mu2 is None or quartic is None:
        return None
    return float(-1.5 * mu2 * (mu2 / quartic)) if mu2 < 0 < quartic else 0.0


def reference_energy(run: Run) -> tuple[float, str]:
    """The energy density by which a drift is divided, and its name.

    The total energy would not do. It includes any constant in V and the sampling error of the
    Dirac sea, and may be 0.
    """
    series = {name: values[np.isfinite(values)] for name, values in run.series.items()
              if name.startswith("energy_") and np.isfinite(values).any()}
    sectors = [name for name in sector_energies(run) if name in series]
    found = [(float(np.ptp(series[name])), "energy exchanged") for name in sectors
             if len(sectors) > 1]
    if gauge := [name for name in sectors if name.endswith(("_electric", "_magnetic"))]:
        in_fields = np.sum([run.series[name] for name in gauge], axis=0)
        found.append((float(np.nanmax(in_fields)), "peak gauge energy"))
    scalar = series.get("energy_scalar", np.zeros(1))
    if all(name in series for name in SCALAR_PARTS):
        motion = run.series["energy_kinetic"] + run.series["energy_gradient"]
        found.append((float(np.nanmax(motion)), "peak kinetic + gradient"))
    elif "energy_scalar" in sectors and (vacuum := _vacuum_energy(run)) is not None:
        found.append((float(scalar[0]) - vacuum, "energy above the vacuum"))
    largest = float(np.abs(scalar).max())
    best = max(found, default=(0.0, ""))
    return best if best[0] > ROUND_OFF * largest else (largest, "scalar energy")


def curve_names(run: Run) -> list[str]:
    """The names that `curve` takes. It also takes NAME_change for each that the run wrote."""
    names = [name for name in run.history_names() if run.history(name)[0].size]
    has_rows = len(run.series.get("time", ())) > 0
    derived = {DRIFT: "energy_total" in run.series and sector_energies(run) and not expands(run),
               AVERAGED_ENERGY: has_energies(run)}
    return names + [name for name, exists in derived.items()
                    if has_rows and exists and name not in names]


def has_curve(run: Run, name: str) -> bool:
    names, unchanged = curve_names(run), name.removesuffix(CHANGE)
    return name in names or (unchanged in names and unchanged not in (DRIFT, AVERAGED_ENERGY))


def curve(run: Run, name: str) -> tuple[Array, Array]:
    """Times and values of a series, of NAME_change, of `DRIFT` or of `AVERAGED_ENERGY`."""
    stored = run.history_names()
    if name not in stored:
        if name == DRIFT:
            if expands(run):
                raise DataError(f"{run.directory} expands, and so does not conserve its energy")
            time, drift = conserved_change(run)
            return time, drift / (reference_energy(run)[0] or 1)  # with no energy, no drift
        if name == AVERAGED_ENERGY and name in curve_names(run):
            return total_energy(run)
        if name.removesuffix(CHANGE) in stored:
            return change(run, name.removesuffix(CHANGE))
    return run.history(name)
