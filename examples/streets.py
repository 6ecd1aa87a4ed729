"""Routes, isochrones, nearest clinics, a table and a detour on a street map, drawn to streets.png.

python streets.py [a GraphML file saved by OSMnx]
"""

import re
import sys
from itertools import pairwise

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from roads import road_like

import lowhop_dask as lh

BY_TIME = {"weight": "travel_time", "backend": "lowhop"}
COLOURS = {"A": "#0072b2", "B": "#e69f00", "C": "#009e73", "D": "#cc79a7"}  # of the clinics


def generate(side=50):
    """A town in OSMnx's form, with one-way streets and slow lanes beside some through roads."""
    u, v, lengths, points = road_like(side)
    rng = np.random.default_rng(0)
    G = nx.MultiDiGraph(crs="EPSG:32618")
    G.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in enumerate(points.tolist()))
    for a, b, length in zip(u.tolist(), v.tolist(), lengths.tolist(), strict=True):
        is_through_road = (a // side if b - a == 1 else a) % 10 == 0
        ways = [(a, b), (b, a)]
        if not is_through_road and rng.random() < 0.15:
            del ways[rng.integers(2)]
        G.add_edges_from(ways, length=length, maxspeed="50" if is_through_road else "30")
        if is_through_road and rng.random() < 0.05:
            G.add_edge(a, b, length=1.2 * length, maxspeed="20")
    return G


def add_travel_times(G):
    """In seconds. A saved number is text, and a limit may read "['25 mph', '30 mph']"."""
    for *_, street in G.edges(data=True):
        limit = str(street.get("maxspeed"))
        speeds = [float(speed) for speed in re.findall(r"[1-9][\d.]*", limit)] or [30]
        kph = sum(speeds) / len(speeds) * (1.609 if "mph" in limit else 1)
        estimate = 3.6 * float(street["length"]) / kph
        street["travel_time"] = float(street.get("travel_time", estimate))


def positions(G):
    known = {node: (data["x"], data["y"]) for node, data in G.nodes.items() if "x" in data}
    for u, v, line in G.edges(data="geometry"):  # some files place only the streets
        if line:
            numbers = re.findall(r"-?[\d.]+", line)
            known[u], known[v] = numbers[:2], numbers[-2:]
    if not known:
        sys.exit("neither the junctions nor the streets of this file have coordinates")
    for node, way in nx.multi_source_dijkstra_path(G.to_undirected(as_view=True), {*known}).items():
        known.setdefault(node, known[way[0]])  # and only the bent ones
    xy = np.array(list(known.values()), dtype=float)
    if "4326" in G.graph.get("crs", "EPSG:4326"):  # degrees of longitude shrink towards the poles
        xy[:, 0] *= np.cos(np.radians(xy[:, 1].mean()))
    return dict(zip(known, xy, strict=True))


def landmarks(G, xy):
    """Home, work, the centre and four clinics, at nodes that can all reach each other."""
    nodes = sorted(max(nx.strongly_connected_components(G), key=len))
    points = np.array([xy[node] for node in nodes])
    shares = [(3, 8), (95, 92), (50, 50), (20, 75), (75, 85), (25, 15), (85, 30)]
    spots = [np.percentile(points, share, axis=0).diagonal() for share in shares]
    return [nodes[np.linalg.norm(points - spot, axis=1).argmin()] for spot in spots]


def main(path=None):
    G = nx.read_graphml(path, force_multigraph=True) if path else generate()
    add_travel_times(G)
    xy = positions(G)
    home, work, centre, *clinics = landmarks(G, xy)
    name = dict(zip(clinics, COLOURS, strict=True))
    print(f"{len(G):,} junctions, {G.number_of_edges():,} streets")

    seconds, route = nx.bidirectional_dijkstra(G, home, work, **BY_TIME)
    print(f"home to work: {seconds / 60:.2f} min")

    cutoff = 60 * np.ceil(seconds / 180)
    reach = nx.single_source_dijkstra_path_length(G, centre, cutoff=cutoff, **BY_TIME)
    print(f"within {cutoff / 60:.0f} min of the centre: {len(reach):,} junctions")

    # lowhop's own functions take an immutable copy. `nearest` speaks in ids, the table in labels.
    g = lh.Graph.from_networkx(G, weight="travel_time")
    found = lh.nearest(g, g.ids(clinics), reverse=True)  # to a clinic, not from one
    is_served = found.source >= 0
    clinic_of = dict(zip(g.labels[is_served], g.labels[found.source[is_served]], strict=True))
    print(f"to the nearest clinic: {np.median(found.distance[is_served]) / 60:.2f} min (median)")

    table = lh.distance_table(g, clinics, clinics)
    minutes = table.pivot(index="origin", columns="destination", values="distance") / 60
    print(minutes.loc[clinics, clinics].rename(index=name, columns=name).round(1))

    # Close the longest street in the middle third of the route, with any lanes parallel to it.
    third = len(route) // 3
    candidates = pairwise(route[third : len(route) - third])
    closed = max(candidates, key=lambda ends: np.linalg.norm(xy[ends[0]] - xy[ends[1]]))
    G.remove_edges_from([(*closed, key) for key in G[closed[0]][closed[1]]])
    try:
        longer, detour = nx.bidirectional_dijkstra(G, home, work, **BY_TIME)
        outcome = f"{longer / 60:.2f} min"
    except nx.NetworkXNoPath:
        detour, outcome = [], "no way round"
    print(f"with one street closed: {outcome}")

    def draw(panel, streets, **style):
        lines = [(xy[u], xy[v]) for u, v in streets]
        return panel.add_collection(LineCollection(lines, capstyle="round", **style))

    def mark(panel, node, text, colour="0.15"):
        box = {"boxstyle": "round", "facecolor": colour, "edgecolor": "white"}
        panel.text(*xy[node], text, color="white", weight="bold", ha="center", bbox=box)

    figure, panels = plt.subplots(1, 3, figsize=(15, 5.8), layout="constrained")
    for panel in panels:
        draw(panel, G.edges(), color="0.82", linewidth=0.6)
        panel.autoscale()
        panel.set_aspect("equal")
        panel.set_axis_off()
    left, middle, right = panels

    draw(left, pairwise(route), color="#0072b2", linewidth=4.5, label=f"{seconds / 60:.2f} min")
    draw(left, pairwise(detour), color="#e69f00", linewidth=2, label=f"detour: {outcome}")
    left.plot(*np.mean([xy[end] for end in closed], axis=0), "X", color="crimson", ms=12, mec="w")
    left.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    left.set_title("The fastest route, and a closed street")
    mark(left, home, "home")
    mark(left, work, "work")

    streets = list(G.subgraph(reach).edges())
    times = [max(reach[u], reach[v]) / 60 for u, v in streets]
    rings = draw(middle, streets, array=times, clim=(0, cutoff / 60), cmap="viridis", linewidth=2)
    figure.colorbar(rings, cax=middle.inset_axes((0.2, -0.05, 0.6, 0.025)), location="bottom")
    middle.set_title("Minutes from the centre")
    mark(middle, centre, "centre")

    for clinic, letter in name.items():
        streets = [(u, v) for u, v in G.edges() if clinic_of.get(v) == clinic]
        draw(right, streets, color=COLOURS[letter], linewidth=1.1)
        mark(right, clinic, letter)
    right.set_title("The clinic that is quickest to reach")
    figure.savefig("streets.png", dpi=90, bbox_inches="tight")
    print("wrote streets.png")


if __name__ == "__main__":
    main(*sys.argv[1:])
