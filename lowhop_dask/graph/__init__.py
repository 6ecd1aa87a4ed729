"""Edge chunks, labels, validation, and the Dask patterns that every algorithm shares."""
