"""`read_graph`, for the shortest-path format of the 9th DIMACS challenge."""

import io
import os
import re

import fsspec
import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.core import Graph
from lowhop_dask.graph.inputs import check_num_vertices, checked_edges
from lowhop_dask.graph.labels import Labels

_PROBLEM = re.compile(r"^p\s+sp\s+(\d+)\s+(\d+)\s*$", re.MULTILINE)
_NOT_AN_ARC = re.compile(r"^[cp].*$", re.MULTILINE)
_ARC = np.dtype([("tag", "U1"), ("u", np.int64), ("v", np.int64), ("w", np.float64)])


def read_graph(path: str | os.PathLike[str], npartitions: int | None = None) -> Graph:
    """Read a DIMACS file, plain or compressed. Its vertices are labelled 1..n."""
    with fsspec.open(os.fspath(path), "rt", compression="infer") as file:
        text = file.read()
    problem = _PROBLEM.search(text)
    if problem is None:
        raise InputError(f"{path}: no line 'p sp <vertices> <arcs>'")
    try:
        arcs = np.loadtxt(io.StringIO(_NOT_AN_ARC.sub("", text)), _ARC, ndmin=1)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if len(arcs) != int(problem[2]):
        raise InputError(f"{path}: the header promises {problem[2]} arcs, but {len(arcs)} follow")
    count = check_num_vertices(int(problem[1]), len(arcs), "check the header")
    edges = checked_edges(arcs["u"] - 1, arcs["v"] - 1, arcs["w"], count)
    return Graph._assemble([edges], Labels(range(1, count + 1)), True, npartitions)
