"""`load`: from a saved folder back to a graph, an index or an emulator."""

import os

from lowhop_dask.emulator.connects import Leaders
from lowhop_dask.emulator.emulator import Emulator
from lowhop_dask.emulator.levels import Level, Tower
from lowhop_dask.emulator.nearest import Balls
from lowhop_dask.graph import store
from lowhop_dask.graph.blocks import Block, Blocks, Order
from lowhop_dask.graph.core import Graph
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.labels import Labels
from lowhop_dask.shortcuts.build import MergeTree
from lowhop_dask.shortcuts.contraction import Remainder, Vertices
from lowhop_dask.shortcuts.hierarchy import Hierarchy
from lowhop_dask.shortcuts.index import ShortcutIndex
from lowhop_dask.shortcuts.links import Links
from lowhop_dask.shortcuts.partitioned import PartitionedIndex
from lowhop_dask.shortcuts.pieces import Piece
from lowhop_dask.shortcuts.whole import WholeIndex

# The names and fields of these are the format. To change one, raise `store.VERSION` and migrate.
_OF_INDEXES = Hierarchy, MergeTree, Piece, Remainder, Vertices, Links
_OF_EMULATORS = Tower, Level, Order, Blocks, Block, Balls, Leaders


def load(folder: str | os.PathLike[str]) -> Graph | ShortcutIndex | Emulator:
    """Verify and memory-map what `save` wrote. With a `Client`, the workers load the chunks."""
    kind, saved = store.load(folder, (Edges, *_OF_INDEXES, *_OF_EMULATORS))
    labels = Labels.unpacked(saved.pop("labels"))
    if kind == "graph":
        return Graph(labels=labels, **saved)
    if kind == "emulator":
        return Emulator(labels=labels, **saved)
    arrays = saved["arrays"]
    is_whole = isinstance(arrays, Hierarchy)
    engine = WholeIndex(arrays) if is_whole else PartitionedIndex(arrays, len(labels))
    return ShortcutIndex(engine, saved["epsilon"], labels)
