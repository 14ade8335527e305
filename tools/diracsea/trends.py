"""One number from each run of a scan, against a scanned key."""

import math
from typing import Any, Callable, Mapping, Sequence, TypeAlias

import numpy as np

from .lifetimes import (LowerLimit, half_life, has_energies, loss_rate, mean_lifetime,
                        surviving_fraction)
from .oscillons import require_catalogue
from .quantities import curve, curve_names, has_curve
from .run import DataError, Run, nearest, same, within
from .scan import Point, Scan, identity
from .statistics import Average, Estimate

Quantity: TypeAlias = str | Callable[[Run], float | Estimate]
When: TypeAlias = float | tuple[float, float] | None

LIFETIMES = {"oscillon_lifetime": mean_lifetime, "oscillon_survival": surviving_fraction}
DECAYS = {"oscillon_half_life": half_life, "oscillon_loss_rate": loss_rate}
OF_OSCILLONS = (*LIFETIMES, *DECAYS)


def _value(run: Run, name: str, time: When) -> float:
    """A series at a time, over a range or at its end. NaN if the run has not come so far."""
    if not has_curve(run, name):
        return math.nan
    times, values = curve(run, name)
    if not times.size:
        return math.nan
    if time is None:
        return float(values[same(times, times[-1])].mean())
    low, high = time if isinstance(time, Sequence) else (time, time)
    if not within(np.array([low, high]), times[0], times[-1]).all():
        return math.nan
    inside = within(times, low, high)
    if inside.any():
        return float(values[inside].mean())
    return float(np.interp((low + high) / 2, times, values))


def _of_oscillons(run: Run, name: str, time: When) -> float:
    if not len(run.series.get("time", ())) and not run.finished:
        return math.nan
    if not has_energies(run):
        require_catalogue(run)
    if name in LIFETIMES:
        return LIFETIMES[name](run)
    return DECAYS[name](run, time if time is None or isinstance(time, Sequence)
                        else (time, math.inf))


def _measure(run: Run, quantity: Quantity, time: When) -> Estimate:
    if not isinstance(quantity, str):
        found = quantity(run)
        return found if isinstance(found, Estimate) else Estimate(float(found), math.nan)
    if quantity in OF_OSCILLONS and not has_curve(run, quantity):
        return Estimate(_of_oscillons(run, quantity, time), math.nan)
    return Estimate(_value(run, quantity, time), _value(run, quantity + "_error", time))


def _mean(found: list[Estimate]) -> Estimate:
    if len(found) < 2:
        return found[0] if found else Estimate(math.nan, math.nan)
    values = [estimate.value for estimate in found]
    return Estimate(float(np.mean(values)), float(np.std(values, ddof=1)) / math.sqrt(len(values)))


def is_numeric(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def settle_time(scan: Scan, quantity: Quantity, time: When) -> When:
    """The time to use by default while a scan is running: the latest that all runs have reached."""
    if time is not None or not isinstance(quantity, str) or scan.finished:
        return time
    curves = [curve(run, quantity)[0] for run in scan.runs() if has_curve(run, quantity)]
    curves = [times for times in curves if times.size]
    if not curves:
        return None
    return float(curves[0][nearest(curves[0], min(times[-1] for times in curves))])


def _entry(value: Any, path: str) -> Any:
    for name in path.split("."):
        if isinstance(value, list):
            value = {str(place): item for place, item in enumerate(value)}
        value = value.get(name) if isinstance(value, dict) else None
    return value


def abscissae(scan: Scan, key: str) -> tuple[str, list[Any]]:
    """The scanned key that is `key` or a section around it, and the values that `key` takes.

    So a scan of whole lattices can be drawn against ``lattice.spacing``.
    """
    section = next((name for name in scan.keys if key.startswith(name + ".")), None)
    if section is None or key in scan.keys:
        return key, scan.values(key)
    values = [_entry(value, key.removeprefix(section + ".")) for value in scan.values(section)]
    if None in values or len(set(map(identity, values))) < len(values):
        raise DataError(f"{scan.directory} scans {section}, whose values do not each give {key} a "
                        f"value of its own: draw against {section}")
    return section, values


def trends(scan: Scan, key: str, quantity: Quantity, where: Mapping[str, Any] | None,
           time: When) -> list[tuple[dict[str, Any], Average]]:
    """For each combination of the other keys, their values and a curve. Seeds are averaged."""
    key, values = abscissae(scan, key)
    places = dict(zip(map(identity, scan.values(key)),
                      values if is_numeric(values) else range(len(values))))
    runs = scan.runs(where)
    if not runs:
        raise DataError(f"no run in {scan.directory} has written results yet")
    if isinstance(quantity, str) and quantity not in OF_OSCILLONS and not any(
            has_curve(run, quantity) for run in runs):
        known = dict.fromkeys(name for run in runs for name in curve_names(run))
        raise DataError(f"there is no series '{quantity}'; choose from "
                        + ", ".join([*known, *OF_OSCILLONS]))

    along_the_curve = {key, "seed", *scan.keys_set_with(key)}

    def others(point: Point) -> dict[str, Any]:
        return {name: value for name, value in point.values.items() if name not in along_the_curve}

    sets: dict[Any, tuple[dict[str, Any], dict[float, list[Estimate]]]] = {}
    for point in scan.points:
        if point.run is not None and point.run in runs:
            found = _measure(point.run, quantity, time)
            if not math.isnan(found.value):
                _, at = sets.setdefault(identity(others(point)), (others(point), {}))
                at.setdefault(places[identity(point.values[key])], []).append(found)
    if not sets:
        raise DataError(f"no run in {scan.directory} has a value"
                        + (f" of {quantity}" if isinstance(quantity, str) else "")
                        + ("" if time is None else f" at t = {time}")
                        + ": no region lasts as an oscillon does" * (quantity in OF_OSCILLONS))
    curves = []
    for shared, at in sets.values():
        x = sorted(at)
        means = [_mean(at[place]) for place in x]
        curves.append((shared, Average(
            np.array(x, dtype=float), np.array([mean.value for mean in means]),
            np.array([mean.error for mean in means]), np.array([len(at[place]) for place in x]),
            np.array([any(isinstance(one.value, LowerLimit) for one in at[place])
                      for place in x]))))
    return curves


def average_against(scan: Scan, key: str, quantity: Quantity, *,
                    where: Mapping[str, Any] | None = None, time: When = None) -> Average:
    """One number from each run against a scanned key, averaged over the seeds.

    `quantity` is a function from a run to a number or an `Estimate`, or the name of a series. That
    is taken at `time`, or averaged over a pair of times, and by default at the end. Runs that give
    NaN, or have not come so far, are not counted. With a single seed the error is the run's own.
    `where` fixes the other keys. For a key that is no number, `x` counts through its values.
    Keys that ``scan.cases`` changes along with `key` need not be fixed.
    """
    curves = trends(scan, key, quantity, where, settle_time(scan, quantity, time))
    if len(curves) > 1:
        free = [name for name in curves[0][0]
                if len({identity(shared[name]) for shared, _ in curves}) > 1]
        raise DataError(f"{scan.directory} also scans {', '.join(free)}: choose one value with "
                        f"where={{{free[0]!r}: {curves[0][0][free[0]]!r}}}")
    return curves[0][1]
