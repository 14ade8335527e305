"""What a run is about: its fields, its oscillons or defects, and which outputs are only detail."""

import numpy as np

from ..oscillons import fills_lattice
from ..quantities import dimensions, expands
from ..run import Run, nearest
from .labels import label

LASTING = 0.1  # of the rows, without a break; an oscillon's core crosses the barrier only briefly
CROWDED = 0.3  # of the lattice; regions that always cover more have no vacuum between them

# Drawn only on request. Any other name is drawn, so a new output needs no entry here.
_DETAILS = ("condensate", "pseudoscalar_condensate", "fermion_charge", "time_doubler",
            "cosmic_time", "conformal_time")
_DETAILS_OF_A_FIELD = ("_power", "_frequency")
_DETAILED_MAPS = ("pi", "pi_imag", "current", "current_imag", "energy_scalar", "energy_fermion")


def scalar_names(run: Run) -> list[str]:
    return ["phi", *(run.setting("extra_scalars") or ())]


def is_detail(run: Run, name: str) -> bool:
    """Whether a history or a spectrum is left out of the standard pictures."""
    # Ω = ρ / energy_total means something only where the universe expands. In flat space a constant
    # in the potential changes it, so dρ/d ln k is drawn there, if the run has that.
    if name == "gw_energy_spectrum":
        return expands(run)
    if name == "gw_spectrum":
        return not expands(run) and "gw_energy_spectrum" in run.spectra
    return (name in _DETAILS or name.endswith("_error") or name.startswith("oscillons/")
            or any(name == field + ending for field in ("scalar", *scalar_names(run))
                   for ending in _DETAILS_OF_A_FIELD))


def is_detailed_map(run: Run, name: str) -> bool:
    return name in _DETAILED_MAPS or any(name == field + ending for field in scalar_names(run)
                                         for ending in ("_imag", "_pi", "_pi_imag"))


def _starts_with(run: Run, *kinds: str) -> bool:
    return any(term.get("type") in kinds for term in run.setting("scalar.initial") or ())


def defect_series(run: Run) -> str | None:
    """The series that measures the run's walls or strings, if it has had any."""
    if run.setting("scalar.potential.mu2", -1) >= 0:
        return None  # with a single minimum, a zero of the field is no defect
    if _starts_with(run, "oscillons") and not _starts_with(run, "walls", "vortices"):
        return None  # nor is the core of an oscillon that swings over the barrier
    return next((name for name in ("string_length", "wall_area")
                 if name in run.series and (run.series[name] > 0).any()), None)


def has_defects(run: Run) -> bool:
    """Whether it is walls or strings that lie above the threshold, for long."""
    name = defect_series(run)
    if name is None or _starts_with(run, "walls", "vortices"):
        return name is not None
    present = run.series[name] > 0
    breaks = np.flatnonzero(~np.pad(present, 1))
    return bool(np.diff(breaks).max() - 1 >= LASTING * present.size)


def has_oscillons(run: Run) -> bool:
    """Whether the regions above the threshold are neither defects nor a hot field."""
    sites = run.series.get("oscillon_sites", np.empty(0))
    if not seeks_oscillons(run) and (sites > CROWDED * np.prod(run.setting("lattice.size"))).all():
        return False
    return not (has_defects(run) or fills_lattice(run, sites[sites > 0]).all())


def has_oscillons_at(run: Run, time: float) -> bool:
    if not has_oscillons(run):
        return False
    row, defects = nearest(run.series["time"], time), defect_series(run)
    return not (fills_lattice(run, run.series["oscillon_sites"][row])
                or (defects and run.series[defects][row] > 0))


def seeks_oscillons(run: Run) -> bool:
    """Where no one looks for oscillons, the regions above the threshold are mostly noise."""
    return "position" in run.oscillons or _starts_with(run, "oscillons")


def lump_name(run: Run) -> str:
    """A complex lump may be a Q-ball."""
    if not seeks_oscillons(run):
        return "dense region"
    return "lump" if "phi_mean_imag" in run.series else "oscillon"


def label_in(run: Run, name: str) -> str:
    """The label of a series, in the words that suit this run."""
    if name == "oscillon_count":
        return "number of " + (lump_name(run) + "s" if has_oscillons(run) else "dense regions")
    return {("wall_area", 1): "number of kinks and antikinks", ("wall_area", 2): "wall length",
            ("string_length", 2): "number of vortices"}.get((name, dimensions(run)), label(name))
