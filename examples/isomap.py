"""Isomap: unroll a Swiss roll by the geodesic distances along its nearest-neighbour graph."""

import time

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import eigsh
from scipy.spatial import KDTree

import lowhop_dask as lh

n, k, rng = 5000, 10, np.random.default_rng(0)
angle = rng.uniform(1.5 * np.pi, 4.5 * np.pi, n)
points = np.column_stack([angle * np.cos(angle), rng.uniform(0, 21, n), angle * np.sin(angle)])
lengths, neighbours = KDTree(points).query(points, k + 1)
graph = csr_array((lengths.ravel(), neighbours.ravel(), np.arange(n + 1) * (k + 1)))


def geodesics():
    return lh.distance_matrix(lh.Graph.from_scipy(graph, directed=False), range(n)).compute()


geodesics()  # the first call loads the kernels, or compiles them
for name, solve in ("SciPy", lambda: dijkstra(graph, directed=False)), ("lowhop", geodesics):
    start = time.perf_counter()
    distance = solve()
    print(f"{name}: {time.perf_counter() - start:.2f} s")

gram = -0.5 * distance**2  # classical scaling
gram -= gram.mean(axis=0)
gram -= gram.mean(axis=1, keepdims=True)
values, vectors = eigsh(gram, 2, which="LA")
flat = vectors * np.sqrt(values)
print(f"the first axis follows the roll: r = {abs(np.corrcoef(flat[:, -1], angle**2)[0, 1]):.3f}")
