"""Edge lists as people save them."""

import bz2
import gzip
import lzma
import re

import dask.dataframe
import numpy as np
import pandas as pd
import pytest

import lowhop_dask as lh
from graphs import edges_of, make
from lowhop_dask.io import files
from lowhop_dask.io.formats import parquet

CLEAN = "source,target,weight\nNA,007,1.5\n007,Zürich,2\nZürich,New York,1250.25\n"
GZIPPED = gzip.compress(CLEAN.encode(), mtime=0)
EDGES = {("007", "NA"): 1.5, ("007", "Zürich"): 2, ("New York", "Zürich"): 1250.25}
NUMBERED = {(1, 2): 1.5, (2, 30): 2}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(
            CLEAN.encode(codec)
            for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        GZIPPED,
        bz2.compress(CLEAN.encode()),
        lzma.compress(CLEAN.encode()),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("1250.25", '"1,250.25"'),
        CLEAN.replace("source,target,weight", "FROM,To,Length (km)"),
        CLEAN.replace("source,target,weight", "city,neighbour,km"),
        CLEAN.partition("\n")[2],
        "Roads of 2024,,\n,,\n" + CLEAN + ",,\n\n",
        "# exported\n" + CLEAN.replace("\n007", "\n\n# a note\n007"),
        CLEAN.replace("\n", ",\n"),
        'id,weight,note,target,source\n1,1.5,"two\nlines",007,NA\n'
        '2,2,,Zürich,007\n3,1250.25,"a, ""b""",New York,Zürich\n',
        'NA 007 1.5\n007   Zürich\t2 # a note\nZürich "New York" 1250.25\n',
    ],
)
def test_the_same_graph_however_it_was_saved(read, content):
    assert edges_of(read(content)) == EDGES


@pytest.mark.parametrize(
    "content",
    [
        "1 2 1.5\n2 30 2\n",
        "1 2 1,5\n2 30 2\n",
        "1 2 {'weight': 1.5}\n2 30 {'name': 'x', 'weight': np.int64(2)}\n",
        "1.0e+00 2.0e+00 1.5e+00\n2.0e+00 3e+01 2.0e+00\n",
        '"from" "to" "km"\n"1" 1 2 1.5\n"2" 2 30 2\n',
        ",a1,a2,from,to,district,km\n0,0,0,1,2,5,1.5\n1,0,0,2,30,6,2\n",
        "No,From station,To station,x\n1,1,2,1.5\n2,2,30,2\n",
        "line,stop1,stop2,length\n7,1,2,1.5\n7,2,30,2\n",
        "1,2.0,1.5\n2,30.0,2\n",
        "1;2;1,5\n2;30;2\n",
        "Road network\na b length\n1 2 1.5\n2 30 2\n",
        "#nodes: 3\n# FromNodeId\tToNodeId\tw\n1\t2\t1.5\n#5\t6\t1\n2\t30\t2\n",
        "% sym positive\n% 2 3 3\n1 2 1.5 1700000000\n2 30 2 1700000001\n",
        ",u,v,cost\n0,1,2,1.5\n1,2,30,2\n",
        '"1","2","1.5"\n"2","30","2"\n',
        "# caf\xe9\n1 2 1.5\n2 30 2\n".encode("cp1252"),
    ],
)
def test_integer_labels(read, content):
    assert edges_of(read(content)) == NUMBERED


@pytest.mark.parametrize(
    ("content", "num_edges"),
    [
        ("v0 v1 3\nv1 v2 3\nv2 v3 3\n", 3),
        ("v1 v2\nv2 v3\n", 2),
        ("s,a,1\na,b,2\nu,v,3\nv,t,4\n", 4),
        ("start,end,5\nb,a,1\n", 2),
        ("a b 3,5\nb c 4,5\n", 2),
        ("gene1 gene2\nTP53 MDM2\nMDM2 EGFR\n", 2),
        ("0,1,2\na,b,5\nb,c,7\n", 2),
        ("Roads,,\n,,\nA,B,km\nx,y,1\ny,z,2\n", 2),
        ("Roads of Bern\nfrom to\na b\n", 1),
        ("a b {}\nb c {}\n", 2),
    ],
)
def test_no_edge_is_taken_for_a_header_and_no_header_for_an_edge(read, content, num_edges):
    assert read(content).num_edges == num_edges


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("a,b,NA\nc,d,2\nd,e,3\n", 1),
        ("a,b,x\nc,d,y\ne,f,1\nf,g,2\ng,h,3\n", 2),
        ("1;2;3\n2,3,4\n3,4,5\n4,5,6\n", 1),
        ("from,to,km\na,b,5 km\nb,c,6 km\n", 2),
        ("from,to\n1,2\nfrom,to\n2,3\n", 3),
        ("from to\n1 2 5\n2 3 7\n", 2),
    ],
)
def test_a_spoilt_row_near_the_top_is_no_title(read, content, line):
    with pytest.raises(lh.InputError, match=f"line {line}: "):
        read(content)


