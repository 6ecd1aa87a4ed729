"""Check tables and nearest sources against a matrix of true distances."""

import numpy as np

import lowhop_dask as lh
from graphs import assert_within


def within(true, cutoff):
    return true if cutoff is None else np.where(true <= cutoff, true, np.inf)


def check_nearest(found, true, sources, cutoff=None):
    least = within(true[sources].min(axis=0, initial=np.inf), cutoff)
    assert_within(found.distance, least)
    np.testing.assert_array_equal(found.source == -1, least == np.inf)
    reached = np.flatnonzero(least < np.inf)
    assert set(found.source[reached].tolist()) <= set(sources)
    assert_within(true[found.source[reached], reached], least[reached])


def check_table(g, true, origins, destinations=None, epsilon=0, cutoff=None):
    """The ends are ids. `true[origin]` is that origin's row."""
    ends = [None if ids is None else g.labels[ids].tolist() for ids in (origins, destinations)]
    frame = lh.distance_table(g, *ends, epsilon, cutoff=cutoff)
    rows = list(dict.fromkeys(origins))
    columns = range(g.num_vertices) if destinations is None else dict.fromkeys(destinations)
    columns = np.array(list(columns), int)
    expected = np.array([true[row][columns] for row in rows]).reshape(len(rows), len(columns))
    i, j = np.isfinite(within(expected, cutoff)).nonzero()
    assert list(frame) == ["origin", "destination", "distance"]
    assert frame.origin.tolist() == g.labels[rows][i].tolist()
    assert frame.destination.tolist() == g.labels[columns[j]].tolist()
    assert_within(frame.distance, expected[i, j], 1 + epsilon if cutoff is None else 1)
    return frame
