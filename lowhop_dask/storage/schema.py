"""The saved format, field by field.

Saved work is a tree of *records*: dicts with a "type" and the fields listed here. Folders and
pickles hold the same records. No class of lowhop is part of the format, so any may be renamed.

To change a record, raise the version of its kind and add a step to `migrations`.
"""

from typing import Any, Literal, TypeAlias

import numpy as np

from lowhop_dask.errors import InputError

Kind: TypeAlias = Literal["graph", "index", "emulator"]
Record: TypeAlias = dict[str, Any]

VERSIONS: dict[Kind, int] = {"graph": 2, "index": 3, "emulator": 2}

_VERTICES = _OFFSETS = np.dtype(np.uint32)
_SIGNED, _LENGTHS = np.dtype(np.int32), np.dtype(np.float64)
_LABELS = (range, list)  # a list of consecutive blocks
_NUMBER = (int, float)
_HIERARCHY = {"Hierarchy", "TwoSides"}

# A field is an array of some dtype, a record of some type, a list, or a value of some class.
_FIELDS: dict[str, dict[str, Any]] = {
    "graph": {"chunks": list, "labels": _LABELS, "directed": bool},  # chunks of Edges
    "Edges": {"u": _VERTICES, "v": _VERTICES, "w": _LENGTHS},
    # ---
    "index": {"arrays": _HIERARCHY | {"MergeTree"}, "epsilon": _NUMBER, "labels": _LABELS},
    "Hierarchy": {
        "first_out": _OFFSETS,  # by rank
        "head": _VERTICES,
        "weight": _LENGTHS,
        "via": _SIGNED,  # the vertex that a shortcut bypasses, or -1
        "vertex": _VERTICES,
        "rank": _VERTICES,
        "table": _LENGTHS,
        "column": _VERTICES,
        "core_size": int,
        "top_size": int,
    },
    # Since version 2, for a directed graph: what the backward side does not share.
    "TwoSides": {"forward": {"Hierarchy"}, "weight": _LENGTHS, "via": _SIGNED, "table": _LENGTHS},
    "MergeTree": {"levels": list, "tops": list, "table_size": int},  # of Piece; of Remainder
    "Piece": {"ids": _VERTICES, "hierarchy": _HIERARCHY, "depth": _SIGNED},
    "Remainder": {"chunks": range, "vertices": {"Vertices"}, "links": {"Links"}, "stalled": bool},
    "Vertices": {
        "id": _VERTICES,
        "depth": _SIGNED,
        "first_chunk": np.dtype(np.uint16),
        "last_chunk": np.dtype(np.uint16),
    },
    # Since version 2, the last three have two columns for a directed graph.
    "Links": {"u": _VERTICES, "v": _VERTICES, "w": _LENGTHS, "floor": _LENGTHS, "via": _SIGNED},
    # ---
    "emulator": {
        "tower": {"Tower"},
        "blocks": {"Blocks"},
        "penalty": _NUMBER,
        "labels": _LABELS,
        "integral": bool,
    },
    "Tower": {"levels": list, "order": {"Order"}},  # of Level
    "Order": {"position": _VERTICES, "vertex": _VERTICES},
    "Level": {
        "graph": {"Blocks"},
        "balls": list,  # of Balls
        "leaders": {"Leaders"},
        "promoted": _VERTICES,
        "base": _VERTICES,
    },
    "Blocks": {"parts": list, "bounds": np.dtype(np.int64)},  # of Block
    "Block": {
        "start": int,
        "first_out": _OFFSETS,
        "head": _VERTICES,
        "weight": _LENGTHS,
        "tag": np.dtype(np.uint8),
    },
    "Balls": {
        "start": int,
        "size": _OFFSETS,
        "open_size": _OFFSETS,
        "member": _VERTICES,
        "distance": _LENGTHS,
        "parent": _VERTICES,
    },
    "Leaders": {"leader": _VERTICES, "distance": _LENGTHS, "count": int},
}


def record(name: str, /, **fields: Any) -> Record:
    """A record of the current version. Kernels trust their types, so the fields are checked."""
    fields = {key: v.item() if isinstance(v, np.generic) else v for key, v in fields.items()}
    expected = _FIELDS.get(name)
    if expected is None or fields.keys() != expected.keys():
        raise InputError(f"the saved format has no {name} with the fields {', '.join(fields)}")
    for key, value in fields.items():
        if not _fits(value, expected[key]):
            raise InputError(f"the {key} of a saved {name} must be {expected[key]}")
    return {"type": name, **fields}


def _fits(value: object, expected: Any) -> bool:
    if isinstance(expected, np.dtype):
        return isinstance(value, np.ndarray) and value.dtype == expected
    if isinstance(expected, set):
        return isinstance(value, dict) and value["type"] in expected
    return isinstance(value, expected)
