"""A build in enough chunks for the peer-to-peer shuffle: the same answers, whatever happens."""

import os

import numpy as np
import psutil
import pytest
from numpy.testing import assert_array_equal

import lowhop_dask as lh
from graphs import Case, assert_within, make
from lowhop_dask.adapters import chunked
from lowhop_dask.partition import order
from lowhop_dask.runtime.schedulers import in_process
from workers import kill_a_worker_at

CHUNKS, SOURCES = 9, np.arange(0, 6000, 500)


def islands():
    """Two torn grids with many small components, and 1,000 vertices on their own, shuffled."""
    rng, torn = np.random.default_rng(0), make("torn", 2500, "floats")
    new_id = rng.permutation(6000)
    u, v = (new_id[np.append(ends, ends + torn.n)] for ends in (torn.u, torn.v))
    rows = rng.permutation(len(u))
    return Case(len(new_id), u[rows], v[rows], np.tile(torn.w, 2)[rows])


CASE = islands()


@pytest.fixture
def expected(from_parquet):
    with in_process():
        distances = lh.build_index(from_parquet(CASE, CHUNKS), 0.1).distances(SOURCES)
    assert_within(distances, CASE.truth(SOURCES).min(axis=0), 1.1)
    return distances


def test_the_order_is_that_of_one_process(client, from_parquet, monkeypatch):
    def positions(num_chunks):
        chunks = chunked(from_parquet(CASE, num_chunks)).chunks
        return order.compact_positions(chunks, CASE.n, seed=3)

    monkeypatch.setattr(order, "_SMALLEST_TASK", 1)  # or one task would order it all
    with in_process():
        whole = positions(1).gather()
    assert_array_equal(np.sort(whole), np.arange(CASE.n))
    found = positions(CHUNKS)
    assert len(found.blocks) == CHUNKS
    assert_array_equal(found.gather(), whole)


def test_the_index_is_that_of_one_process_and_outlives_a_worker(client, from_parquet, expected):
    index = lh.build_index(from_parquet(CASE, CHUNKS), 0.1)
    assert_array_equal(index.distances(SOURCES), expected)
    held = client.has_what()
    fullest = max(held, key=lambda worker: len(held[worker]))
    psutil.Process(client.run(os.getpid)[fullest]).kill()
    assert_array_equal(index.distances(SOURCES), expected)
    assert fullest not in client.nthreads()


@pytest.mark.parametrize(
    "task_name", ["('rechunk-transfer", "('rechunk-p2p"], ids=["send", "receive"]
)
def test_a_worker_killed_in_a_shuffle_changes_nothing(
    client, from_parquet, expected, tmp_path, task_name
):
    g = from_parquet(CASE, CHUNKS)
    kill_a_worker_at(client, task_name, 2, tmp_path / "killed")
    try:
        index = lh.build_index(g, 0.1)
    finally:
        client.unregister_worker_plugin("killer")
    assert (tmp_path / "killed").exists()
    assert_array_equal(index.distances(SOURCES), expected)