def test_the_files_of_a_folder_must_agree(read, tmp_path):
    read("from,to,km\na,b,5\n")
    (tmp_path / "more.txt").write_text("b,c\nc,d\n")
    with pytest.raises(lh.InputError, match=r"edges.txt and .*more.txt have different columns"):
        lh.read_graph(tmp_path)


def test_numbers_held_as_objects_are_weights():
    frame = pd.DataFrame({"a": [1], "b": [2], "c": pd.Series([5], dtype=object)})
    assert edges_of(lh.Graph.from_dataframe(frame)) == {(1, 2): 5}


def test_a_legacy_code_page_is_read_with_a_warning_or_as_told(read):
    with pytest.warns(UserWarning, match="'Zürich'.*encoding="):
        assert edges_of(read(CLEAN.encode("cp1252"))) == EDGES
    assert edges_of(read(CLEAN.encode("mac-roman"), encoding="mac-roman")) == EDGES


@pytest.mark.parametrize(
    "labels", [(1, 10**15), (-(2**63), 2**63 - 1), (5, 2**64 - 1), ("007", "7"), ("1.0", "1e3")]
)
def test_labels_come_back_as_they_were(read, labels):
    g = read("{} {}\n".format(*labels))
    assert repr(g.labels.tolist()) == repr(list(labels))
    assert g.ids(labels).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        ("u,v,km,cost\n1,2,3,4\n", "weight='km' or weight='cost'", {"weight": "KM"}, {(1, 2): 3}),
        ("u,v,year\n1,2,1999\n", "weight=None", {"weight": None}, {(1, 2): 1}),
        ("0 1 2 3.5\n", "columns=", {"columns": (1, 2, 3)}, {(1, 2): 3.5}),
        ("1 2 red\n", "weight=None", {"weight": None}, {(1, 2): 1}),
        ("1 2 {'km': 3, 'cost': 4}\n", "weight='km' or", {"weight": "cost"}, {(1, 2): 4}),
        ("1;2;1.250\n", "decimal=", {"decimal": ","}, {(1, 2): 1250}),
        ("1\t2\t1,250\n", "decimal=", {"decimal": ","}, {(1, 2): 1.25}),
        ("person,friend\nann,bo\n", "header=", {"header": True}, {("ann", "bo"): 1}),
        ("u,v\n#a,b\n", "comments=", {"comments": ""}, {("#a", "b"): 1}),
        ("% bip unweighted\n1 2\n", "bipartite", {"columns": (0, 1)}, {(1, 2): 1}),
    ],
)
def test_what_is_ambiguous_names_the_argument_that_settles_it(
    read, content, message, options, expected
):
    with pytest.raises(lh.InputError, match=f"edges.txt.*{message}"):
        read(content)
    assert edges_of(read(content, **options)) == expected


@pytest.mark.parametrize("header", ["", "u,v,w\n"])
@pytest.mark.parametrize("position", [0, 4, 9])
@pytest.mark.parametrize(
    "row", ["1,2,abc", "1,2,-1", "1,2,nan", "1,2,", "1,2", "1", ",2,3", "1,2,3,5", '1,"2,3']
)
def test_a_bad_row_is_named_by_file_and_line(read, header, position, row):
    rows = [f"{i},{i + 1},1.5" for i in range(9)]
    rows.insert(position, row)
    with pytest.raises(lh.InputError, match=f"edges.txt, line {position + 2 + bool(header)}: "):
        read("# a comment\n" + header + "\n".join(rows))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no edges"),
        ("source,target\n", "no edges"),
        (GZIPPED[:-12], "cannot be read"),
        (b"PK\x03\x04", "zip archive"),
        (bytes(range(256)), "not text"),
        (b"PAR1 and no more", "Parquet"),
    ],
)
def test_files_that_hold_no_graph(read, content, message):
    with pytest.raises(lh.InputError, match=f"edges.txt.*{message}"):
        read(content)


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        lh.read_graph(tmp_path / "absent*.csv")


