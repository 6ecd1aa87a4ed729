"""Assign trips to a congested street network, and draw the traffic.

Each round sends all trips along the fastest routes, averages that with the rounds before (the
method of successive averages), and slows the busy streets by the Bureau of Public Roads' curve.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from roads import road_like

import lowhop_dask as lh

SIDE, ROUNDS, TRIPS = 81, 12, 60_000


def network():
    """The graph, its points, and the vertices at which each zone's trips start and end.

    A zone is joined to its streets by free connectors, so a route could jump across it. Giving it
    one vertex for leaving and another for arriving keeps routes from passing through.
    """
    u, v, metres, points = road_like(SIDE)
    minutes = metres / np.where(is_through_road(u, v), 900, 500)
    corners = np.arange(SIDE**2).reshape(SIDE, SIDE)[:-10:10, :-10:10].ravel()
    access = corners[:, None] + [5, 5 * SIDE, 10 * SIDE + 5, 5 * SIDE + 10]
    starts, ends = len(points) + np.arange(2 * len(corners)).reshape(2, -1)
    tails = np.r_[u, v, starts.repeat(4), access.ravel()]
    heads = np.r_[v, u, access.ravel(), ends.repeat(4)]
    g = lh.Graph.from_edges(
        tails, heads, np.r_[minutes, minutes, np.zeros(2 * access.size)], directed=True
    )
    centres = points[access].mean(axis=1)
    return g, np.vstack([points, centres, centres]), starts, ends


def is_through_road(u, v):
    return np.where(abs(u - v) == 1, u // SIDE, u % SIDE) % 10 == 0


def main():
    g, points, starts, ends = network()
    u, v, free_minutes = g.edges()
    capacity = np.where(is_through_road(u, v), 1200, 300)
    size = np.exp(-np.linalg.norm(points[starts] - points.mean(axis=0), axis=1) / 2500)
    trips = np.outer(size, size) * (1 - np.eye(len(size)))
    trips *= TRIPS / trips.sum()

    load, minutes = np.zeros(len(u)), free_minutes
    for number in range(1, ROUNDS + 1):
        fastest = lh.edge_loads(g.with_weights(minutes), starts, ends, trips).matrix[u, v]
        if number > 1:  # at equilibrium, no trip gains by changing its route
            gap = 1 - fastest @ minutes / (load @ minutes)
            print(f"round {number}: {load @ minutes / TRIPS:.1f} min a trip, gap {gap:.1%}")
        load += (fastest - load) / number
        minutes = free_minutes * (1 + 0.15 * (load / capacity) ** 4)

    figure, panel = plt.subplots(figsize=(8, 7), layout="constrained")
    shown = np.argsort(load)[free_minutes[np.argsort(load)] > 0]
    streets = LineCollection(
        points[np.column_stack([u, v])[shown]], linewidths=0.2 + load[shown] / 400
    )
    streets.set(array=(load / capacity)[shown], cmap="RdYlGn_r", clim=(0, 1.5))
    figure.colorbar(panel.add_collection(streets), label="load over capacity", shrink=0.6)
    panel.scatter(*points[starts].T, s=60 * size, color="black")
    panel.set(aspect="equal", title=f"{TRIPS:,} trips among {len(starts)} zones")
    panel.set_axis_off()
    figure.savefig("traffic.png", dpi=90)
    print("wrote traffic.png")


if __name__ == "__main__":
    main()
