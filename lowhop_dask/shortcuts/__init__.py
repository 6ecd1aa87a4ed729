"""The shortcut index: repeated shortest paths within a factor 1+ε."""
