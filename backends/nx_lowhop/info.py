"""What NetworkX learns of this backend. It imports nothing: it runs in `import networkx`."""

_WITHIN = "Lengths are at least the true ones and at most ``1 + epsilon`` times them."
_ABOVE = "The result is at least the true one and at most ``1 + epsilon`` times it."
_BELOW = "The result is at most the true one and at least that divided by ``1 + epsilon``."
_EXACT = "Always exact: ``epsilon`` has no effect."
_TIES = 'Exact. With ``solver="shortcuts"``, lengths that differ only by rounding are a tie.'
_FLOW = "The flow meets the demands, and costs at most ``1 + epsilon`` times the least."

# The module in `functions`, what epsilon does to the results, and the functions.
_TABLE = [
    ("generic", _WITHIN, "shortest_path shortest_path_length"),
    ("generic", _ABOVE, "average_shortest_path_length"),
    ("generic", _EXACT, "has_path all_shortest_paths single_source_all_shortest_paths"),
    ("generic", _EXACT, "all_pairs_all_shortest_paths"),
    ("unweighted", _WITHIN, "bidirectional_shortest_path"),
    ("unweighted", _WITHIN, "single_source_shortest_path single_source_shortest_path_length"),
    ("unweighted", _WITHIN, "single_target_shortest_path single_target_shortest_path_length"),
    ("unweighted", _WITHIN, "all_pairs_shortest_path all_pairs_shortest_path_length"),
    ("unweighted", _EXACT, "predecessor"),
    ("weighted", _WITHIN, "bidirectional_dijkstra dijkstra_path dijkstra_path_length"),
    ("weighted", _WITHIN, "single_source_dijkstra single_source_dijkstra_path"),
    ("weighted", _WITHIN, "single_source_dijkstra_path_length multi_source_dijkstra"),
    ("weighted", _WITHIN, "multi_source_dijkstra_path multi_source_dijkstra_path_length"),
    ("weighted", _WITHIN, "all_pairs_dijkstra all_pairs_dijkstra_path"),
    ("weighted", _WITHIN, "all_pairs_dijkstra_path_length"),
    ("weighted", _EXACT, "dijkstra_predecessor_and_distance"),
    ("bellman_ford", _WITHIN, "bellman_ford_path bellman_ford_path_length johnson"),
    ("bellman_ford", _WITHIN, "single_source_bellman_ford single_source_bellman_ford_path"),
    ("bellman_ford", _WITHIN, "single_source_bellman_ford_path_length"),
    ("bellman_ford", _WITHIN, "all_pairs_bellman_ford_path all_pairs_bellman_ford_path_length"),
    ("bellman_ford", _EXACT, "bellman_ford_predecessor_and_distance"),
    ("astar", _WITHIN + " The heuristic is never called.", "astar_path astar_path_length"),
    ("dense", _WITHIN, "floyd_warshall floyd_warshall_numpy"),
    ("dense", _EXACT, "floyd_warshall_predecessor_and_distance"),
    ("centrality", _BELOW, "closeness_centrality harmonic_centrality global_efficiency"),
    ("distance_measures", _ABOVE, "eccentricity wiener_index"),
    ("distance_measures", _EXACT, "diameter radius center periphery voronoi_cells"),
    ("betweenness", _TIES, "betweenness_centrality betweenness_centrality_subset"),
    ("betweenness", _TIES, "edge_betweenness_centrality edge_betweenness_centrality_subset"),
    ("simple_paths", _EXACT, "shortest_simple_paths"),
    ("mincost", _FLOW, "min_cost_flow min_cost_flow_cost"),
    ("mincost", _EXACT, "network_simplex max_flow_min_cost"),
]
_BEFORE_3_7 = [("distance_measures", _EXACT, "barycenter")]  # `centroid` meant a tree function
_SINCE_3_7 = [("distance_measures", _EXACT, "centroid"), ("dense", _EXACT, "floyd_warshall_tree")]

_PARAMETERS = {
    "epsilon : float, optional": "The relative error allowed; 0 is exact. "
    "Defaults to ``nx.config.backends.lowhop.epsilon``.",
    "solver : str, optional": 'The lowhop solver to run. Defaults to ``"auto"``.',
}


def is_networkx_3_6() -> bool:
    """Whether the installed NetworkX is the oldest that is supported."""
    from networkx import __version__  # set before NetworkX looks for backends

    return __version__.split(".")[:2] == ["3", "6"]


def functions() -> dict[str, tuple[str, str]]:
    """For each name that NetworkX dispatches, its module here and what epsilon does to it."""
    rows = _TABLE + (_BEFORE_3_7 if is_networkx_3_6() else _SINCE_3_7)
    return {name: (module, effect) for module, effect, names in rows for name in names.split()}


def get_info() -> dict[str, object]:
    """The `networkx.backend_info` entry point."""
    return {
        "backend_name": "lowhop",
        "project": "lowhop-dask",
        "package": "nx_lowhop",
        "short_summary": "Shortest paths and flows on large graphs, within a factor 1+epsilon.",
        "default_config": {"epsilon": 0.01, "watch_weights": False},
        "functions": {
            name: {"additional_docs": effect, "additional_parameters": _PARAMETERS}
            for name, (_, effect) in functions().items()
        },
    }
