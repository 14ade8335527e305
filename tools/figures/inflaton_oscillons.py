"""Example: oscillons after inflation and their gravitational waves, without and with fermions."""

import math
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm

from diracsea.plot.style import COLOURS, page

from .study import Study

PERIOD = 8  # rows of the series in about one oscillation


def make(study: Study) -> Any:
    runs = study.scan(quick={"lattice.size": [16] * 3, "lattice.spacing": 1, "time.end": 100,
                             "output.spectra_every": 100}).runs()
    figure, (*views, share, waves) = page(2, 2, 4.6, 3.7)
    scale = LogNorm(10, 1000)
    for index, (run, name) in enumerate(zip(runs, ("classical", "with fermions"))):
        snapshot = run.snapshots()[-1]
        energy = snapshot.read("energy_scalar")
        box = snapshot.shape[0] * snapshot.spacing
        image = views[index].imshow(energy.max(axis=2).T, norm=scale, cmap="magma", origin="lower",
                                    extent=(0, box, 0, box))
        views[index].set(title=f"t = {snapshot.time:g}, {name}", xlabel="m x", ylabel="m y")

        style = {"color": COLOURS[index], "linestyle": "-" if index else "--", "label": name}
        time, sites = (np.convolve(values, np.ones(PERIOD) / PERIOD, "valid")
                       for values in run.history("oscillon_sites"))
        share.plot(time, sites / math.prod(snapshot.shape), **style)
        k, spectrum = run.spectrum("gw_spectrum")
        waves.plot(k[1:], spectrum[1:], **style)

        total = run.series["energy_total"][-1]
        dense = energy > run.setting("output.oscillon_threshold")
        study.report(f"share of the volume in oscillons, {name}", dense.mean())
        study.report(f"share of the energy in oscillons, {name}", (energy * dense).mean() / total)
        study.report(f"share of the energy in waves, {name}", run.spectra["gw_energy"][-1] / total)
    study.report("share of the energy in fermions", runs[1].series["energy_fermion"][-1] / total)
    figure.colorbar(image, ax=views, label="highest energy density along z, over m⁴")
    share.set(xlabel="time m t", ylabel="share of the volume above the threshold", yscale="log")
    share.legend()
    waves.set(xlabel="comoving momentum k / m", ylabel="gravitational waves, dΩ / d ln k",
              xscale="log", yscale="log", ylim=(1e-8, None))
    return figure
