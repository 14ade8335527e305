"""The one-page summary of a run."""

from typing import Any

import numpy as np

from ..run import DataError, Run, Snapshot
from .field import View, draw_field, fills_lattice, value_range
from .style import (COLOURS, Axes, label, line_style, log_scale, marker_for, note,
                    ordered_colours, page, plain)

SPECTRA_SHOWN = 5


def _series(axes: Axes, run: Run, name: str, **style: Any) -> None:
    time = run.series["time"]
    axes.plot(time, run.series[name], **{"marker": marker_for(time), **style})
    axes.set_xlabel("time t")


def has_series(run: Run) -> bool:
    return len(run.series.get("time", ())) > 0


def _energies(axes: Axes, run: Run) -> None:
    _series(axes, run, "energy_scalar", label="scalar", color=COLOURS[0])
    if run.setting("fermions.coupling", 0):
        _series(axes, run, "energy_fermion", label="fermions", color=COLOURS[1])
    _series(axes, run, "energy_total", label="total", color="black", linestyle="--")
    axes.set(title="Energies", ylabel="energy density")
    axes.legend()


def _drift(axes: Axes, run: Run) -> None:
    time, total = run.series["time"], run.series["energy_total"]
    axes.plot(time, total - total[0], color="black", linewidth=0.8, marker=marker_for(time))
    axes.ticklabel_format(axis="y", scilimits=(-2, 3))
    conserved = run.setting("fermions.back_reaction", True)
    axes.set(title="Energy drift" if conserved else "Energy gained (no back-reaction)",
             xlabel="time t", ylabel="change of total energy density")


def defect_series(run: Run) -> str | None:
    """The series that measures the run's walls or strings, if it has had any."""
    if run.setting("scalar.potential.mu2", -1) >= 0:
        return None  # with a single minimum, a zero of the field is no defect
    return next((name for name in ("string_length", "wall_area")
                 if name in run.series and run.series[name].any()), None)


def threshold_is_too_low(run: Run) -> bool:
    """Whether the sites above it, whenever there are any, fill the lattice."""
    sites = run.series.get("oscillon_sites", np.empty(0))
    return bool(sites.any() and fills_lattice(run, sites[sites > 0]).all())


def counts_oscillons(run: Run) -> bool:
    return not threshold_is_too_low(run) and (bool(run.oscillons) or defect_series(run) is None)


def _structures(axes: Axes, run: Run) -> None:
    defects = defect_series(run)
    if threshold_is_too_low(run):
        if defects is None:
            note(axes, "No oscillons to count: the lattice\nis above output.oscillon_threshold")
        else:
            _series(axes, run, defects, color=COLOURS[1], linewidth=1)
            axes.set(title="Defects", ylabel=label(defects))
        return
    second = "oscillon_sites" if counts_oscillons(run) or defects is None else defects
    for panel, name, colour in ((axes, "oscillon_count", COLOURS[0]),
                                (axes.twinx(), second, COLOURS[1])):
        _series(panel, run, name, color=colour, linewidth=1)
        panel.set_ylabel(label(name), color=colour)
        panel.set_ylim(0, 1.05 * max(1, float(np.nanmax(run.series[name]))))
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.set_title("Oscillons" if second == "oscillon_sites" else "Oscillons and defects")


def _mean_field(axes: Axes, run: Run) -> None:
    is_complex = "phi_mean_imag" in run.series
    _series(axes, run, "phi_mean", label="mean of Re Φ" if is_complex else "mean", linewidth=1,
            **line_style(0))
    if is_complex:
        _series(axes, run, "phi_mean_imag", label="mean of Im Φ", linewidth=1, **line_style(2))
    axes.plot(run.series["time"], np.sqrt(np.maximum(run.series["phi_variance"], 0)),
              label="standard deviation", linewidth=1, **line_style(1))
    axes.set(title="Scalar field", ylabel="Φ")
    axes.legend()


def _spectra(axes: Axes, run: Run, name: str, title: str) -> None:
    times = run.spectra.get("time", np.empty(0))
    if name.startswith("fermion") and not run.setting("fermions.coupling", 0):
        note(axes, "A classical run: no fermions")
        return
    if name not in run.spectra or times.size == 0:
        note(axes, "No spectra: set output.spectra_every")
        return
    shown = times[np.unique(np.linspace(0, times.size - 1, SPECTRA_SHOWN).round().astype(int))]
    for time, colour in zip(shown, ordered_colours(shown.size)):
        k, values = run.spectrum(name, time)
        axes.plot(k[k > 0], values[k > 0], ".-", color=colour, markersize=3, linewidth=1,
                  label=f"t = {time:g}")
    if "anti" + name in run.spectra:
        axes.plot(*run.spectrum("anti" + name), color=COLOURS[1], linestyle=":",
                  label=f"antifermions, t = {times[-1]:g}")
    else:
        log_scale(axes)
    axes.set(title=title, xlabel="momentum k", ylabel=label(name))
    axes.legend(fontsize="small")


def _fields(panels: list[Axes], run: Run, snapshots: list[Snapshot], view: View) -> None:
    if not snapshots:
        note(panels[1], "No snapshots: set output.snapshots_every")
    rows = sorted({0, len(snapshots) // 2, len(snapshots) - 1}) if snapshots else []
    shown = [snapshots[row] for row in rows]
    limits = value_range(shown, view)
    for axes, snapshot in zip(panels, shown):
        image = draw_field(axes, run, snapshot, view, limits)
        if image is not None:
            axes.figure.colorbar(image, cax=axes.inset_axes([1.04, 0, 0.05, 1]),
                                 label=view.label(snapshot))
    for axes in panels[len(shown):]:
        axes.set_axis_off()


def _heading(run: Run, latest: float) -> str:
    size = run.setting("lattice.size", [])
    parts = [" × ".join(map(str, np.ravel(size))) + " sites",
             f"spacing {run.setting('lattice.spacing', 1)}"]
    if coupling := run.setting("fermions.coupling", 0):
        exact = run.setting("fermions.ensemble.sampling") == "modes"
        parts += [f"g = {coupling}",
                  "all modes" if exact else f"{run.setting('fermions.ensemble.pairs')} pairs"]
    if not run.finished:
        parts.append(f"unfinished, at t = {latest:g} of {run.setting('time.end')}")
    return plain(f"{run.directory.resolve().name}: {', '.join(parts)} (the input's units)")


def summary(run: Run, view: View = View()) -> Any:
    """A figure of the energies, oscillons, spectra and field."""
    snapshots = run.snapshots()
    times = [*run.series.get("time", ()), *run.spectra.get("time", ()),
             *(snapshot.time for snapshot in snapshots)]
    if not times:
        raise DataError(f"{run.directory} has no series, spectra or snapshots"
                        + (": set output.series_every" if run.finished else " yet"))
    figure, panels = page(3, 3)
    figure.suptitle(_heading(run, max(times)))
    for axes, draw in zip(panels, (_energies, _drift, _structures, _mean_field)):
        if has_series(run):
            draw(axes, run)
        else:
            note(axes, "No series: set output.series_every")
    _spectra(panels[4], run, "scalar_occupation", "Scalar spectrum")
    _spectra(panels[5], run, "fermion_occupation", "Fermion spectrum")
    _fields(panels[6:], run, snapshots, view)
    return figure
