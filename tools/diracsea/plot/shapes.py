"""The geometry of strings and of surfaces in a three-dimensional field, in units of the spacing."""

from typing import Any, Callable

import numpy as np

from ..run import Array


def _piercings(corners: list[Array]) -> tuple[Any, Array, Array]:
    """The plaquettes around which the phase winds, and the place (u, v) of Φ = 0 in each.

    `corners` holds the complex Φ at (u, v) = (0, 0), (1, 0), (1, 1) and (0, 1).
    """
    phases = [np.angle(corner) for corner in corners]
    # Rounding to even is odd in its argument, so two plaquettes agree about the link between them.
    winding = sum(np.rint((phases[(n + 1) % 4] - phases[n]) / (2 * np.pi)) for n in range(4))
    where = np.nonzero(winding)
    a, b, c, d = (corner[where] for corner in corners)
    # Solve Φ + (u - 1/2) ∂uΦ + (v - 1/2) ∂vΦ = 0, with Φ and its slopes taken at the centre.
    centre, along_u, along_v = (a + b + c + d) / 4, (b - a + c - d) / 2, (d - a + c - b) / 2
    area = np.imag(np.conj(along_u) * along_v)
    area = np.where(area == 0, np.inf, area)
    u, v = np.imag(np.conj(along_v) * centre) / area, np.imag(np.conj(centre) * along_u) / area
    return where, np.clip(0.5 + u, 0, 1), np.clip(0.5 + v, 0, 1)


def string_segments(plane_at: Callable[[int], Array], shape: tuple[int, ...],
                    most: int) -> Array | None:
    """Line segments [segment, end, axis] along the strings, or None if there are more than `most`.

    `plane_at(x)` gives the complex Φ on one plane. Within each cell of the lattice, a segment runs
    from each point where a string pierces a face to the mean of these points.
    """
    cells, points, count = [], [], 0
    following = plane_at(0)
    for x in range(shape[0]):
        here, following = following, plane_at((x + 1) % shape[0])
        here_y, here_z = np.roll(here, -1, 0), np.roll(here, -1, 1)
        for (normal, u_axis, v_axis), corners in {
                (0, 1, 2): [here, here_y, np.roll(here_y, -1, 1), here_z],
                (1, 0, 2): [here, following, np.roll(following, -1, 1), here_z],
                (2, 0, 1): [here, following, np.roll(following, -1, 0), here_y]}.items():
            (y, z), u, v = _piercings(corners)
            for side in (0, 1):  # the cells on the two sides of the plaquette
                cell, inside = np.column_stack([np.full(y.size, x), y, z]), np.empty((y.size, 3))
                cell[:, normal] = (cell[:, normal] - side) % shape[normal]
                inside[:, normal], inside[:, u_axis], inside[:, v_axis] = side, u, v
                cells.append(cell)
                points.append(cell + inside)
                count += y.size
        if count > most:
            return None
    ends = np.concatenate(points)
    cell_of = np.unique(np.ravel_multi_index(tuple(np.concatenate(cells).T), shape),
                        return_inverse=True)[1]
    centres = np.column_stack([np.bincount(cell_of, along) / np.bincount(cell_of)
                               for along in ends.T])
    return np.asarray(np.stack([ends, centres[cell_of]], axis=1))


def surface_tiles(values: Array, level: float) -> tuple[Array, Array]:
    """Quadrilaterals [tile, corner, axis] on the periodic surface `values` = `level`, with normals.

    This is Gibson's surface net. Each cell that the surface cuts gets one vertex: the mean of the
    points where it crosses the cell's links. Each such link gives a tile, from its four cells.
    """
    shape, above = np.array(values.shape), values > level
    cells, points, normals = [], [], []
    for axis, step in enumerate(np.eye(3, dtype=int)):
        site = np.argwhere(above != np.roll(above, -1, axis))

        def at(offset: Array) -> Array:
            return np.asarray(values[tuple(((site + offset) % shape).T)])

        fraction = (level - at(0 * step)) / (at(step) - at(0 * step))
        first, second = np.roll(step, 1), np.roll(step, 2)
        cells.append(site[:, None] - np.array([0 * step, first, first + second, second]))
        points.append(site + fraction[:, None] * step)
        normals.append(np.column_stack([
            (1 - fraction) * (at(along) - at(-along))
            + fraction * (at(step + along) - at(step - along)) for along in np.eye(3, dtype=int)]))
    cell = np.concatenate(cells)
    inside = (np.concatenate(points)[:, None] - cell).reshape(-1, 3)
    cell_of = np.unique(np.ravel_multi_index(tuple(cell.reshape(-1, 3).T), values.shape, "wrap"),
                        return_inverse=True)[1]
    vertices = np.column_stack([np.bincount(cell_of, along) / np.bincount(cell_of)
                                for along in inside.T])
    normal = np.concatenate(normals)
    length = np.linalg.norm(normal, axis=1, keepdims=True)
    return (np.clip(cell + vertices[cell_of].reshape(-1, 4, 3), 0, shape),
            normal / np.where(length > 0, length, 1))
