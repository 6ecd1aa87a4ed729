"""A whole job on a Dask cluster: Parquet in, a labelled table of distances out.

python examples/cluster.py                    # generated roads, on two local worker processes
python examples/cluster.py EDGES SCHEDULER    # Parquet files that the scheduler's workers can see
"""

import sys

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, progress
from roads import road_like

import lowhop_dask as lh


def write_roads(folder):
    u, v, length, _ = road_like(300)
    name = np.char.add("junction-", np.random.default_rng(0).permutation(300**2).astype(str))
    edges = pd.DataFrame({"source": name[u], "target": name[v], "length": length})
    dd.from_pandas(edges.sample(frac=1, random_state=0), npartitions=4).to_parquet(folder)
    return folder


def main(edges=None, scheduler=None):
    local = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(scheduler) if scheduler else Client(**local):
        roads = dd.read_parquet(edges or write_roads("roads.parquet"))
        g = lh.Graph.from_dataframe(roads, weight="length", npartitions=roads.npartitions)
        print(g)  # the edges and their labels are on the workers, and stay there
        print(lh.build_index(g, epsilon=0.01))

        depots, shops = roads["source"].head(500), roads["target"].tail(500)
        table = lh.distance_table(g, depots, shops, lazy=True).persist()
        progress(table)
        table.to_parquet("table.parquet", write_index=False)

        written = dd.read_parquet("table.parquet")
        print(f"\n{len(written):,} pairs, {written['distance'].mean().compute():,.0f} m on average")
        print(written.head(3))


if __name__ == "__main__":  # workers are spawned, and import this file
    main(*sys.argv[1:])
