"""A binary min-heap of (key, item) pairs in two arrays. Equal keys go to the smaller item.

The caller keeps the size, and pushes again rather than lowering a key.
"""

from lowhop_dask.graph.types import Lengths, Words
from lowhop_dask.runtime.kernels import inlined, int64, uint32

LOW_HALF = 0xFFFFFFFF  # an item's low half is a vertex, which leaves its high half to break ties


@inlined
def push(keys: Lengths, items: Words, size: int, key: float, item: int) -> int:
    """Add a pair and return the new size."""
    hole = uint32(size)
    while hole:
        above = uint32((hole - 1) >> 1)
        if (keys[above] < key) | ((keys[above] == key) & (items[above] <= item)):
            break
        keys[hole], items[hole] = keys[above], items[above]
        hole = above
    keys[hole], items[hole] = key, item
    return size + 1


@inlined
def pop(keys: Lengths, items: Words, size: int) -> int:
    """Remove the pair at index 0 and return the new size."""
    last = size - 1
    key, item = keys[last], items[last]
    # Sinking the hole to a leaf needs no unpredictable branch, and the last pair belongs near one.
    hole, left = uint32(0), uint32(1)
    while left < last:
        right = uint32(left + 1)
        right_wins = (keys[right] < keys[left]) | (
            (keys[right] == keys[left]) & (items[right] < items[left])
        )
        child = uint32(left + right_wins)
        keys[hole], items[hole] = keys[child], items[child]
        hole, left = child, uint32(2 * child + 1)
    push(keys, items, int64(hole), key, item)
    return last
