"""What a run contains: its fields, its oscillons or defects, and which outputs are only details."""

import re

import numpy as np

from ..lifetimes import CROWDED, candidate_regions, starts_with
from ..oscillons import fills_lattice
from ..potential import may_have_strings
from ..quantities import MAGNETIC_ENERGIES, dimensions, expands, sector_energies
from ..run import Array, Run, nearest
from .labels import label

# Defects must last for this fraction of the rows without a break. The core of an oscillon also
# crosses the potential's barrier, but only briefly.
LASTING = 0.1
MOST_REGIONS = 40_000  # a longer catalogue is that of a hot field, and slow to track

# These are drawn only on request. Any other name is drawn, so a new output needs no entry here.
_DETAILS = ("condensate", "pseudoscalar_condensate", "fermion_charge", "time_doubler",
            "cosmic_time", "conformal_time")
_DETAILS_OF_A_FIELD = ("_power", "_frequency")
_DETAILED_MAPS = re.compile(r"(pi(_2)?|current)(_imag)?|energy_(scalar|fermion)"
                            r"|u1_(potential|electric|magnetic)(_[xyz])?"
                            r"|su2_(link|electric)_[xyz]\d|(vector|axial)_current_[xyz]")

_STARTS_OF_DEFECTS = ("walls", "vortices", "bubbles")
_STARTS_OF_LUMPS = ("oscillons", "q_ball")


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
    if name in MAGNETIC_ENERGIES:
        return name not in sector_energies(run)
    return (name in _DETAILS or name.endswith("_error") or name.startswith("oscillons/")
            or any(name == field + ending for field in ("scalar", *scalar_names(run))
                   for ending in _DETAILS_OF_A_FIELD))


def is_detailed_map(run: Run, name: str) -> bool:
    """Whether a field of the snapshots is left out of the summary."""
    return name not in scalar_names(run) and bool(_DETAILED_MAPS.fullmatch(name) or any(
        re.fullmatch(re.escape(field) + "(_pi)?(_2)?(_imag)?", name)
        for field in scalar_names(run)))


def is_round_off_of_the_sea(run: Run, values: Array) -> bool:
    """Whether a density or a current of the fermions is too small to tell from zero.

    It is a sum over the Dirac sea, which has about one level at each site.
    """
    precision = 1e-7 if run.setting("fermions.precision") == "single" else 1e-13
    spacing = run.setting("lattice.spacing", 1) * np.max(run.series.get("scale_factor", 1))
    return bool(np.all(np.abs(values) * spacing ** dimensions(run) < precision))


def defect_series(run: Run) -> str | None:
    """The series that measures the run's walls or strings, if it can have any and has had some."""
    name = next((name for name in ("string_length", "wall_area")
                 if name in run.series and (run.series[name] > 0).any()), None)
    if name is None or run.setting("scalar.potential.mu2", -1) >= 0:
        return None  # with a single minimum, a zero of the field is no defect
    if starts_with(run, *_STARTS_OF_LUMPS) and not starts_with(run, *_STARTS_OF_DEFECTS):
        return None  # nor is the core of an oscillon that crosses the barrier
    if run.setting("scalar.field") == "doublet":
        return None  # its vacua form a 3-sphere, which allows neither walls nor strings
    if name == "string_length" and (dimensions(run) == 1 or not may_have_strings(run)):
        return None
    return name


def has_defects(run: Run) -> bool:
    """Whether the run has lasting walls or strings. Its dense regions are then no oscillons."""
    name = defect_series(run)
    if name is None or starts_with(run, *_STARTS_OF_DEFECTS):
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
    """Whether the input places or lists oscillons. If not, dense regions are mostly noise."""
    return "position" in run.oscillons or starts_with(run, *_STARTS_OF_LUMPS)


def is_worth_tracking(run: Run) -> bool:
    """Whether the standard pictures follow the catalogue's regions from row to row."""
    return "position" in run.oscillons and bool(0 < candidate_regions(run).sum() <= MOST_REGIONS)


def shows_total_energy(run: Run) -> bool:
    """Whether the standard pictures draw the oscillons' total energy."""
    if "position" in run.oscillons:
        return is_worth_tracking(run)
    return "oscillon_energy" in run.series and (
        seeks_oscillons(run) or bool(run.setting("output.oscillon_min_energy")))


def lump_name(run: Run) -> str:
    """What the pictures call a dense region. That of a complex field may be a Q-ball."""
    if starts_with(run, "q_ball"):
        return "Q-ball"
    if not seeks_oscillons(run):
        return "dense region"
    return "lump" if "phi_mean_imag" in run.series else "oscillon"


def label_in(run: Run, name: str) -> str:
    """The label of a series, in the words that suit this run."""
    if name == "oscillon_count":
        return "number of " + (lump_name(run) + "s" if has_oscillons(run) else "dense regions")
    if name.startswith("oscillon_") and lump_name(run) in ("lump", "Q-ball"):
        return label(name).replace("oscillon", lump_name(run))
    return {("wall_area", 1): "number of kinks and antikinks", ("wall_area", 2): "wall length",
            ("string_length", 2): "number of vortices"}.get((name, dimensions(run)), label(name))
