"""Spoilt edge lists and demands give a result or an `InputError`, and nothing else."""

import random
import tracemalloc
import warnings

import numpy as np
import pytest

import lowhop_dask as lh
from lowhop_dask.graph.labels import Labels
from lowhop_dask.io.tables.sniff import Hints
from lowhop_dask.io.tables.vertex_tables import read_vertex_values

EDGE_LISTS = [
    'source,target,weight\nNA,007,1.5\n007,"Zü, rich",2\n"two\nlines",NA,1250.25\n',
    "u,v,key,oneway,length\n1,2,0,False,5\n2,3,0,-1,4\n2,1,0,False,6\n",
    "sep=;\nRoads;;\nSource;Target;Type;Weight\na;b;Directed;1,5\nb;c;Undirected;1.250,5\n",
    "# Directed graph\n# FromNodeId\tToNodeId\n1\t0;\n2\t1;\n2\t0;\n",
    "% asym positive\n1 2 1.5 1700000000\n2 30 2 1700000001\n",
    "1 2 {'weight': 1.5}\n2 30 {'name': 'x', 'weight': np.int64(2)}\n",
    "0\t35\t|\t71\n1\t35\t|\t82\n",
    '"from" "to" "km"\n"1" 1 2 1.5\n"2" 2 30 2\n',
]
DEMANDS = [
    "vertex,demand\na,-1500.5\nb,1500.5\n",
    "a;2,5\n7;-2,5\n",
    ",node,demand\n0,a,1\n1,b,-1\n",
]
PIECES = [
    *(bytes([byte]) for byte in b"\0\t\n\r\x0b\x0c\x1a\x1c \"#%',-.0;\\^]e{|}\xff"),
    *(text.encode() for text in ("\u2212", "\u2028", "\ufeff", "\xa0", "\x85", "\u0663", "\xb2")),
    *(b"1e400", b"nan", b"inf", b"9" * 5000, b"sep=", b"\xff\xfe", b"\x1f\x8b", b"demand"),
]


def mutated(samples, seed):
    rng = random.Random(seed)
    data = rng.choice(samples).encode()
    for _ in range(rng.randint(1, 4)):
        start = rng.randint(0, len(data))
        stop = start + rng.choice([0, 0, 1, 1, 3, 12, len(data)])
        other = data[rng.randint(0, len(data)) :][:12]
        new = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), other, other * 20])
        data = data[:start] + new + data[stop:]
    return data


def read_edges(path):
    weights = lh.read_graph(path).edges()[2]
    assert np.isfinite(weights).all()
    assert (weights >= 0).all()


def read_demand(path):
    assert np.isfinite(read_vertex_values(path, Labels(["a", "b", "7"]), None, Hints())).all()


def is_accepted(read, path):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(were|was) read as", UserWarning)
        try:
            read(path)
        except lh.InputError:
            return False
    return True


@pytest.mark.parametrize(("read", "samples"), [(read_edges, EDGE_LISTS), (read_demand, DEMANDS)])
def test_mutations(tmp_path, read, samples):
    path, outcomes = tmp_path / "table.txt", set()
    path.write_text(samples[0], "utf-8")
    read(path)  # compiles outside the trace
    tracemalloc.start()
    try:
        for seed in range(100):
            path.write_bytes(mutated(samples, seed))
            outcomes.add(is_accepted(read, path))
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
    assert outcomes == {True, False}
