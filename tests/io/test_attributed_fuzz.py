"""Whatever is done to a GML, GraphML or Pajek file, it gives a graph or an `InputError`."""

import random
import re
import tracemalloc

import pytest
from test_read_attributed import READ

import lowhop_dask as lh

SAMPLES = [content.encode() for content, _ in READ.values()]
SAMPLES += [b'<?xml version="1.0" encoding="utf-8"?>' + s for s in SAMPLES if s[:2] == b"<g"]
SPLINTERS = [
    *b"[ ] \" ' < > / & # * % : \\ - -1 0 1e999 nan inf &#0; &#xD800; &#9999999; utf-16".split(),
    *(b"\n", b"\r", b"\0", b"\xff", b"\x81", b"\xc2\x85", "²٣".encode(), b"9" * 5000, b"9" * 10),
]
FORMATS = {b"*": "pajek", b"<": "graphml"}


def mutated(content, rng):
    parts = re.findall(rb"<[^<>]*>|\w+|\W" if rng.random() < 0.5 else rb"\w+|\W", content)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(parts) + 1)
        new = rng.choice([SPLINTERS, parts or SPLINTERS, [b"", rng.randbytes(1)]])
        parts[at : at + rng.choice([0, 1, 1, 5])] = [rng.choice(new)]
    return b"".join(parts)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("count", [600, pytest.param(5000, marks=pytest.mark.slow)])
def test_mutations(read, count):
    rng, graphs = random.Random(count), 0
    read(SAMPLES[0])  # loads the kernels
    tracemalloc.start()
    try:
        for _ in range(count):
            sample = rng.choice(SAMPLES)
            format = rng.choice([None, FORMATS.get(sample.lstrip()[:1], "gml")])
            try:
                g = read(mutated(sample, rng), format=format, weight=rng.choice([..., ..., None]))
            except lh.InputError:
                continue
            graphs += 1
            assert (g.edges()[2] >= 0).all()
            assert len(set(g.labels.tolist())) == g.num_vertices
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()
    assert 0.03 * count < graphs < 0.97 * count
