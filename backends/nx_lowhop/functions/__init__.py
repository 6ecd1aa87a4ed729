"""NetworkX's functions, in modules named as its own are. Each is a thin call of a `Query`."""
