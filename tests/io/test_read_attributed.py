"""GML, GraphML and Pajek: what is read, what is refused, and that the advice works."""

import math
import re

import pytest

import lowhop_dask as lh
from graphs import edges_of
from lowhop_dask.io.markup import tokens

NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
KEY = '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'
NODES = '<node id="a"/><node id="b"/><node id="c"/>'


def gml(*edges, head=""):
    nodes = 'node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ]'
    rows = [f"edge [ source {i} target {i + 1} {edge} ]" for i, edge in enumerate(edges, 1)]
    return "\n".join([f"graph [ {head}", nodes, *rows, "]"])


def graphml(body, keys=KEY, default='edgedefault="undirected"'):
    return f'<graphml xmlns="{NAMESPACE}">{keys}<graph {default}>{NODES}{body}</graph></graphml>'


def edge(source, target, weight=None, more=""):
    data = "" if weight is None else f'<data key="w">{weight}</data>'
    return f'<edge source="{source}" target="{target}" {more}>{data}</edge>'


def pajek(rows):
    return f"*Vertices 3\n1 a\n2 b\n3 c\n{rows}\n"


WITH_WEIGHT = [
    lambda text: gml(f"weight {text}"),
    lambda text: graphml(edge("a", "b", text)),
    lambda text: pajek(f"*Edges\n1 2 {text}"),
]


@pytest.mark.parametrize("write", WITH_WEIGHT)
@pytest.mark.parametrize(
    "text", ["1e-05", "1E5", "1.E-05", "+2", ".5", "5.", "-0.0", "0e999", "1" * 30, "+INF", "Inf"]
)
def test_spellings_of_a_weight(read, write, text):
    g = read(write(text))
    assert edges_of(g) == ({("a", "b"): float(text)} if math.isfinite(float(text)) else {})
    assert g.num_vertices == 3


@pytest.mark.parametrize("write", WITH_WEIGHT)
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NaN", "not a number"),
        ("-1", "negative"),
        ("-inf", "negative"),
        ("1e400", "beyond the range"),
        ("1e-400", "beyond the range"),
        pytest.param("9" * 5000, "beyond the range", id="digits"),
    ],
)
def test_numbers_that_are_no_weights(read, write, text, message):
    with pytest.raises(lh.InputError, match=f"{message}.*weight=None"):
        read(write(text))
    assert edges_of(read(write(text), weight=None)) == {("a", "b"): 1}


@pytest.mark.parametrize("write", WITH_WEIGHT)
@pytest.mark.parametrize("text", ["1,5", "1_000", "1.#INF", "0x10", "1e", "2km", "heavy"])
def test_part_of_a_word_is_no_weight(read, write, text):
    with pytest.raises(lh.InputError, match=text):
        read(write(text))


@pytest.mark.parametrize("name", ["root_index", "SUID", "id", "key", "edgeId", "selected", "label"])
def test_bookkeeping_is_no_weight_unless_asked_for(read, name):
    for content in gml(f"{name} 7"), graphml(edge("a", "b", 7), KEY.replace("weight", name)):
        assert edges_of(read(content)) == {("a", "b"): 1}
        assert edges_of(read(content, weight=name)) == {("a", "b"): 7}


def test_a_guess_at_the_weight_is_told(read):
    with pytest.warns(UserWarning, match="set weight='flux' or weight=None"):
        assert edges_of(read(gml("flux 7"))) == {("a", "b"): 7}
    assert edges_of(read(gml("flux 7"), weight="flux")) == {("a", "b"): 7}
    with pytest.raises(lh.InputError, match="weight='cost' or weight='length'"):
        read(gml("cost 2 length 3"))
    assert edges_of(read(gml("cost 2 length 3"), weight="length")) == {("a", "b"): 3}
    with pytest.warns(UserWarning, match="1 of the 2 edges have no 'weight'"):
        assert edges_of(read(gml("weight 2", ""))) == {("a", "b"): 2, ("b", "c"): 1}


