"""DIMACS, Matrix Market, METIS and TNTP: variants, absurd numbers and spoilt files."""

import gzip
import random
import tracemalloc

import numpy as np
import pytest

import lowhop_dask as lh
from graphs import data_file, edges_of
from lowhop_dask.io import files

TAGS = "<NUMBER OF NODES> 4\n<NUMBER OF LINKS> 2\t\t\n<END OF METADATA>\n\n"
ROWS = "\t1\t2\t900\t6\t0.5\t0.15\t4\t25\t0\t1\t;\n~ note\n  2 3  800 4 0 0.15 4 25 0 1;\n"
HEADINGS = [
    "",
    "~ a remark\n",
    "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\ttype\t;\n",
    "~ \tTail\tHead\tCapacity (veh/h)\tLength (ft)\tFree Flow Time (min)\tB\tP\tS\tToll\tType\t;\n",
    "~ Init node Term node Capacity Length Free Flow Time B Power Speed limit Toll Type ;\n~ x\n",
]
SMALL = (
    "<NUMBER OF NODES> 3\n<ORIGINAL HEADER>~\tTail\tHead\tLength\t;\n<END OF METADATA>\n\n"
    "~\tinit_node\tterm_node\tlength\t;\n\t1\t2\t6\t;\n\t2\t3\t4\t;\n"
)
BANNER = "%%MatrixMarket matrix coordinate "
TEMPLATES = {
    "g.gr": "c roads\np sp {n} {m}\na 1 2 {w}\n",
    "g.mtx": BANNER + "real general\n{n} {n} {m}\n1 2 {w}\n",
    "commented.mtx": BANNER + "real general\n%{n} {n} {m}\n1 2 {w}\n",
    "g.graph": "{n} {m} 1\n2 {w}\n1 {w}\n",
    "g.tntp": "<NUMBER OF NODES> {n}\n<NUMBER OF LINKS> {m}\n~ from to length ;\n1 2 {w} ;\n",
}


def arcs(g):
    u, v, w = g.edges()
    return sorted(zip(g.labels[u].tolist(), g.labels[v].tolist(), w.tolist(), strict=True))


@pytest.mark.parametrize("heading", HEADINGS)
def test_tntp_columns(read, heading):
    text = TAGS + heading + ROWS
    g = read(text)
    assert (arcs(g), g.directed, g.labels.tolist()) == ([(1, 2, 6), (2, 3, 4)], True, [1, 2, 3, 4])
    for weight in ("free_flow_time", "Free Flow Time", 4):
        assert arcs(read(text, weight=weight)) == [(1, 2, 0.5), (2, 3, 0)]
    assert arcs(read(text, weight=None, format="tntp")) == [(1, 2, 1), (2, 3, 1)]
    assert arcs(read(text, columns=(1, 0, "capacity"))) == [(2, 1, 900), (3, 2, 800)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_tntp_with_few_columns_and_no_count_of_links(read, encoding):
    assert arcs(read(SMALL.replace("\n", "\r\n").encode(encoding))) == [(1, 2, 6), (2, 3, 4)]


def test_tntp_in_several_spans(read, monkeypatch):
    monkeypatch.setattr(files, "SPAN_BYTES", 200)
    rows = "".join(f"{u} {u + 1} {u} ;\n" for u in range(1, 99))
    text = "<NUMBER OF NODES> 99\n~ from to length\n" + rows
    assert arcs(read(text)) == [(u, u + 1, u) for u in range(1, 99)]
    with pytest.raises(lh.InputError, match="line 101: the row has fewer"):
        read(text + "1 2 ;\n")


def test_tntp_on_a_cluster(read, on_cluster):
    assert arcs(read(SMALL)) == [(1, 2, 6), (2, 3, 4)]


@pytest.mark.parametrize(
    ("heading", "message", "weight"),
    [("~ from to capacity time\n", "one of.*'time'", "time"), ("", "a position", 3)],
)
def test_tntp_without_a_length_asks_for_the_weight(read, heading, message, weight):
    text = f"<NUMBER OF NODES> 2\n{heading}1 2 900 5 ;\n"
    with pytest.raises(lh.InputError, match=f"set weight= to {message}"):
        read(text)
    assert arcs(read(text, weight=weight)) == [(1, 2, 5)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TAGS + ROWS.replace("800", ""), "line 7: the row has fewer than 10"),
        (TAGS + ROWS.replace("800", "8 0"), "line 7: the row has more than 10"),
        (TAGS + ROWS.replace("2 3", "2 5"), "line 7: a vertex must be a number from 1 to 4"),
        (TAGS + ROWS + ROWS, "promises 2 rows"),
        (TAGS + "<NUMBER OF NODES> 5\n" + ROWS, "several different"),
        (SMALL.replace("> 3", "> 3000000000"), "too many"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 5.0;\n", "`_net`"),
        (BANNER + "real generl\n2 2 1\n1 2 3\n", "symmetry"),
        (BANNER + "pattern general\n%3 3 3\n2 1\n3 2\n", "promises 3 rows"),
        (BANNER + "real general\n%3 3 2\n3 3 2\n2 1 5\n", "promises 2 rows"),
    ],
)
def test_bad_files(read, text, message):
    with pytest.raises(lh.InputError, match=message):
        read(text)


