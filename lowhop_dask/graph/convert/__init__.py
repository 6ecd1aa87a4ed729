"""Edges and labels from arrays, dataframes and other libraries' graphs."""
