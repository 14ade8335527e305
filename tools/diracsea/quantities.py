"""Curves against time: those in the file, and those that follow from them."""

import numpy as np

from .run import ROUND_OFF, Array, DataError, Run

DRIFT = "energy_drift"
CHANGE = "_change"
SCALAR_PARTS = ("energy_kinetic", "energy_gradient", "energy_potential")


def expands(run: Run) -> bool:
    return "scale_factor" in run.series or run.setting("gravity.expansion", "none") != "none"


def has_fermions(run: Run) -> bool:
    enabled = run.setting("fermions.enabled", "auto")
    return bool(run.setting("fermions.coupling", 0) if enabled == "auto" else enabled)


def dimensions(run: Run) -> int:
    return int(np.size(run.setting("lattice.size")))


def sector_energies(run: Run) -> list[str]:
    """The series that add up to ``energy_total``, the scalars' first."""
    others = (*SCALAR_PARTS, "energy_total", "energy_noise",
              *(() if has_fermions(run) else ("energy_fermion",)))
    names = [name for name in run.series
             if name.startswith("energy_") and name not in others and not name.endswith("_error")]
    return sorted(names, key=lambda name: name != "energy_scalar")


def change(run: Run, name: str) -> tuple[Array, Array]:
    """A history less its first value, which for the fermions holds the sample's own offset."""
    time, values = run.history(name)
    first = values[np.isfinite(values)][:1]
    if name == "energy_fermion" and "scale_factor" in run.series:
        # The offset sits in the sea's modes near the cut-off, and so dilutes as radiation.
        a = run.series["scale_factor"]
        return time, values - values[0] * (a[0] / a) ** (dimensions(run) + 1)
    return time, values - (first if first.size else 0)


def _vacuum_energy(run: Run) -> float | None:
    mu2, quartic = (run.setting(f"scalar.potential.{key}") for key in ("mu2", "lambda"))
    if mu2 is None or quartic is None:
        return None
    return float(-1.5 * mu2 * (mu2 / quartic)) if mu2 < 0 < quartic else 0.0


def reference_energy(run: Run) -> tuple[float, str]:
    """The energy density that a drift is measured against, and its name.

    The total will not do: it holds the constant in V and the sample's offset, and may be 0.
    """
    series = {name: values[np.isfinite(values)] for name, values in run.series.items()
              if name.startswith("energy_") and np.isfinite(values).any()}
    scalar = series["energy_scalar"]
    found = [(float(np.ptp(series[name])), "energy exchanged") for name in sector_energies(run)
             if name in series and len(sector_energies(run)) > 1]
    if all(name in series for name in SCALAR_PARTS):
        motion = run.series["energy_kinetic"] + run.series["energy_gradient"]
        found.append((float(np.nanmax(motion)), "peak kinetic + gradient"))
    elif (vacuum := _vacuum_energy(run)) is not None:
        found.append((float(scalar[0]) - vacuum, "energy above the vacuum"))
    largest = float(np.abs(scalar).max())
    best = max(found, default=(0.0, ""))
    return best if best[0] > ROUND_OFF * largest else (largest, "scalar energy")


def curve_names(run: Run) -> list[str]:
    """What `curve` can give, besides NAME_change for each of them."""
    names = [name for name in run.history_names() if run.history(name)[0].size]
    conserves = "energy_total" in names and "energy_scalar" in names and not expands(run)
    return names + [DRIFT] * (conserves and DRIFT not in names)


def has_curve(run: Run, name: str) -> bool:
    names = curve_names(run)
    return name in names or (name.removesuffix(CHANGE) in names and name != DRIFT + CHANGE)


def curve(run: Run, name: str) -> tuple[Array, Array]:
    """Times and values of a history, of NAME_change, or of the relative ``energy_drift``."""
    stored = run.history_names()
    if name not in stored:
        if name == DRIFT:
            if expands(run):
                raise DataError(f"{run.directory} expands, and so does not conserve its energy")
            time, drift = change(run, "energy_total")
            return time, drift / (reference_energy(run)[0] or 1)  # with no energy, no drift
        if name.removesuffix(CHANGE) in stored:
            return change(run, name.removesuffix(CHANGE))
    return run.history(name)