@pytest.mark.parametrize("write", WITH_WEIGHT)
@pytest.mark.parametrize(("text", "weight"), [("0x1.8p+1", 3), ("0XCP-2", 3), ("0x0p+0", 0)])
def test_hexadecimal_weights(read, write, text, weight):
    assert edges_of(read(write(text))) == {("a", "b"): weight}


@pytest.mark.parametrize("lacking", [None, "NaN", '""'])
def test_no_guess_at_a_weight_that_edges_lack(read, lacking):
    key = KEY.replace("weight", "flux")
    for content in (
        gml("flux 7", f"flux {lacking}" if lacking else ""),
        graphml(edge("a", "b", 7) + edge("b", "c", lacking and lacking.strip('"')), key),
    ):
        assert edges_of(read(content)) == PATH


def test_a_default_completes_a_guessed_weight(read):
    with pytest.warns(UserWarning, match="'flux' was taken"):
        g = read(gml("flux 7", "", head="edge_default [ flux 2 ]"))
    assert edges_of(g) == {("a", "b"): 7, ("b", "c"): 2}


def test_a_long_tag_late_in_a_file(read):
    """Expat 2.6 and later would put off parsing it."""
    body = " " * 12_000_000 + edge("a", "b", 2, f'note="{"x" * 2_500_000}"')
    assert edges_of(read(graphml(body))) == {("a", "b"): 2}


