"""`python -m lowhop_dask`, the same as the `lowhop` command."""

from lowhop_dask.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