def test_the_direction_is_the_file_s_or_the_caller_s(read):
    assert read("% asym unweighted\n1 2\n").directed
    assert not read("% asym unweighted\n1 2\n", directed=False).directed
    assert read("1 2\n", directed=True).directed
    assert read("Source,Target,Type,Id\n1,2,Directed,0\n").directed


@pytest.fixture(params=["sparse", "text"])
def frame(request):
    case = make("random", 400)
    labels = (
        np.arange(case.n) * 10**14
        if request.param == "sparse"
        else np.array([f"n{i}" for i in range(case.n)])
    )
    return pd.DataFrame({"src": labels[case.u], "dst": labels[case.v], "length": case.w})


def expected_edges(frame):
    lightest = {}
    for u, v, w in frame[frame.src != frame.dst].itertuples(index=False):
        lightest[min(u, v), max(u, v)] = min(w, lightest.get((min(u, v), max(u, v)), w))
    return lightest


def test_globs_large_files_and_dataframes_load_in_chunks(frame, tmp_path, monkeypatch, on_cluster):
    monkeypatch.setattr(files, "SPAN_BYTES", 3000)
    monkeypatch.setattr(parquet, "_ROWS_PER_TASK", 300)
    frame.to_csv(tmp_path / "whole.csv", index=False)
    frame.to_parquet(tmp_path / "whole.parquet", row_group_size=100)
    parts = dask.dataframe.from_pandas(frame, npartitions=3)
    parts.to_csv(tmp_path / "part-*.csv.gz", index=False, compression="gzip")
    parts.to_parquet(tmp_path / "folder")
    assert len(files.find_files(tmp_path / "whole.csv")[0].spans()) > 3

    def graphs():
        names = "whole.csv", "whole.parquet", "part-*.csv.gz", "folder"
        return [*(lh.read_graph(tmp_path / name) for name in names), lh.Graph.from_dataframe(parts)]

    for g in (*graphs(), lh.Graph.from_dataframe(frame)):
        assert edges_of(g) == expected_edges(frame)
    with on_cluster():
        for g in graphs():
            assert not g._chunked.is_local
            assert edges_of(g) == expected_edges(frame)


def test_a_bad_row_in_a_later_chunk(tmp_path, monkeypatch, on_cluster):
    monkeypatch.setattr(files, "SPAN_BYTES", 500)
    rows = [f"{i} {i + 1} 2" for i in range(1000)]
    rows[777] = "5 6 x"
    (tmp_path / "edges").write_text("\r\n".join(rows))
    with on_cluster(), pytest.raises(lh.InputError, match=r"edges, line 778: .*'5 6 x'"):
        lh.read_graph(tmp_path / "edges")


def test_one_text_label_makes_all_labels_text(tmp_path):
    (tmp_path / "a.csv").write_text("1,2\n")
    (tmp_path / "b.csv").write_text("2,NA\n3,2\n")
    assert lh.read_graph(tmp_path / "*.csv").labels.tolist() == ["1", "2", "3", "NA"]


@pytest.mark.parametrize(
    ("column", "values", "message"),
    [
        ("dst", ["b", None], "row 1 has no label"),
        ("w", [1, -2], r"row 1: edge \('b', 'c'\) has weight -2"),
    ],
)
def test_a_bad_row_of_a_dataframe_or_parquet_file(tmp_path, column, values, message):
    frame = pd.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "w": [1, 2], column: values})
    frame.to_parquet(tmp_path / "edges.pq")
    with pytest.raises(lh.InputError, match=message):
        lh.Graph.from_dataframe(frame)
    with pytest.raises(lh.InputError, match=f"edges.pq: {message}"):
        lh.read_graph(tmp_path / "edges.pq")


