"""Parquet inputs for a cluster. As in real files, neither labels nor rows follow the geography."""

import math
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse

import lowhop_dask as lh
from benchmarks.harness import peer, worst_stretch
from examples.roads import road_like

_EDGES_FOR_EACH_CROSSING = 1.28  # of `road_like`: two streets, of which 64% are kept


def label_of(ids):
    """In the order of the ids, as text too, and with gaps, so that they are not a range."""
    return 10**9 + 7 * np.asarray(ids, np.int64)


def write_parquet(folder, u, v, w, num_files, label_type=int):
    """Edges between ids, in a random order."""
    folder.mkdir(exist_ok=True)
    order = np.random.default_rng(0).permutation(len(u))
    for number, rows in enumerate(np.array_split(order, num_files)):
        source, target = (label_of(ends[rows]).astype(label_type) for ends in (u, v))
        table = peer("pyarrow").table({"source": source, "target": target, "length": w[rows]})
        path = folder / f"{number:04}.parquet"
        peer("pyarrow.parquet").write_table(table, path, use_dictionary=False)


class Roads:
    """A road-like graph in a folder, with a file for each chunk, and SciPy's answers about it."""

    def __init__(self, folder, num_edges, num_chunks, label_type=int):
        u, v, w, points = road_like(round(math.sqrt(num_edges / _EDGES_FOR_EACH_CROSSING)))
        # In the order of the grid, in which SciPy is several times faster.
        self._matrix = scipy.sparse.csr_array(
            (w.astype(float), (u.astype(np.int32), v.astype(np.int32))), (len(points),) * 2
        )
        has_edges, id_of = np.zeros(len(points), bool), np.zeros(len(points), np.int32)
        has_edges[u] = has_edges[v] = True
        self._crossing = np.random.default_rng(1).permutation(np.flatnonzero(has_edges))
        id_of[self._crossing] = np.arange(len(self._crossing))
        write_parquet(folder, id_of[u], id_of[v], w, num_chunks, label_type)
        self.files = Files(folder, num_chunks)
        self.num_vertices, self.num_edges, self.corner = len(self._crossing), len(u), int(id_of[0])

    @cached_property
    def distances(self):
        """From the corner, by id."""
        return scipy.sparse.csgraph.dijkstra(self._matrix, False, indices=0)[self._crossing]

    @property
    def far_corner(self):
        return int(np.where(np.isfinite(self.distances), self.distances, 0).argmax())

    def stretch(self, distances):
        """Check the distances from the corner."""
        return worst_stretch(distances, self.distances, 0.01)

    def path_stretch(self, path):
        """Check a path from corner to corner."""
        crossings = self._crossing[path.vertices]
        lengths = self._matrix[*np.sort([crossings[:-1], crossings[1:]], axis=0)]
        is_joining = path.vertices[[0, -1]].tolist() == [self.corner, self.far_corner]
        if not (is_joining and lengths.all() and lengths.sum() == path.length):
            raise AssertionError("the path does not join the corners, or is not as long as it says")
        return worst_stretch([path.length], self.distances[[self.far_corner]], 0.01)


class Files(NamedTuple):
    """All that a measured process gets of the input."""

    folder: Path
    num_chunks: int

    def read(self):
        return lh.read_graph(self.folder, npartitions=self.num_chunks)
