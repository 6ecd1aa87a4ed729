"""Draw the README's chart from the tables in `docs/benchmarks.md`: `python -m benchmarks.chart`."""

from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).parent.parent / "docs"
READY = ", index ready"
# A row's work: its label in the chart.
JOBS = {
    "`nx.shortest_path`, New York one-way" + READY: "far route through NetworkX",
    "`remove_edge` on a route, then that route" + READY: "far route after closing a road",
    "small isochrones, New York": "small isochrone",
    "routes, karate club": "route on 34 nodes",
    "near routes by hops, New York": "near route, through igraph",
    "table of 998 zones, New York": "table of 1,000 by 1,000",
    "the first 20,000 pairs, New York one-way" + READY: "20,000 distances of pairs",
    "10,000 routes with their vertices, New York" + READY: "10,000 routes",
    "loads of the trips among 1,790 zones, Chicago": "traffic on Chicago's streets",
    "times with lengths among 1,790 zones, Chicago": "lengths along Chicago's fastest routes",
    "accessibility of every vertex, New York": "accessibility",
    "the 3 nearest of 1,990, New York": "the 3 nearest",
    "weighted betweenness, Chicago": "betweenness, Chicago's streets",
    "hop betweenness, CA-CondMat": "betweenness, co-authors",
    "exact hop diameter, New York": "hop diameter",
    "flow, demand at every vertex, New York": "flow, demand everywhere",
    "flow, demand at every vertex, gowalla": "flow, social graph",
    "flow between one pair, New York": "flow between one pair",
    "exact flow, New York one-way, demand at 1,000 vertices": "exact flow with capacities",
    "exact flow, assignment of 20,000 workers with 10 jobs each": "exact assignment",
}


def table_rows(page):
    """Each row of each Markdown table, by the names of its columns."""
    for block in page.split("\n\n"):
        if block.startswith("|"):
            names, _, *rows = ([c.strip() for c in row.split("|")] for row in block.splitlines())
            yield from (dict(zip(names, row, strict=True)) for row in rows)


def nearest_peers():
    """The speed-up over the fastest peer, the label and that peer, for each job."""
    rows = [*table_rows((DOCS / "benchmarks.md").read_text("utf-8"))]
    for work, label in JOBS.items():
        speed_up, peer = min(
            (float(row["speed-up"].replace(",", "")), row["against"])
            for row in rows
            if row.get("work") == work and "speed-up" in row
        )
        yield speed_up, label + " *" * work.endswith(READY), peer


def main():
    speed_ups, labels, peers = zip(*sorted(nearest_peers()), strict=True)
    figure, axes = plt.subplots(figsize=(8.5, 5.6), layout="constrained")
    axes.scatter(speed_ups, labels, c=["#0072b2" if s >= 1 else "#d55e00" for s in speed_ups])
    for speed_up, label, peer in zip(speed_ups, labels, peers, strict=True):
        text = f"{speed_up:,.0f}x" if speed_up >= 10 else f"{speed_up:.2g}x"
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.annotate(
            f"{text} {peer}", (speed_up, label), (7, -3), textcoords="offset points", bbox=box
        )
    axes.axvline(1, color="0.3", linewidth=1, zorder=0)
    axes.set(xscale="log", xlim=(min(speed_ups) / 2, 50 * max(speed_ups)), axisbelow=True)
    axes.xaxis.set_major_formatter("{x:,g}x")
    axes.set_xlabel("speed-up over the fastest peer measured; left of the line, the peer wins")
    axes.grid(axis="y", color="0.92")
    axes.spines[["top", "right", "left"]].set_visible(False)
    figure.suptitle(
        "The peers are exact. lowhop is exact, or within 1%.\n"
        "New York's roads unless named, two cores. * With the index ready.",
        fontsize=10,
    )
    figure.savefig(DOCS / "speedups.png", dpi=100)


if __name__ == "__main__":
    main()
