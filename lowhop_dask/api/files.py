"""`read_graph` and `load`: graphs from files, and saved work from folders."""

import os
from collections.abc import Hashable, Sequence
from typing import Literal

from lowhop_dask.api.emulator import Emulator
from lowhop_dask.api.graph import Graph
from lowhop_dask.api.index import ShortcutIndex
from lowhop_dask.api.sources import READING, file_contents
from lowhop_dask.graph.lookalikes import warn_of_lookalikes
from lowhop_dask.io.read import Format
from lowhop_dask.storage import folder as folders
from lowhop_dask.storage.schema import Kind

_CLASSES: dict[Kind, type[Graph | ShortcutIndex | Emulator]] = {
    "graph": Graph,
    "index": ShortcutIndex,
    "emulator": Emulator,
}


def read_graph(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    weight: Hashable = ...,
    columns: Sequence[Hashable] | None = None,
    directed: bool | None = None,
    npartitions: int | None = None,
    *,
    format: Format | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    comments: str | None = None,
) -> Graph:
    """Read a graph from files, on the workers if there is a `Client`.

    What is not given is detected. Where that is not possible, an error or a warning names the
    argument to set.

    Parameters
    ----------
    path : str, path-like or list of them
        A file, a folder, a glob or an fsspec URL. Text may be compressed with gzip, bzip2 or xz.
    weight : str or None, optional
        The column or attribute of the weights, or None for hops. By default, the file's own.
    columns : tuple, optional
        (source, target) or (source, target, weight), by name or by position from 0.
    directed : bool, optional
        Whether each row is one arc, or an edge. By default what the file says, as a whole or row by
        row, and False if it does not.
    npartitions : int, optional
        The number of edge chunks, at most 10,000. Chosen automatically by default.
    format : str, optional
        "edges", "parquet", "dimacs", "mtx", "metis", "tntp", "graphml", "gml" or "pajek".
    encoding : str, optional
        The encoding of text, such as a legacy code page.
    delimiter : str, optional
        The character between columns, or " " for any blanks.
    header : bool, optional
        Whether the first row names the columns.
    decimal : {".", ","}, optional
        The decimal mark.
    comments : str, optional
        The characters that begin a comment; "" for none.

    Returns
    -------
    Graph
        The graph, with the file's names for the vertices as its labels.

    Raises
    ------
    InputError
        If no file matches, a row is bad, or the format or the columns cannot be determined.

    Examples
    --------
    >>> with open("roads.csv", "w") as file:
    ...     for row in "source,target,weight", "a,b,2", "b,c,3":
    ...         print(row, file=file)
    >>> lh.read_graph("roads.csv").labels.tolist()
    ['a', 'b', 'c']
    """
    options = weight, columns, directed, format, encoding, delimiter, header, decimal, comments
    reading = dict(zip(READING, options, strict=True))
    contents = file_contents(path, reading)
    warn_of_lookalikes(contents.labels)
    return Graph(contents.graph(directed, npartitions))._made_with(**reading)


def load(folder: str | os.PathLike[str]) -> Graph | ShortcutIndex | Emulator:
    """Verify and memory-map what `save` wrote.

    With a `Client`, the workers load the chunks. The checksums catch damage, not forgery: load only
    what you would trust as code.

    Parameters
    ----------
    folder : str or path-like
        The folder that was given to `save`.

    Returns
    -------
    Graph, ShortcutIndex or Emulator
        What was saved, with its labels.

    Raises
    ------
    InputError
        If the folder is not saved work, or is truncated, altered or of a newer format.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.build_index(g, epsilon=0).save("small.index")
    >>> lh.load("small.index").distances([0]).tolist()
    [0.0, 2.0, 5.0]
    """
    saved = folders.load(folder)
    return _CLASSES[saved["type"]]._loaded(saved)
