"""With four times as many chunks of one size, no task grows, nor does the cost of an edge."""

from unittest import mock

import numpy as np
import pytest
from distributed import Client

import lowhop_dask as lh
from benchmarks.meter import CLIENT, Run, Submission, longest_chain, metered
from benchmarks.shuffled import Roads
from lowhop_dask.partition import order
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.tasks import fetch, task

CHUNK_SIZE, FEW, MANY = 6000, 5, 20


@pytest.fixture(scope="module", params=["read integers", "read text", "build"])
def costs(request, cluster, tmp_path_factory):
    """For few chunks and for many. Ids do not depend on the labels' type, so one build will do."""
    found = []
    with (
        Client(cluster) as client,
        metered(client) as meter,
        mock.patch.object(order, "_SMALLEST_TASK", CHUNK_SIZE),
        mock.patch(
            "lowhop_dask.runtime.exchange._PICKS_PER_CHUNK", 0
        ),  # both go through the shuffle
    ):
        for count in (FEW, MANY):
            label_type = str if request.param == "read text" else int
            roads = Roads(tmp_path_factory.mktemp("roads"), count * CHUNK_SIZE, count, label_type)
            g, figures = meter(roads.files.read)
            assert (g.num_vertices, g.num_edges) == (roads.num_vertices, roads.num_edges)
            if request.param == "build":
                index, figures = meter(lh.build_index, g)
                roads.stretch(index.distances(roads.corner))
            found.append(
                {
                    "largest task": figures.largest,
                    "bytes for each edge": figures.bytes_read / roads.num_edges,
                    "tasks for each chunk": figures.tasks / count,
                }
            )
    return found


@pytest.mark.parametrize("cost", ["largest task", "bytes for each edge", "tasks for each chunk"])
def test_more_chunks_cost_the_same_each(costs, cost):
    few, many = costs
    assert many[cost] <= 1.5 * few[cost]


def test_the_meter_sees_all_that_a_shuffle_sends_to_one_receiver(on_cluster):
    def to_the_first(number):
        return [np.zeros(10**6 if number < 2 else 0, np.uint8), *[np.zeros(0)] * 11]

    def count(parcels):
        return sum(map(len, parcels))

    with on_cluster() as client, metered(client) as meter:
        senders = [task(abs, number) for number in range(12)]
        found, figures = meter(lambda: fetch(exchange(to_the_first, senders, count, [()] * 12)))
    assert found == [2 * 10**6] + [0] * 11
    assert figures.largest == pytest.approx(4 * 10**6, rel=0.01)  # in and out
    assert figures.tasks < 12 * 12


def test_the_span_follows_inputs_and_the_client():
    log = [
        Submission(1, ["short", "long", "last"]),
        Run(3, "short", 2, []),
        Run(8, "long", 5, []),
        Run(12, "last", 4, ["short"]),
        Submission(15, ["next"]),
        Run(16, "next", 1, []),
    ]
    assert longest_chain(log, 0) == {CLIENT: 1 + 3, "short": 2, "last": 4, "next": 1}