@pytest.mark.parametrize(
    "content",
    [
        "1\t0;\n2\t1;\n2\t0;\n",
        "1 0 ;\n2 1 ;\n2 0 ;\n",
        "1\t0,\n2\t1,\n2\t0",
        "1;0|\n2;1\n2;0\n",
        "from,to;;\r\n1,0;;\r\n2,1;;\r\n2,0;;\r\n",
        'from,to,km\n1,0,"1";\n2,1,"1";\n2,0,"1";\n',
    ],
)
def test_rows_that_end_in_a_second_delimiter(read, content):
    assert edges_of(read(content)) == {(0, 1): 1, (0, 2): 1, (1, 2): 1}


def test_labels_that_end_in_a_delimiter(read):
    assert read("u\tv\na;\tb;\nb;\tc;\n").labels.tolist() == ["a;", "b;", "c;"]
    with pytest.warns(UserWarning, match="'b;' and 'b' were read as two") as caught:
        read("u\tv\na\tb;\nb\tc\nc\td\n")
    assert caught.pop(UserWarning).filename == read.__code__.co_filename


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("DIRECTED\tcites\nNO_FEATURES\n0\t35\t|\t71\n1\t35\t|\t82\n2\t71\t|\t82\n", (1, 3)),
        ("7 35 -> 71\n3 35 -> 82\n9 71 -> 82\n", (1, 3)),
        ("35 -- 71\n35 -- 82\n71 -- 82\n", (0, 2)),
        ("35 pp 71\n35 pp 82\n71 pp 82\n", (0, 2)),
    ],
)
def test_a_sign_between_the_ends(read, content, columns):
    with pytest.raises(lh.InputError, match=re.escape(f"columns={columns}")):
        read(content)
    assert edges_of(read(content, columns=columns)) == {(35, 71): 1, (35, 82): 1, (71, 82): 1}


@pytest.mark.parametrize("mark", [",", ";", "|", "\t", " # ", '"",'])
@pytest.mark.parametrize("header", ["", '"from" "to" "weight" "name"\n'])
def test_nothing_between_quotes_is_a_delimiter(read, header, mark):
    rows = f'a b 2 "Main St{mark} north"\nb c 3 "High St{mark} east"\n'
    assert edges_of(read(header + rows)) == {("a", "b"): 2, ("b", "c"): 3}
    rows = f'"Doe{mark} J" "Roe{mark} K" 2\n"Roe{mark} K" "Poe{mark} L" 3\n'
    labels = [name.format(mark.replace('""', '"')) for name in ("Doe{} J", "Poe{} L", "Roe{} K")]
    assert read(header.replace(' "name"', "") + rows).labels.tolist() == labels


@pytest.mark.parametrize("note", ["Main,north", "'Main,north'"])
def test_a_header_settles_the_delimiter(read, note):
    text = f"from to weight name\na b 2 {note}\nb c 3 {note}\n"
    assert edges_of(read(text)) == {("a", "b"): 2, ("b", "c"): 3}


@pytest.mark.parametrize(
    "rows",
    ["a,knows,b\nb,knows,c\n", "a\tknows\tb\nb\tlikes\tc\nb\tknows\tc\n", "a r b 1\nb s c 1\n"],
)
@pytest.mark.parametrize("options", [{}, {"weight": None}])
def test_triples_get_the_advice_that_reads_them(read, rows, options):
    with pytest.raises(lh.InputError, match=r"set columns=\(0, 2\)"):
        read(rows, **options)
    assert edges_of(read(rows, columns=(0, 2), **options)) == {("a", "b"): 1, ("b", "c"): 1}


@pytest.mark.parametrize("note", ['name="x, y"', r'"5\" pipe, new"', "“x, y”", "'x, y'"])
def test_other_ways_to_quote_a_comma(read, note):
    assert edges_of(read(f"a b 2 {note}\nb c 3 {note}\n")) == {("a", "b"): 2, ("b", "c"): 3}