ONE_ARC = {("a", "b"): 1, ("b", "c"): 1, ("c", "b"): 1}
PATH = {("a", "b"): 1, ("b", "c"): 1}
READ = {
    "cytoscape": (
        'Creator\t"Cytoscape"\nVersion\t1.0\ngraph\t[ node [ root_index -2 id -2 label "p" ]\n'
        'node [ id -1 label "q" ] edge [ root_index -1 target -1 source -2 label "pp" ] ]',
        {("p", "q"): 1},
    ),
    "gml arcs": (gml("directed 1", ""), ONE_ARC),
    "gml edges": (gml("", "directed 0", head="directed 1"), ONE_ARC),
    "gml drawing": (gml("graphics [ weight 9 Line [ point [ x 1 ] ] ] # ]\n"), {("a", "b"): 1}),
    "gml default": (gml("", head="edge_default [ weight 5 ]"), {("a", "b"): 5}),
    "gml order": (
        'Creator "x" graph [ edge [ source 7 target 5 ] node [ id 5 ] node [ id 7 ] directed 1 ]',
        {(7, 5): 1},
    ),
    "gml strings": (
        'graph [ node [ id a label "[#&#233;&amp;&x;" ] node [ id b label "multigraph 1" ]\n'
        'edge [ source a target b weight "3" ] ]',
        {("[#é&&x;", "multigraph 1"): 3},
    ),
    "edge ids": (
        graphml(edge("a", "b", 1, 'id="0"') + edge("b", "a", 9, 'id="0"')),
        {("a", "b"): 1},
    ),
    "graphml arcs": (graphml(edge("a", "b", more='directed="true"') + edge("b", "c")), ONE_ARC),
    "graphml edges": (
        graphml(edge("a", "b") + edge("b", "c", more='directed="0"'), "", 'edgedefault="directed"'),
        ONE_ARC,
    ),
    "nested": (
        graphml(
            f'<node id="n"><graph edgedefault="directed"><node id="m"/>{edge("m", "a", 2)}</graph>'
            f'</node><edge source="a" target="b"><graph>{edge("b", "c", 4)}</graph>'
            '<data key="w">3</data></edge>'
        ),
        {("m", "a"): 2, ("a", "b"): 3, ("b", "a"): 3, ("b", "c"): 4, ("c", "b"): 4},
    ),
    "default for all": (
        graphml(
            edge("a", "b") + edge("b", "c", 2),
            '<key id="w" attr.name="weight"><default>5</default></key>',
        ),
        {("a", "b"): 5, ("b", "c"): 2},
    ),
    "default for nodes": (
        graphml(
            edge("a", "b"), '<key id="w" for="node" attr.name="weight"><default>5</default></key>'
        ),
        {("a", "b"): 1},
    ),
    "no namespace": (graphml(edge("a", "b", 2)).replace("xmlns=", "x="), {("a", "b"): 2}),
    "prefix": (
        f'<g:graphml xmlns:g="{NAMESPACE}"><g:graph edgedefault="directed">'
        '<g:edge source="a" target="b"/></g:graph></g:graphml>',
        {("a", "b"): 1},
    ),
    "extension": (
        '\n<!DOCTYPE graphml SYSTEM "graphml.dtd">'
        + graphml('<data key="x"><node id="z"/></data>' + edge("a", "b", "<![CDATA[ 2 ]]>")),
        {("a", "b"): 2},
    ),
    "other namespaces": (
        graphml(
            '<y:node id="d"/><y:edge source="a" target="c"/><y:box><edge source="b" target="c"/>'
            '</y:box><edge source="a" target="b"><y:data key="w">9</y:data></edge>',
            KEY + '<y:graph/><y:key id="w" attr.name="other"/>',
        ).replace("xmlns=", 'xmlns:y="urn:drawing" xmlns='),
        {("a", "b"): 1},
    ),
    "blanks in namespaces": (
        graphml(edge("a", "b")).replace('xmlns">', 'xmlns " xmlns:x=" urn:a b ">'),
        {("a", "b"): 1},
    ),
    "cytoscape arcs": (gml('directed "Y"', 'directed "N"'), ONE_ARC),
    "yes and no": (gml("", "directed no", head='directed "Yes"'), ONE_ARC),
    "escaped quotes": (
        gml("").replace('"a"', r'"a \"b c\" ]"').replace('"b"', r'"5\" \\"'),
        {('a "b c" ]', '5" \\'): 1},
    ),
    "escaped quote before a hash": (
        gml("").replace('"a"', '"a \\"#1\\""\n'),
        {('a "#1"', "b"): 1},
    ),
    "plain backslashes": (
        gml("").replace('"a"', r'"C:\" fill "#fff" # "x"' + "\n").replace('"b"', r'"\\b\"'),
        {("C:\\", "\\\\b\\"): 1},
    ),
    "title": ("My network\n*** 2010 ***\n# x\n\n" + pajek("*Edges\n1 2\n2 3"), PATH),
    "partition first": (
        "*Partition p\n*Vertices 3\n1\n2\n1\n*Network n\n" + pajek("*Arcs\n1 2 3"),
        {("a", "b"): 3},
    ),
    "vector first": ("*Vector v\n*Vertices 3\n.1\n.2\n.1\n" + pajek("*Edges\n1 2\n2 3"), PATH),
    "lists": (pajek("*Edgeslist\n2 1 -3\n3"), PATH),
    "mixed": (pajek("*Arcslist\n1 2\n*Edges\n2 3"), ONE_ARC),
    "sections": (pajek('*Edges :1 "x"\n1 2 c Red\n*Arcs\n*Edges\n2: 2 3 1 [1-4]'), PATH),
    "matrix": (pajek("*Matrix\n0 3 0.0\n0 0 0\n1e-2 0 0"), {("a", "b"): 3, ("c", "a"): 0.01}),
    "two modes": ("*Vertices 3 1\n*Matrix\n2 3\n", {(1, 2): 2, (1, 3): 3}),
    "project": (pajek("*Edges\n1 2\n2 3\n*Partition p\n*Vertices 3\n1\n2\n1"), PATH),
    "apostrophes": (
        "*Vertices 3\n1 \"O'Hare\"\n2 St.John's\n3 's-Hertogenbosch\n*Edges\n1 2 4\n2 3",
        {("O'Hare", "St.John's"): 4, ("St.John's", "'s-Hertogenbosch"): 1},
    ),
    "quotes": (
        '*Vertices 3\n1 "a \\"b\\""\n2 "C:\\" 0 0 ic "Red"\n3 \'c d\'\n*Arcs\n1 2\n1 3',
        {('a "b"', "C:\\"): 1, ('a "b"', "c d"): 1},
    ),
    "equal labels": ("*Vertices 2\n1 a\n2 a\n*Edges\n1 2", {(1, 2): 1}),
}


