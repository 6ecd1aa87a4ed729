"""Index a folder of edge files on a Dask cluster, save the index, and query it.

python examples/cluster.py                    # generated roads, on two local worker processes
python examples/cluster.py EDGES SCHEDULER    # files that the workers of that scheduler can see
"""

import sys
from pathlib import Path

import numpy as np
from distributed import Client
from roads import road_like

import lowhop_dask as lh


def write_roads(folder):
    folder.mkdir(exist_ok=True)
    for number, rows in enumerate(np.array_split(np.column_stack(road_like(300)[:3]), 4)):
        np.savetxt(
            folder / f"part-{number}.csv",
            rows,
            "%d",
            ",",
            header="source,target,length",
            comments="",
        )
    return folder


def main(edges=None, scheduler=None):
    local = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(scheduler) if scheduler else Client(**local):
        g = lh.read_graph(edges or write_roads(Path("roads")), npartitions=None if edges else 4)
        print(g)  # the edges are on the workers, and stay there
        lh.build_index(g, epsilon=0.01).save("roads.index")

        index = lh.load("roads.index")
        distances = index.distances(0)
        farthest = int(np.where(distances < np.inf, distances, -1).argmax())
        path = index.path(0, farthest)
        first, last = index.labels[[0, farthest]]
        print(f"{first} to {last}: {path.length:,.0f} by {len(path.vertices) - 1} edges")


if __name__ == "__main__":  # workers are spawned, and import this file
    main(*sys.argv[1:])