@pytest.mark.parametrize(
    ("text", "header"), [("1 knows 2\n2 likes 3\n", None), ("s,p,o\na,r,b\nb,r,c\n", True)]
)
def test_what_may_be_triples_is_read_with_a_warning(read, text, header):
    with pytest.warns(UserWarning, match=r"set columns=\(0, 2\)"):
        read(text, header=header)


@pytest.mark.parametrize("header", ["subject,predicate,object", "head,relation,tail"])
def test_triples_with_a_header(read, header):
    g = read(f"{header}\na,knows,b\nb,likes,c\n", directed=True)
    assert edges_of(g) == {("a", "b"): 1, ("b", "c"): 1}


def test_row_numbers_without_a_header(read):
    content = "0 35 cites 71\n1 35 quotes 82\n"
    with pytest.raises(lh.InputError, match=r"columns=\(1, 3\) and weight=None"):
        read(content)
    with pytest.raises(lh.InputError, match="the weight or the row's number"):
        read(content, columns=(1, 3))
    assert edges_of(read(content, columns=(1, 3), weight=None)) == {(35, 71): 1, (35, 82): 1}


def test_labels_that_differ_only_in_normal_form(read):
    frame = pd.DataFrame({"u": ["Cafe\u0301", "Caf\xe9"], "v": ["Bern", "Bern"]})
    pajek = '*Vertices 2\n1 "Cafe\u0301"\n2 "Caf\xe9"\n*Edges\n1 2\n'
    for content in frame.to_csv(), frame.to_parquet(), pajek:
        with pytest.warns(UserWarning, match="'Caf\xe9' is written in two Unicode forms"):
            read(content)
    with pytest.warns(UserWarning, match="'Caf\xe9'"):
        assert lh.Graph.from_dataframe(frame).num_vertices == 3
    with pytest.warns(UserWarning, match="'Bern' is written in two"):
        read("u,v\nBern,\uff22ern\n")
    assert lh.Graph.from_dataframe(frame[:1]).labels.tolist() == ["Bern", "Cafe\u0301"]


@pytest.mark.parametrize(
    "number", ["1e400", str(10**400), "1e-400", f"0.{'0' * 400}1", "1,5E999"], ids=len
)
def test_a_weight_that_no_float_holds(read, number):
    with pytest.raises(lh.InputError, match="line 3: the number is beyond the range"):
        read(f"a b inf\nb c 0\nc d {number}\n")


def test_a_huge_integer_in_a_dataframe():
    frame = pd.DataFrame({"u": [1], "v": [2], "w": pd.Series([10**400], dtype=object)})
    with pytest.raises(lh.InputError, match="beyond the range"):
        lh.Graph.from_dataframe(frame)


def test_infinity_zero_and_a_unicode_minus(read):
    assert edges_of(read("a b inf\nb c 0e-400\nc d 5e\u22121\n")) == {
        ("b", "c"): 0,
        ("c", "d"): 0.5,
    }
    with pytest.raises(lh.InputError, match="line 1: weights must not be negative"):
        read("a b \u22122\n")


@pytest.mark.parametrize("span_bytes", [300_000, 10**9])
@pytest.mark.parametrize(
    ("start", "name"),
    [
        ("", "edges.txt"),
        ("1 2\n" * 100_000, "edges.txt"),
        ("p sp 2 1\n", "roads.gr"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n", "matrix.mtx"),
        ("2 1\n", "mesh.graph"),
    ],
    ids=lambda text: text[:8],
)
def test_a_line_over_the_limit(read, monkeypatch, span_bytes, start, name):
    monkeypatch.setattr(files, "SPAN_BYTES", span_bytes)
    monkeypatch.setattr(files, "LONGEST_LINE", 500_000)
    with pytest.raises(lh.InputError, match=f"line {len(start.splitlines()) + 1}: .* of 500,000"):
        read(start + "1" * 5_000_000 + "\n", name)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_spans_hold_every_line_once(tmp_path, monkeypatch, end):
    lines = [f"{i} {7**i}" for i in range(20)]
    (tmp_path / "edges").write_bytes(end.join(lines).encode())
    [file] = files.find_files(tmp_path / "edges")
    for size in range(1, 30):
        monkeypatch.setattr(files, "SPAN_BYTES", size)
        assert "".join(b for span in file.spans() for b in span.blocks()).splitlines() == lines