@pytest.mark.parametrize("piece_bytes", [1, 7, 1_000_000])
@pytest.mark.parametrize("case", READ)
def test_what_is_read(read, monkeypatch, case, piece_bytes):
    monkeypatch.setattr(tokens, "_PIECE_BYTES", piece_bytes)
    content, expected = READ[case]
    assert edges_of(read(content.replace("\n", "\r\n"))) == expected


REFUSED = [
    ("graph [ node [ id 1 label [ a 1 ] ] ]", "`label` must be one number or string"),
    ("graph [ node [ id [ a 1 ] ] ]", "`id` must be one"),
    ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "line 3: two nodes have the id 1"),
    (f"graph [ node [ id {'9' * 5000} ] ]", "limit is 300 digits"),
    ("graph [ edge [ source 1 target 2 ] ]", "no node's id"),
    ("graph [ node [ id 1 graph [ node [ id 2 ] ] ] ]", "not directly in"),
    (gml() + " edge [ source 1 target 2 ]", "not directly in"),
    (gml() + gml(), "second graph"),
    (gml("")[:-1], "ends before the list 'graph'"),
    (gml('label "x'), "quote is not closed"),
    (gml(head="directed 2"), "`directed` must be"),
    (gml("cost -3"), r"attribute 'cost', edge \('a', 'b'\) has weight -3"),
    (gml("cost [ a 1 ]"), "attribute 'cost'.*not a number"),
    (gml("cost 1 cost 2"), "attribute 'cost'.*more than once"),
    ("graph [ " + "a [ " * 100_000, "limit is 1,000 levels"),
    (graphml('<node id="a"><graph>' * 100_000), "limit is 1,000 levels"),
    (graphml('<hyperedge><endpoint node="a"/></hyperedge>'), "hyperedge"),
    (graphml('<node id="d"><locator href="other.graphml"/></node>'), "another file"),
    ('<!DOCTYPE graphml [<!ENTITY e "1">]>' + graphml(edge("a", "b", "&e;")), "entities"),
    (graphml(edge("a", "b", "1<b/>2")), "attribute 'weight'.*not a number"),
    (graphml(edge("a", "b"), KEY.replace("/>", "><default>x</default></key>")), "the default"),
    (graphml(edge("a", "b", 2), ""), "no <key>"),
    (graphml(f'<node id="d">{edge("a", "b")}</node>'), "does not belong in 'node'"),
    (graphml('<edge source="a"/>'), "no `target`"),
    (graphml("", default='edgedefault="both"'), "`edgedefault` must be"),
    ('<?xml version="1.0"?><svg/>', "root is 'svg'"),
    (gml(r'note "\"" cost 1 cost'), "not closed; or, if .* stands for a quote, line 3"),
    (graphml('<include xmlns="http://www.w3.org/2001/XInclude"/>'), "another file"),
    (graphml(edge("a", "b", "0x1p+9999")), "beyond the range"),
    (graphml(edge("a", "b", "0x1p-9999")), "beyond the range"),
    (graphml(edge("a", "b", "-0x1p+0")), "negative"),
    ("1 2\n" + pajek("*Edges\n2 3"), "line 1: expected `.Vertices"),
    (pajek("*Matrix\n0 1 0\n0 1"), "line 7: a row of the matrix needs 3"),
    (pajek("*Matrix\n0 1 0"), "lacks 2 of its rows"),
    (pajek("*Edges\n0 1"), "vertex 0"),
    (pajek("2 d"), "listed twice"),
    (pajek("*Links\n1 2"), "expected .Vertices"),
    (pajek("*Edges\n1 2") * 2, "second network"),
    ('*Vertices 1\n1 "a', "quote is not closed"),
    (f"*Vertices {'9' * 5000}", "limit is 300 digits"),
    ("*Vertices 50000001\n*Edges\n1 2", "too many"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[case[1] for case in REFUSED])
