"""A seeded stand-in for a road network, for the examples and benchmarks that need no data file."""

import numpy as np


def road_like(side: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Edges `u, v`, their lengths, and the points of a jittered `side` by `side` street grid.

    Every tenth street is a through road. Of the other blocks, two in five are missing.
    """
    rng = np.random.default_rng(seed)
    cell = np.arange(side * side).reshape(side, side)
    row, column = np.divmod(cell.ravel(), side)
    points = 100 * (np.column_stack([column, row]) + rng.uniform(-0.35, 0.35, (side * side, 2)))
    u = np.concatenate([cell[:, :-1].ravel(), cell[:-1].ravel()])
    v = np.concatenate([cell[:, 1:].ravel(), cell[1:].ravel()])
    is_through_road = np.where(v - u == 1, row[u], column[u]) % 10 == 0
    is_kept = is_through_road | (rng.random(len(u)) < 0.6)
    winding = np.where(is_through_road, 1.0, rng.uniform(1.1, 1.8, len(u)))
    length = np.ceil(np.linalg.norm(points[u] - points[v], axis=1) * winding).astype(np.int64)
    return u[is_kept], v[is_kept], length[is_kept], points
