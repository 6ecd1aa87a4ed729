"""Draw the emulator's levels, a decomposition, and its rounds beside Bellman-Ford's."""

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse
from roads import road_like

import lowhop_dask as lh


def bellman_ford_rounds(g, source):
    """One round for each edge of the deepest shortest path, and one to see that nothing changed."""
    u, v, w = g.edges()
    tie_break = 1 / g.num_vertices  # below the integer weights' resolution: it counts the hops
    matrix = scipy.sparse.csr_array((w + tie_break, (u, v)), shape=(g.num_vertices,) * 2)
    distance = scipy.sparse.csgraph.dijkstra(matrix, directed=False, indices=source)
    return round((distance[np.isfinite(distance)] % 1).max() / tie_break) + 1


def main():
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(15, 5.2), layout="constrained")
    u, v, w, points = road_like(150)
    em = lh.build_emulator(lh.Graph.from_edges(u, v, w, len(points)))

    for number, level in enumerate(em.levels):
        style = {"s": 0.6 * 7**number, "color": ["0.8", "tab:blue", "tab:red", "black"][number]}
        left.scatter(
            *points[level].T, linewidths=0, label=f"level {number}: {len(level):,}", **style
        )
    left.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)
    left.set_title("Vertices on each level")

    centre = lh.low_diameter_decomposition(em, beta=0.0006)
    colour = np.random.default_rng(0).uniform(0.15, 0.95, (len(points), 3))
    middle.scatter(*points.T, c=colour[centre], s=5, linewidths=0)
    middle.set_title("A low-diameter decomposition")
    for panel in (left, middle):
        panel.set_aspect("equal")
        panel.set_axis_off()

    graphs = [lh.Graph.from_edges(*road_like(side)[:3]) for side in (30, 60, 120, 240)]
    sizes = [g.num_vertices for g in graphs]
    right.loglog(sizes, [bellman_ford_rounds(g, 0) for g in graphs], "o-", label="on the input")
    rounds = [lh.distances(g, 0, solver="emulator").rounds for g in graphs]
    right.loglog(sizes, rounds, "o-", label="on the emulator")
    right.set(title="Bellman-Ford rounds from a corner", xlabel="vertices", ylabel="rounds")
    right.legend()
    figure.savefig("emulator.png", dpi=80)
    print(f"{em}\nrounds: {rounds}\nwrote emulator.png")


if __name__ == "__main__":
    main()
