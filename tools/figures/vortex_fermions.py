"""Example: a local vortex binds a fermion level of zero energy, and carries it along."""

from typing import Any

import numpy as np
from scipy.integrate import solve_bvp, trapezoid

from diracsea.plot.style import COLOURS, page
from diracsea.run import Array

from .study import COUPLING, Study

QUICK = {"lattice.size": [14, 12], "lattice.spacing": 0.9, "time.step": 0.45, "time.end": 9,
         "scalar.initial.0.positions": [[5.4, 5.4]], "output.series_every": 9}
REACH = 4  # the radius within which a fermion counts as bound


def zero_mode(mass: float) -> tuple[Array, Array]:
    """The radii and the density of the zero mode, for bosons of mass 1 and a vortex at rest.

    The vortex has the modulus f and the fraction a of its flux within r, by Bogomolny's equations.
    The mode's part u has the charge 1, and its part v none.
    """
    def slopes(r: Array, y: Array) -> list[Array]:
        f, a, u, v = y
        return [f * (1 - a) / r, r * (1 - f**2) / 2, -a * u / r - mass * f * v, -mass * f * u]

    r = np.geomspace(1e-3, 12, 400)
    guess = [np.tanh(r), np.tanh(r / 2)**2, np.exp(-r), np.exp(-r)]
    u, v = solve_bvp(slopes, lambda inner, outer: [inner[1], outer[0] - 1, inner[2] - 1, outer[3]],
                     r, guess, max_nodes=20000).sol(r)[2:]
    return r, (u**2 + v**2) / trapezoid(2 * np.pi * r * (u**2 + v**2), r)


def make(study: Study) -> Any:
    run = study.run(quick=QUICK)
    snapshots = run.snapshots()
    spacing = snapshots[0].spacing
    x, y = (spacing * np.arange(n) for n in snapshots[0].shape)
    start, velocity = (np.array(run.setting(f"scalar.initial.0.{key}")[0])
                       for key in ("positions", "velocities"))
    radii, mode = zero_mode(run.setting(COUPLING))
    figure, (*maps, profile) = page(1, 3, 4.4, 3.5)
    for axes, snapshot, name, colour in zip(maps, snapshots, ("start", "end"), COLOURS):
        density = snapshot.read("vector_density")
        mesh = axes.pcolormesh(x, y, density.T, shading="gouraud", cmap="magma", vmin=0,
                               vmax=0.6 * mode[0])
        axes.contour(x, y, np.hypot(snapshot.read("phi"), snapshot.read("phi_imag")).T,
                     [0.5, 0.9], colors="white", linewidths=0.6)
        axes.set(title=f"m t = {snapshot.time:g}", xlabel="m x", ylabel="m y", aspect="equal")
        centre = start + velocity * snapshot.time
        distance = np.hypot(x[:, None] - centre[0], y - centre[1])
        profile.plot(distance.ravel(), density.ravel(), ".", color=colour, markersize=4,
                     label=axes.get_title())
        study.report(f"fermions within {REACH} of the vortex at the {name}",
                     spacing**2 * density[distance < REACH].sum())
        study.report(f"largest distance from the zero mode at the {name}, over its peak",
                     np.abs(2 * density - np.interp(distance, radii, mode)).max() / mode[0])
    figure.colorbar(mesh, ax=maps, label="fermion density / m²", shrink=0.8)
    profile.plot(radii, mode / 2, color="black", linewidth=1, label="half the zero mode")
    profile.set(title="the same density, site by site", xlabel="distance from the vortex, m r",
                xlim=(-0.1, 5))
    profile.legend()
    return figure
