"""Example: bubbles of a first-order transition collide, and make fermions and waves."""

from typing import Any

import numpy as np

from diracsea.plot.style import COLOURS, ordered_colours, page

from .study import COUPLING, Study

QUICK = {"lattice.size": [24] * 3, "lattice.spacing": 0.85, "time.end": 12,
         "scalar.initial.0.centres": [[4, 4, 9.6], [13, 14, 9.6]]}


def make(study: Study) -> Any:
    run = study.run(quick=QUICK)
    # Without fermions to count, frequent snapshots and spectra cost little.
    twin = study.run("classical", {COUPLING: 0, "time.step": 0.05, "output.snapshots_every": 6,
                                   "output.spectra_every": 6}, quick=QUICK)
    figure, (*slices, fermion_map, energies, waves) = page(2, 3, 4.2, 3.6)
    last = run.snapshots()[-1]
    box = last.shape[0] * last.spacing
    view = {"origin": "lower", "extent": (0, box, 0, box)}
    for axes, snapshot in zip(slices, twin.snapshots()):
        phi = snapshot.read("phi")[:, :, last.shape[2] // 2] / 10
        image = axes.imshow(phi.T, vmin=0, vmax=1.5, cmap="viridis", **view)
        axes.set(title=f"m t = {snapshot.time:g}", xlabel="m x", ylabel="m y")
    figure.colorbar(image, ax=slices[-1], label="Φ / v in the plane of the centres")

    image = fermion_map.imshow(last.read("fermion_number").mean(axis=2).T, cmap="magma", **view)
    fermion_map.set(title=f"m t = {last.time:g}", xlabel="m x", ylabel="m y")
    figure.colorbar(image, ax=fermion_map, label="fermion density / m³, mean along z")

    series = run.series
    total = series["energy_scalar"][0]
    gained = series["energy_fermion"] - series["energy_fermion"][0]
    for colour, (label, energy) in zip(COLOURS, {
            "potential": series["energy_potential"], "gradient": series["energy_gradient"],
            "kinetic": series["energy_kinetic"], "fermions × 10": 10 * gained}.items()):
        energies.plot(series["time"], energy / total, color=colour, label=label)
    energies.set(xlabel="time m t", ylabel="fraction of the energy")
    energies.legend()

    times = twin.spectra["time"][2:]  # from the first collisions on
    for colour, time in zip(ordered_colours(len(times)), times):
        k, spectrum = twin.spectrum("gw_energy_spectrum", time)
        waves.plot(k[1:], spectrum[1:] / total, color=colour, label=f"m t = {time:g}")
    k, spectrum = run.spectrum("gw_energy_spectrum")
    waves.plot(k[1:], spectrum[1:] / total, "o", color=COLOURS[1], markersize=3,
               label="with fermions")
    peak = 1 + int(np.argmax(spectrum[1:]))
    waves.set(xlabel="momentum k / m", ylabel="waves' fraction of the energy per ln k",
              xscale="log", yscale="log", ylim=spectrum[peak] / total * np.array([1e-4, 3]))
    waves.legend(fontsize="small", loc="lower left")

    study.report("fraction of the energy in fermions", gained[-1] / total)
    study.report("fermions at the start", box**3 * run.spectra["fermion_density"][0])
    study.report("fermions at the end", box**3 * run.spectra["fermion_density"][-1])
    study.report("fraction of the energy in V at the end", series["energy_potential"][-1] / total)
    study.report("momentum of the waves' peak", k[peak])
    for name, each in (("with fermions", run), ("classical", twin)):
        study.report(f"fraction of the energy in waves, {name}",
                     each.spectra["gw_energy"][-1] / total)
    return figure
