"""Example: axial charge in front of a moving wall with CP violation."""

from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
from scipy.special import expit

from diracsea import Run
from diracsea.plot.style import COLOURS, ordered_colours, page
from diracsea.run import Array

from .study import COUPLING, Study
from .wall_reflection import Wall

CONSTANTS = "scalar.initial.0.constants"
QUICK = {"lattice.size": [8, 8, 96], "time.end": 60, "output.series_every": 60,
         f"{CONSTANTS}.c": 48}
REACH = 22  # of the wall's mass, on either side of its centre
CLEAR = 10  # the distance from that centre at which its front is taken to begin


def wall_of(run: Run, across: tuple[float, float]) -> Wall:
    speed, omega, kappa = (run.setting(f"{CONSTANTS}.{name}") for name in ("v", "omega", "kappa"))
    gamma = 1 / np.sqrt(1 - speed**2)
    at_rest = gamma * np.arange(-REACH, REACH + 1)
    phi = np.exp(-1j * omega * speed * at_rest) / np.sqrt(1 + np.cosh(2 * kappa * at_rest) / 2)
    return Wall(-run.setting(COUPLING) * phi, speed, omega / gamma, across)


def leaving_streams(run: Run, points: int) -> tuple[Array, Array]:
    """The axial density and the speed of each stream of levels that leaves the wall to the front.

    A level's occupation is that of its sources, which differ from it in energy.
    """
    def fermi(energy: Array) -> Array:
        return np.asarray(expit(-energy / run.setting("fermions.initial.temperature")))

    side = run.setting("lattice.size")[0]
    momenta = 2 * np.pi * (np.arange(side // 4) + 0.5) / side  # positive, and without the doublers
    along, spacing = np.linspace(0, np.pi / 2, points, retstep=True)
    densities, speeds = [], []
    for x, y in combinations_with_replacement(momenta, 2):
        modes = (4 if x == y else 8) / side**2 * spacing / (2 * np.pi)
        for chirality, band in product((1, -1), repeat=2):
            found = wall_of(run, (x, y)).sources(band * along, chirality, band)
            filled = np.sum(found.probabilities * fermi(found.energies), axis=1)
            densities.append(modes * chirality * (filled - fermi(found.energy)))
            speeds.append(found.speed)
    return np.concatenate(densities), np.concatenate(speeds)


def make(study: Study) -> Any:
    run = study.run(quick=QUICK)
    figure, (mass, reflection, profile, flow) = page(2, 2, 5.2, 3.5)
    least = np.pi / run.setting("lattice.size")[0]
    wall = wall_of(run, (least, least))
    distance = np.arange(-REACH, REACH + 1)
    mass.plot(distance, abs(wall.masses), color="black", label="|M|")
    mass.plot(distance, wall.masses.real, color=COLOURS[0], label="Re M")
    mass.plot(distance, wall.masses.imag, color=COLOURS[1], label="Im M")
    mass.set(xlabel="distance from the wall / a", ylabel="the fermions' mass × a, at t = 0")
    mass.legend()

    for colour, chirality, name in zip(COLOURS, (1, -1), ("right", "left")):
        found = wall.sources(np.linspace(0, 1, 500), chirality, 1)
        reflection.plot(found.energy, found.probabilities[:, :8].sum(axis=1), color=colour,
                        label=f"leaves {name}-handed")
    reflection.set(xlabel="energy of the leaving particle × a", ylabel="reflection coefficient")
    reflection.legend()

    densities, speeds = leaving_streams(run, 100 if study.quick else 400)
    stationary = float(densities @ (speeds - wall.speed))
    snapshots = run.snapshots()[2:]
    for colour, snapshot in zip(ordered_colours(len(snapshots)), snapshots):
        density = snapshot.read("axial_density")[0, 0]
        current = snapshot.read("axial_current_z")[0, 0]
        flux = current - wall.speed * (density + np.roll(density, -1)) / 2
        z = np.arange(density.size) - run.setting(f"{CONSTANTS}.c") - wall.speed * snapshot.time
        style = {"color": colour, "marker": "o", "markersize": 2.5, "linewidth": 0.8,
                 "label": f"t = {snapshot.time:g} a"}
        profile.plot(z[z >= CLEAR], density[z >= CLEAR], **style)
        flow.plot(z[z >= CLEAR], flux[z >= CLEAR], **style)
    profile.axhline(densities.sum(), color="black", label="stationary")
    flow.axhline(stationary, color="black", label="stationary")
    for axes, label in ((profile, "axial density × a³"), (flow, "axial flux J − v ρ, × a³")):
        axes.set(xlabel="distance in front of the wall / a", ylabel=label)
        axes.ticklabel_format(axis="y", scilimits=(0, 0))
        axes.legend()

    near = (z >= CLEAR) & (z < 2 * CLEAR)
    study.report("axial flux near the wall at the end, run", flux[near].mean())
    study.report("axial flux, stationary", stationary)
    study.report("axial density near the wall at the end, run", density[near].mean())
    study.report("axial density, stationary", densities.sum())
    return figure
