"""The array idioms against NumPy, on ids that are dense and on ids far apart."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from lowhop_dask.graph.arrays import (
    counting_order,
    distinct_vertices,
    distinct_with_positions,
    renumber,
)
from lowhop_dask.graph.types import MAX_VERTICES, Vertex


@st.composite
def id_arrays(draw):
    """One to three arrays, with repeats within and between them. Any may be empty."""
    highest = draw(st.sampled_from([0, 5, 100, MAX_VERTICES - 1]))
    pool = draw(st.lists(st.integers(0, highest) | st.just(highest), min_size=1, max_size=30))
    lists = st.lists(st.lists(st.sampled_from(pool), max_size=40), min_size=1, max_size=3)
    return [np.array(ids, Vertex) for ids in draw(lists)]


@given(id_arrays(), st.sampled_from([0, 2**31]))
def test_counting_order_is_a_stable_argsort(arrays, lowest):
    keys = np.concatenate(arrays) + Vertex(lowest)
    assert_array_equal(counting_order(keys), np.argsort(keys, kind="stable"))


@given(id_arrays())
def test_distinct_vertices_and_their_positions(arrays):
    expected = np.unique(np.concatenate(arrays))
    assert_array_equal(distinct_vertices(*arrays), expected, strict=True)
    vertices, positions = distinct_with_positions(*arrays)
    assert_array_equal(vertices, expected, strict=True)
    for array, position in zip(arrays, positions, strict=True):
        assert_array_equal(vertices[position], array)


@given(id_arrays(), st.integers(0, 100))
def test_renumber_among_vertices_in_any_order(arrays, seed):
    vertices = np.random.default_rng(seed).permutation(np.unique(np.concatenate(arrays)))
    arrays = arrays[1:] or arrays  # so that some vertices are in no array
    for array, position in zip(arrays, renumber(vertices, *arrays), strict=True):
        assert_array_equal(vertices[position], array)


@pytest.mark.parametrize(
    "idiom", [counting_order, distinct_vertices, distinct_with_positions, lambda x: renumber(x, x)]
)
def test_memory_follows_the_ids_and_not_their_range(idiom):
    ids = np.arange(1000, dtype=Vertex) * Vertex(10_000)
    tracemalloc.start()
    try:
        idiom(ids)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 200 * len(ids)
