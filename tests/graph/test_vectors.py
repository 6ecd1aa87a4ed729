"""The exchange, and vertex vectors in blocks, against plain indexing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from lowhop_dask.graph.types import Vertex
from lowhop_dask.graph.vectors import VertexVector, combine
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.tasks import fetch, is_local, persist


def parcels_of(number, num_receivers):
    """Arrays of one length, which NumPy would gladly stack, and from some senders empty ones."""
    return [np.full(number % 3, 100 * number + receiver) for receiver in range(num_receivers)]


def opened(parcels, receiver):
    return receiver, [parcel.tolist() for parcel in parcels]


def check_exchange(place, num_chunks, num_blocks, _seed):
    senders = [(number, num_blocks) for number in place(range(num_chunks))]
    found = exchange(parcels_of, senders, opened, place(range(num_blocks)))
    assert is_local(found) == (place is list)
    assert fetch(found) == [
        (receiver, [[100 * sender + receiver] * (sender % 3) for sender in range(num_chunks)])
        for receiver in range(num_blocks)
    ]


def random_layout(rng, num_chunks, num_blocks):
    """Bounds and chunks of ids. Of three or more, a block and a chunk are empty."""
    n = rng.choice([1, 7, 5000])
    bounds = np.sort([0, *rng.integers(0, n + 1, num_blocks - 1), n])
    lengths = rng.integers(0, 60, num_chunks)
    if num_blocks > 2:
        bounds[2] = bounds[1]
    if num_chunks > 2:
        lengths[0] = 0
    return bounds, [rng.integers(0, n, length).astype(Vertex) for length in lengths]


def all_and_some(ids):
    return ids, ids[::-2]


def listed(*arrays):
    return list(arrays)


def check_look_up(place, num_chunks, num_blocks, seed):
    rng = np.random.default_rng(seed)
    bounds, chunks = random_layout(rng, num_chunks, num_blocks)
    whole = rng.random((bounds[-1], 3) if seed % 2 else bounds[-1])
    vector = VertexVector(place(np.split(whole, bounds[1:-1])), bounds)
    answers = fetch(vector.look_up(all_and_some, listed, place(chunks)))
    for ids, answer in zip(chunks, answers, strict=True):
        for found, expected in zip(answer, (ids, whole[ids], whole[ids[::-2]]), strict=True):
            assert_array_equal(found, expected, strict=True)


def check_combine(place, num_chunks, num_blocks, seed):
    rng = np.random.default_rng(seed)
    bounds, chunks = random_layout(rng, num_chunks, num_blocks)
    for reduce, initial, dtype in (
        (np.minimum, np.inf, "f8"),
        (np.maximum, 0, "i8"),
        (np.add, 0, "u4"),
    ):
        values = [rng.integers(0, 1000, len(ids)).astype(dtype) for ids in chunks]
        expected = np.full(bounds[-1], initial, dtype)
        reduce.at(expected, np.concatenate(chunks), np.concatenate(values))
        entries = [*zip(place(chunks), place(values), strict=True)]
        vector = combine(reduce, listed, entries, bounds, initial)
        assert [*map(len, fetch(vector.blocks))] == np.diff(bounds).tolist()
        assert_array_equal(vector.gather(), expected, strict=True)


each_primitive = pytest.mark.parametrize("check", [check_exchange, check_look_up, check_combine])


@each_primitive
@given(st.integers(1, 12), st.integers(1, 12), st.integers(0, 2**16))
def test_in_one_process(check, num_chunks, num_blocks, seed):
    check(list, num_chunks, num_blocks, seed)


@each_primitive
@pytest.mark.parametrize(("num_chunks", "num_blocks"), [(1, 1), (3, 4), (9, 1), (9, 12), (33, 2)])
def test_on_workers(on_cluster, check, num_chunks, num_blocks):
    with on_cluster():
        check(persist, num_chunks, num_blocks, num_chunks + num_blocks)
