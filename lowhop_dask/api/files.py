"""`read_graph` and `load`: graphs from files, and saved work from folders."""

import os
from typing import Any, Literal

from lowhop_dask.api.emulator import Emulator
from lowhop_dask.api.graph import Graph
from lowhop_dask.api.index import ShortcutIndex
from lowhop_dask.errors import InputError
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.io.contents import Request
from lowhop_dask.io.files import find_files
from lowhop_dask.io.read import Format, read
from lowhop_dask.io.sniff import Hints
from lowhop_dask.storage import folder as folders
from lowhop_dask.storage.schema import Kind

_CLASSES: dict[Kind, type[Graph | ShortcutIndex | Emulator]] = {
    "graph": Graph,
    "index": ShortcutIndex,
    "emulator": Emulator,
}


def read_graph(
    path: Any,
    weight: Any = ...,
    columns: Any = None,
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
    """Read a file, a folder, a glob or a list of them, on the workers if there is a `Client`.

    `columns` are (source, target) or (source, target, weight), by name or by position from 0.
    `weight` is a column or an attribute, None for hops, and by default the file's own. `directed`
    defaults to what the file says, and to False if it does not. The rest is detected; an error or
    a warning names the argument to set where that is not possible.
    """
    request = Request(weight, columns, Hints(delimiter, header, decimal, comments))
    files = find_files(path, encoding)
    if any(file.path.endswith(f"/{folders.MANIFEST}") for file in files):
        raise InputError(f"{path} is saved lowhop work; open it with load")
    contents = read(files, request, format)
    directed = contents.directed if directed is None else directed
    return Graph(ChunkedGraph.assemble(contents.chunks, contents.labels, directed, npartitions))


def load(folder: str | os.PathLike[str]) -> Graph | ShortcutIndex | Emulator:
    """Verify and memory-map what `save` wrote. With a `Client`, the workers load the chunks."""
    saved = folders.load(folder)
    return _CLASSES[saved["type"]]._loaded(saved)
