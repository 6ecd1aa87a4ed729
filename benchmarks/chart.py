"""Draw the README's chart from the tables in `docs/benchmarks.md`: `python -m benchmarks.chart`."""

from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).parent.parent / "docs"
# A row's work and the start of its peer's name: its label in the chart.
BARS = {
    ("`nx.shortest_path`, random pairs, indexed", "NetworkX"): "one route through NetworkX*",
    ("weighted closeness of 1,024 vertices, indexed", "igraph"): "closeness of 1,024 vertices*",
    ("distance matrix, 256 full rows", "SciPy"): "256 rows of the distance matrix*",
    ("the same, indexed", "SciPy"): "distances from one source*",
    ("flow, demand at every vertex, New York", ""): "minimum-cost flow",
    ("20,000 pair distances", "pandana"): "20,000 pair distances*",
    ("exact distances from one source", "SciPy"): "exact distances from one source",
}


def main():
    lines = (DOCS / "benchmarks.md").read_text("utf-8").splitlines()
    rows = [[cell.strip() for cell in line.split("|")[1:]] for line in lines if line.count("|") > 6]
    bars = []
    for (work, peer), label in BARS.items():
        row = next(row for row in rows if row[0] == work and row[2].startswith(peer))
        bars.append((float(row[4].replace(",", "")), label, row[2].split()[0]))
    ratios, labels, peers = zip(*sorted(bars), strict=True)

    figure, axes = plt.subplots(figsize=(8, 3), layout="constrained")
    drawn = axes.barh(labels, ratios, color="#2a6f97", log=True)
    axes.bar_label(
        drawn, [f" {r:,.{int(r < 10)}f}x {peer}" for r, peer in zip(ratios, peers, strict=True)]
    )
    axes.set(xlim=(1, 8 * max(ratios)), xlabel="times faster than the peer (*with the index built)")
    axes.set_title("New York roads, ε = 0.01, two cores", loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(DOCS / "speedups.png", dpi=110)


if __name__ == "__main__":
    main()
