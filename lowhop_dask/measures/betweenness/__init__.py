"""Exact betweenness of vertices and arcs.

`brandes` serves every graph. On roads, `counting` builds a hierarchy that `sweeps` answers from far
faster. `solve` chooses between them and makes the task graph.
"""
