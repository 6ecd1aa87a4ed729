"""How work is run: Dask patterns, schedulers, progress and the kernel decorators."""
