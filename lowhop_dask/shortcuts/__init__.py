"""The shortcut index: repeated shortest paths within a factor 1+ε.

It is a contraction hierarchy (Geisberger, Sanders, Schultes and Delling, 2008) whose witness
searches accept slightly longer paths. `construct` makes it and `hierarchy` lays it out. `query`
answers in one process, and `cluster` on the workers.
"""
