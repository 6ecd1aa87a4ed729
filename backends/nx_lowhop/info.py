"""What NetworkX learns of this backend. It imports nothing: it runs in `import networkx`."""

_WITHIN = "Lengths are at least the true ones and at most ``1 + epsilon`` times them."

# For each of this package's modules, its functions and what epsilon does to their results.
FUNCTIONS = {
    "generic": dict.fromkeys(["has_path", "shortest_path", "shortest_path_length"], _WITHIN),
    "unweighted": dict.fromkeys(
        [
            "bidirectional_shortest_path",
            "single_source_shortest_path",
            "single_source_shortest_path_length",
            "single_target_shortest_path",
            "single_target_shortest_path_length",
        ],
        _WITHIN,
    ),
    "weighted": dict.fromkeys(
        [
            "bidirectional_dijkstra",
            "dijkstra_path",
            "dijkstra_path_length",
            "multi_source_dijkstra",
            "multi_source_dijkstra_path",
            "multi_source_dijkstra_path_length",
            "single_source_dijkstra",
            "single_source_dijkstra_path",
            "single_source_dijkstra_path_length",
        ],
        _WITHIN,
    ),
    "mincost": dict.fromkeys(
        ["min_cost_flow", "min_cost_flow_cost"],
        "The flow meets the demands, and costs at most ``1 + epsilon`` times the least.",
    ),
}

_PARAMETERS = {
    "epsilon : float, optional": "The relative error allowed; 0 is exact. "
    "Defaults to ``nx.config.backends.lowhop.epsilon``.",
    "solver : str, optional": 'The lowhop solver to run. Defaults to ``"auto"``.',
}


def get_info() -> dict[str, object]:
    """The `networkx.backend_info` entry point."""
    return {
        "backend_name": "lowhop",
        "project": "lowhop-dask",
        "package": "nx_lowhop",
        "short_summary": "Shortest paths and flows on large graphs, within a factor 1+epsilon.",
        "default_config": {"epsilon": 0.01},
        "functions": {
            name: {"additional_docs": effect, "additional_parameters": _PARAMETERS}
            for functions in FUNCTIONS.values()
            for name, effect in functions.items()
        },
    }
