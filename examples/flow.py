"""Move two heaps of mass onto three across a road network, and draw the flow and its proof."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from roads import road_like

import lowhop_dask as lh


def heaps(points, is_connected, centres):
    mass = sum(np.exp(-np.sum((points - centre) ** 2, axis=1) / 700**2) for centre in centres)
    return mass * is_connected / np.sum(mass * is_connected)


def main():
    u, v, w, points = road_like(100)
    g = lh.Graph.from_edges(u, v, w, len(points))
    is_connected = lh.distances(g, 0) < np.inf
    supply = heaps(points, is_connected, [(2000, 2500), (2500, 7500)])
    demand = heaps(points, is_connected, [(8000, 1500), (6000, 5000), (8000, 8500)]) - supply
    flow = lh.transship(g, demand)
    print(
        f"cost {flow.cost:.1f}, proven within {flow.cost / flow.lower_bound - 1:.2%} of the least"
    )

    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5.6), layout="constrained")
    streets = points[np.column_stack(g.edges()[:2])]
    limit = np.abs(demand).max()
    left.scatter(*points.T, c=demand, cmap="RdBu", vmin=-limit, vmax=limit, s=16, linewidths=0)
    left.add_collection(LineCollection(streets, color="0.75", linewidths=0.2))
    left.add_collection(
        LineCollection(streets, color="black", linewidths=7 * np.abs(flow.values) ** 0.6)
    )
    left.set_title("Flow from supply (red) to demand (blue)")
    right.scatter(*points[is_connected].T, c=flow.potential[is_connected], s=16, linewidths=0)
    right.set_title("The potentials that prove its cost")
    for panel in (left, right):
        panel.set_aspect("equal")
        panel.set_axis_off()
    figure.savefig("flow.png", dpi=80)
    print("wrote flow.png")


if __name__ == "__main__":
    main()
