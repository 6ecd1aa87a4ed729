"""Write what a release saves and pickles, for the tests that later versions still open it.

Run it with that release first on the path, and never replace samples that are committed:

    git worktree add ../release a6a9b10
    PYTHONPATH=../release:../release/backends python tests/storage/make_samples.py 2 tests

This writes `tests/saved_v2` and `tests/pickles_v2`. Version 1 is release bf5bd21. Its samples are
older than this script, which reconstructs them from their contents. The emulator, the oracle, the
tree and the flow come out differently, since their arguments were not recorded; the others have the
same arrays. The pickles of `ig_lowhop` are not made here.
"""

import pickle
import shutil
import sys
from pathlib import Path

import networkx as nx
import numpy as np
from distributed import Client

import lowhop_dask as lh

SIZE, EPSILON = 60, 0.1
TEXT = [f"v{v:02}" for v in range(SIZE)]
SPARSE = [10**12 + 7 * v * v for v in range(SIZE)]


def ring(labels, directed=False):
    """Each step weighs 2, but a step backwards on the directed ring weighs 3."""
    G = nx.DiGraph() if directed else nx.Graph()
    nx.add_cycle(G, labels, length=2)
    if directed:
        nx.add_cycle(G, labels[::-1], length=3)
    return lh.Graph.from_networkx(G, weight="length", npartitions=2)


def save_in_pieces(g, folder):
    """An index stays in pieces only if its graph was read on a cluster."""
    g.save(folder.with_suffix(".graph"))
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None):
        lh.build_index(lh.load(folder.with_suffix(".graph")), EPSILON).save(folder)
    shutil.rmtree(folder.with_suffix(".graph"))


def main(version, parent):
    saved, pickles = parent / f"saved_v{version}", parent / f"pickles_v{version}"
    saved.mkdir()
    pickles.mkdir()
    g = ring(TEXT)
    emulator = lh.build_emulator(g, ball_size=8, top_size=30)
    work = {"graph": g, "index": lh.build_index(g, EPSILON), "emulator": emulator}
    in_pieces = {"index_in_pieces": g}
    if version >= 2:
        one_way = ring(TEXT, directed=True)
        work["sparse_graph"] = ring(SPARSE)
        work["directed_index"] = lh.build_index(one_way, EPSILON)
        in_pieces["directed_index_in_pieces"] = one_way
    for name, one in work.items():
        one.save(saved / name)
    for name, graph in in_pieces.items():
        save_in_pieces(graph, saved / name)
        work[name] = lh.load(saved / name)

    demand = np.zeros(SIZE)
    demand[[0, 10]] = -1, 1
    work |= {
        "directed_graph": lh.Graph.from_edges([0, 1], [1, 2], [1.5, 2], directed=True),
        "oracle": lh.build_oracle(g, ball_size=8, top_size=4),
        "subemulator": lh.subemulator(g, 8),
        "tree": lh.tree_embedding(emulator),
        "flow": lh.transship(g, demand),
        "path": lh.shortest_path(g, 58, 1, solver="search"),
        "distances": lh.distances(g, 0, solver="search"),
    }
    for name, one in work.items():
        (pickles / f"{name}.pickle").write_bytes(pickle.dumps(one, protocol=4))


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]).resolve())