def test_what_is_refused(read, content, message):
    with pytest.raises(lh.InputError, match=message):
        read(content)


def test_graphml_that_does_not_give_a_direction(read):
    content = graphml(edge("b", "a"), default="")
    with pytest.warns(UserWarning, match="set directed="):
        assert not read(content).directed
    assert edges_of(read(content, directed=False)) == {("a", "b"): 1}
    assert edges_of(read(content, directed=True)) == {("b", "a"): 1}


def test_graphml_with_more_or_less_than_one_graph_needs(read):
    second = f'<graph edgedefault="directed">{edge("b", "c")}</graph></graphml>'
    with pytest.warns(UserWarning, match="first of its 2 graphs"):
        g = read(graphml(edge("a", "b")).replace("</graphml>", second))
    assert edges_of(g) == {("a", "b"): 1}
    with pytest.warns(UserWarning, match="such as 'z'"):
        assert read(graphml(edge("z", "a") + '<node id="d"/>')).labels.tolist() == [*"abcdz"]


NAMING = [gml("").replace('"a"', '"{}"'), graphml('<node id="{}"/>'), '*Vertices 1\n1 "{}"']


@pytest.mark.parametrize("template", NAMING)
def test_legacy_encodings(read, template):
    with pytest.warns(UserWarning, match="set encoding="):
        assert "é€" in read(template.format("é€").encode("cp1252")).labels
    assert "東京" in read(template.format("東京").encode("sjis"), encoding="sjis").labels


def test_declared_encodings(read):
    content = '<?xml version="1.0" encoding="{}"?>' + graphml('<node id="東京"/>')
    assert "東京" in read(content.format("Shift_JIS").encode("sjis")).labels
    assert "東京" in read(content.format("UTF-16").encode()).labels
    for wrong in "UTF-8", "martian":
        with pytest.raises(lh.InputError, match="set encoding="):
            read(content.format(wrong).encode("sjis"))
        assert "東京" in read(content.format(wrong).encode("sjis"), encoding="sjis").labels


@pytest.mark.parametrize(
    ("format", "content"),
    [
        ("gml", 'graph [ label "{}" ]'),
        ("gml", "graph [ {} 1 ]"),
        ("graphml", graphml('<node id="{}"/>')),
        ("graphml", graphml(edge("a", "b", "{}"))),
        ("pajek", "*Vertices 1\n1 {}\n"),
    ],
)
def test_the_longest_token(read, format, content):
    with pytest.raises(lh.InputError, match="limit is 10,000,000 characters"):
        read(content.format("x" * 12_000_000), format=format)


@pytest.mark.parametrize("write", WITH_WEIGHT)
def test_many_blank_lines(read, write):
    assert edges_of(read("\n" * 60_000 + write(2) + " \n" * 60_000)) == {("a", "b"): 2}


@pytest.mark.parametrize("write", WITH_WEIGHT)
def test_labels_that_look_the_same(read, write):
    content = re.sub(r"\bb\b", "e\u0301", re.sub(r"\ba\b", "\xe9", write(2)))
    with pytest.warns(UserWarning, match="'é' is written in two Unicode forms"):
        assert read(content).num_vertices == 3


def test_graphml_on_one_line_of_any_length(read):
    assert edges_of(read(graphml(" " * 33_000_000 + edge("a", "b", 2)))) == {("a", "b"): 2}
