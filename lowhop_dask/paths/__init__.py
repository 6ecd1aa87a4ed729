"""Distances, paths and distance matrices: check the call, choose a solver, run it."""
