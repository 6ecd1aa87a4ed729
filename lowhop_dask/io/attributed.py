"""GraphML, GML and Pajek. NetworkX parses them, whole and in this process."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import choose_weight, find_column
from lowhop_dask.graph.convert.inputs import check_num_vertices
from lowhop_dask.graph.convert.networkx_arcs import NetworkXArcs
from lowhop_dask.graph.labels import Labels
from lowhop_dask.io.contents import Contents, Request, wants_own_weights
from lowhop_dask.io.files import File, Span, as_windows_text, is_undecoded

_PAJEK_EDGE = re.compile(r"\d+\s+\d+(\s+[+-]?[\d.]+([eE][+-]?\d+)?(\s.*)?)?")


def read_graphml(file: File, request: Request) -> Contents:
    """Weights that are stored as text, as OSMnx stores them, are read as numbers."""
    import networkx as nx

    if file.first_bytes().startswith(b"<?xml") and not file.encoding:
        with file.binary() as stream:  # the parser follows the declared encoding
            graph = _parsed(nx.read_graphml, io.BytesIO(stream.read()))
    else:
        graph = _parsed(nx.parse_graphml, _text(file).lstrip())
    has_igraph_ids = list(graph) == [f"n{i}" for i in range(len(graph))]
    return _contents(_renamed(graph, "name") if has_igraph_ids else graph, request)


def read_gml(file: File, request: Request) -> Contents:
    """Vertices are named by their labels if all have distinct ones, and else by their ids."""
    import networkx as nx

    text = _text(file).encode("ascii", "xmlcharrefreplace").decode()
    text = re.sub(
        r"(?m)^\s*graph\s*\[",
        r"\g<0> multigraph 1 ",
        re.sub(r"\bmultigraph\s+\d", "", text),
        count=1,
    )
    graph = _parsed(nx.parse_gml, text, None)
    return _contents(_renamed(graph, "label", "name"), request)


def _renamed(graph: Any, *attributes: str) -> Any:
    """The graph on the values of the first of these attributes that tells all nodes apart."""
    import networkx as nx

    for attribute in attributes:
        names = dict(graph.nodes(data=attribute))
        if None not in names.values() and len(set(map(str, names.values()))) == len(graph):
            return nx.relabel_nodes(graph, names)
    return graph


def read_pajek(file: File, request: Request) -> Contents:
    """NetworkX reads a section to the end of the file and skips bad rows, so it gets each apart."""
    import networkx as nx

    sections = _pajek_sections(file)
    count = sections.pop("count")[0]
    n = check_num_vertices(
        int(count), len(sections["edges"] + sections["arcs"]), "check the header"
    )
    vertices = [f"*vertices {len(sections['vertices'])}", *sections["vertices"]]
    names = {data["id"]: name for name, data in _parsed(nx.parse_pajek, vertices).nodes(data=True)}
    graph = nx.MultiDiGraph() if sections["arcs"] else nx.MultiGraph()
    graph.add_nodes_from(map(str, range(1, n + 1)))
    edges = _parsed(nx.parse_pajek, ["*vertices 0", "*edges", *sections["edges"]])
    graph.add_edges_from((edges.to_directed() if sections["arcs"] else edges).edges(data=True))
    graph.add_edges_from(
        _parsed(nx.parse_pajek, ["*vertices 0", "*arcs", *sections["arcs"]]).edges(data=True)
    )
    if len(graph) > n:
        raise InputError(f"an edge names vertex {list(graph)[n]}, but there are {n:,} vertices")
    labels = [names.get(number) for number in graph]
    weight = "weight" if wants_own_weights(request) else None
    arcs = NetworkXArcs(graph)
    chunk = arcs.visible(arcs.weights(arcs.read(weight)))
    return Contents(
        [chunk], Labels(range(1, n + 1) if None in labels else labels), graph.is_directed()
    )


def _pajek_sections(file: File) -> dict[str, list[str]]:
    sections: dict[str, list[str]] = {"count": [], "vertices": [], "edges": [], "arcs": []}
    current = ""
    for number, line in enumerate(map(str.strip, _text(file).split("\n")), 1):
        if not line or line.startswith("%") or line.lower().startswith("*network"):
            continue
        if title := re.match(r"(?i)\*(vertices(?=\s+(\d+))|edges|arcs)\b", line):
            current = title[1].lower()
            sections["count"] += filter(None, [title[2]])
        elif (
            current and line[0].isdigit() and (current == "vertices" or _PAJEK_EDGE.fullmatch(line))
        ):
            sections[current].append(line if " " in line or "\t" in line else f"{line} {line}")
        else:
            expected = "a row of *Vertices, *Edges or *Arcs"
            raise InputError(f"{file.path}, line {number}: expected {expected}: {line[:80]!r}")
    if not sections["count"]:
        raise InputError("there is no line `*Vertices <count>`")
    return sections


def _contents(graph: Any, request: Request) -> Contents:
    if request.columns is not None:
        raise InputError(
            "this format has attributes rather than columns; set weight= to one's name"
        )
    arcs, weight = NetworkXArcs(graph), request.weight
    defaults = graph.graph.get("edge_default", {})
    names = sorted({name for data in (defaults, *arcs.attributes) for name in data} - {"id"})
    if weight is ...:
        is_numeric = [
            all(isinstance(d.get(name, 0), int | float) for d in arcs.attributes) for name in names
        ]
        position = choose_weight(names, list(range(len(names))), is_numeric)
    else:
        position = None if weight is None else find_column(weight, names, 0)
    weight = None if position is None else names[position]
    if (
        weight is not None
        and weight not in defaults
        and (lacking := sum(weight not in data for data in arcs.attributes))
    ):
        share = f"{lacking / len(arcs.attributes):.0%}"
        warnings.warn(f"{share} of the edges have no {weight!r}, and weigh 1", stacklevel=4)
    values = list(map(_as_number, arcs.read(weight, defaults.get(weight, 1))))
    return Contents([arcs.visible(arcs.weights(values))], arcs.labels, graph.is_directed())


def _as_number(value: Any) -> object:
    try:
        return float(value)
    except (TypeError, ValueError):
        return value  # the check of the weights names it


def _parsed(parse: Callable[..., Any], *args: Any) -> Any:
    try:
        return parse(*args)
    except Exception as error:  # these parsers raise errors of every type
        raise InputError(f"it cannot be parsed: {error!r}") from None


def _text(file: File) -> str:
    text = "".join(Span(file).blocks())
    if is_undecoded(text):
        message = f"{file.path} was read as Windows-1252; set encoding= to settle it"
        warnings.warn(message, stacklevel=4)
    return as_windows_text(text)
