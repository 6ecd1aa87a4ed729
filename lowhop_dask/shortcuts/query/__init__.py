"""Distances, tables and routes from a hierarchy that one process holds."""