@pytest.mark.parametrize(("weight", "column"), [(..., 3), ("free_flow_time", 4)])
@pytest.mark.parametrize(
    ("name", "n"), [("ChicagoRegional_net.tntp.gz", 12982), ("Birmingham_Net.tntp.gz", 14639)]
)
def test_public_tntp_files(name, n, weight, column):
    lightest = {}
    with gzip.open(data_file(name), "rt") as lines:
        for row in (line.split() for line in lines if line.startswith("\t")):
            ends = int(row[0]), int(row[1])
            lightest[ends] = min(float(row[column]), lightest.get(ends, np.inf))
    g = lh.read_graph(data_file(name), weight)
    assert (g.num_vertices, g.directed) == (n, True)
    assert arcs(g) == sorted((*ends, w) for ends, w in lightest.items())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("pattern symmetric\n%3 3 2\n2 1\n3 2\n", {(1, 2): 1, (2, 3): 1}),
        ("integer symmetric\n% title\n% 3 3 2\n\n2 1 5\n3 2 7\n", {(1, 2): 5, (2, 3): 7}),
        ("integer symmetric\n%3 3 2\n1 1 5\n3 2 7\n", {(2, 3): 7}),
        ("integer symmetric\n%9 9 2\n3 3 1\n3 2 7\n", {(2, 3): 7}),
    ],
)
def test_commented_sizes(read, text, expected):
    g = read(BANNER + text)
    assert (edges_of(g), g.num_vertices) == (expected, 3)


def test_a_metis_comment_in_a_legacy_encoding(read):
    assert edges_of(read(b"2 1\n% Z\xfcrich\n2\n1\n", "g.graph")) == {(1, 2): 1}


@pytest.mark.parametrize("name", TEMPLATES)
def test_absurd_numbers(read, name):
    def read_with(**numbers):
        return read(TEMPLATES[name].format(**{"n": 2, "m": 1, "w": 7} | numbers), name)

    assert arcs(read_with()) == [(1, 2, 7)]
    for count in "nm":
        with pytest.raises(lh.InputError, match="5,000 digits"):
            read_with(**{count: "9" * 5000})
    for weight in (10**400, "9" * 5000, "1e400", "1e-400"):
        with pytest.raises(lh.InputError, match=r"line \d: .*beyond the range"):
            read_with(w=weight)


SAMPLES = [
    *((name, template.format(n=3, m=1, w=2.5)) for name, template in TEMPLATES.items()),
    ("g.col", "p edge 4 2\ne 1 2\nc note\ne 2 4\n"),
    ("g.gr", "p tw 4 2\n1 2\n2 4\n"),
    ("g.mtx", BANNER + "pattern symmetric\n% note\n4 4 2\n2 1\n4 2\n"),
    ("g.graph", "4 2 011 2\n9 9 2 5\n9 9 1 5 4 7\n% note\n9 9\n9 9 2 7\n"),
    ("g.tntp", SMALL),
    ("g.tntp", TAGS + HEADINGS[3] + ROWS),
]
FORMATS = {"gr": "dimacs", "col": "dimacs", "mtx": "mtx", "graph": "metis", "tntp": "tntp"}
PIECES = [
    *(bytes([byte]) for byte in b'\0\t\n\r\x0b\x0c\x1a\x1c "#%(,-.019;<>_ce~\xff'),
    *(text.encode() for text in ("\u2212", "\u2028", "\ufeff", "\xa0", "\x85", "\u0663", "\xb2")),
    *(b"1e400", b"1e300", b"nan", b"inf", b"9" * 5000, b"9" * 19, b"4294967297", b"\xff\xfe"),
]


def is_mutant_accepted(read, seed):
    rng = random.Random(seed)
    name, text = rng.choice(SAMPLES)
    data = text.encode()
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(data))
        stop = start + rng.choice([0, 0, 0, 1, 1, 3, 12, len(data)])
        other = data[rng.randint(0, len(data)) :][:12]
        new = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), other, other * 20])
        data = data[:start] + new + data[stop:]
    try:
        g = read(data, name, format=FORMATS[name.partition(".")[2]])
    except lh.InputError:
        return False
    u, v, w = g.edges()
    assert ((w >= 0) & (w < np.inf)).all()
    assert ((np.minimum(u, v) >= 0) & (np.maximum(u, v) < g.num_vertices)).all()
    return True


def test_mutations(read):
    read(SMALL)  # compiles outside the trace
    read(SAMPLES[5][1])
    tracemalloc.start()
    try:
        assert {is_mutant_accepted(read, seed) for seed in range(150)} == {True, False}
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
