"""Know the formats that lowhop does not read, so as to refuse each with the call that does."""

import re
from collections.abc import Callable
from typing import NamedTuple

from lowhop_dask.errors import InputError
from lowhop_dask.io.files import HEAD_CHARACTERS, File


class Unread(NamedTuple):
    """A format. Its `sign` is a pattern that a file's start matches, or a test of that start."""

    name: str
    suffixes: str
    sign: str | Callable[[str], bool] | None
    advice: str

    def matches(self, start: str) -> bool:
        """Whether a file that begins so has this format."""
        if isinstance(self.sign, str):
            return re.match(self.sign, start) is not None
        return self.sign is not None and self.sign(start)


def _via(source: str, arguments: str, remark: str = "") -> str:
    return f"use `lh.Graph.from_{source}({arguments})`{remark}"


def _xml(root: str) -> str:
    return rf"(?s)(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s++|\w++:)?(?:{root})[\s/>]"


def _json(key: str) -> str:
    return rf'(?s)\s*+\{{(?=\s*+"[^"]*+"\s*+:).*?"(?:{key})"\s*+:\s*+[\[{{]'


def _is_tgf(text: str) -> bool:
    """Nodes, a lone `#`, and edges between those nodes. In an edge list the `#` is a comment."""
    above, *below = re.split(r"(?m)^[ \t]*+#[ \t]*+$", text, maxsplit=1)
    if not below:
        return False
    nodes = re.findall(r"(?m)^[ \t]*+(\S++)", above)
    edges = re.findall(r"(?m)^[ \t]*+(\S++)[ \t]++(\S++)", below[0])
    if len(text) > HEAD_CHARACTERS:
        edges = edges[:-1]  # it may be cut short
    ends = {end for edge in edges for end in edge}
    return bool(ends) and len(set(nodes)) == len(nodes) and ends <= set(nodes)


_EXPORT = "export it as GraphML or CSV"
_FEATURES = _via(
    "dataframe",
    "geopandas.read_file(path, ignore_geometry=True)",
    " if its attributes name the ends of the edges, and else build a graph with momepy.gdf_to_nx",
)
_LOADED = "json.loads(Path(path).read_bytes())"

# In each table the first match counts. These signs are of bytes, read as Latin-1.
BINARY = (
    Unread(
        "NumPy's .npz",
        ".npz",
        r"(?s)PK\x03\x04.{26}[\w.-]+\.npy",
        _via("scipy", "scipy.sparse.load_npz(path)", ", or lh.Graph.from_edges for plain arrays"),
    ),
    Unread(
        "NumPy's .npy",
        ".npy",
        r"\x93NUMPY",
        _via(
            "scipy",
            "scipy.sparse.coo_array(np.load(path))",
            " for an adjacency matrix, or lh.Graph.from_edges for rows of edges",
        ),
    ),
    Unread(
        "a zip archive or a spreadsheet",
        "",
        r"PK\x03\x04|\xd0\xcf\x11\xe0",
        "unpack it, or for a spreadsheet " + _via("dataframe", "pd.read_excel(path)"),
    ),
    Unread(
        "a tar, 7z, Zstandard or LZ4 archive",
        "",
        r"(?s).{257}ustar(?:\x00|  \x00)|7z\xbc\xaf|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18",
        "unpack it",
    ),
    Unread("Feather", ".feather", r"ARROW1\x00", _via("dataframe", "pd.read_feather(path)")),
    Unread(
        "a MATLAB file",
        "",
        r"MATLAB \d\.\d MAT-file",
        _via("scipy", 'scipy.sparse.coo_array(scipy.io.loadmat(path)["A"])', " for its matrix A"),
    ),
    Unread(
        "a pickle",
        ".pickle .pkl .gpickle",
        r"\x80[\x02-\x05]",
        "if you trust it as code, and it holds a NetworkX graph, "
        + _via("networkx", "pickle.loads(Path(path).read_bytes())"),
    ),
    Unread(
        "a shapefile or a GeoPackage",
        ".shp .gpkg",
        r"(?s)\x00\x00\x27\x0a\x00{20}|SQLite format 3\x00.{52}GPKG",
        _FEATURES,
    ),
    Unread("graph-tool's .gt", ".gt", r"\xe2\x9b\xbe gt", _EXPORT),
    Unread(
        "OpenStreetMap PBF",
        ".pbf",
        r"(?s).{6}OSMHeader",
        "convert it to XML with `osmium cat`, for osmnx.graph_from_xml",
    ),
)
TEXT = (
    Unread("GEXF", ".gexf", _xml("gexf"), _via("networkx", "nx.read_gexf(path)")),
    Unread(
        "OpenStreetMap XML",
        ".osm",
        _xml("osm"),
        _via("networkx", 'osmnx.graph_from_xml(path), weight="length"'),
    ),
    Unread("XGMML or GXL", ".xgmml .gxl", _xml("graph|gxl"), _EXPORT),
    Unread("a web page", "", _xml("html|HTML"), "download the file that it shows"),
    Unread(
        "GeoJSON",
        ".geojson",
        r'(?s)\s*+\{(?=\s*+"[^"]*+"\s*+:).*?"type"\s*+:\s*+"Feature(?:Collection)?"',
        _FEATURES,
    ),
    Unread(
        "JSON Lines",
        ".jsonl .ndjson",
        r'\s*+(?:\{\s*+"[^"]*+"\s*+:.*\}[ \t]*+\n\s*+\{|\[[^][\n,]*+,[^][\n]*+\][ \t]*+\n\s*+\[)',
        _via("dataframe", "pd.read_json(path, lines=True)"),
    ),
    Unread(
        "Cytoscape JSON",
        ".cyjs",
        _json("elements"),
        _via("networkx", f"nx.cytoscape_graph({_LOADED})"),
    ),
    Unread(
        "adjacency JSON", "", _json("adjacency"), _via("networkx", f"nx.adjacency_graph({_LOADED})")
    ),
    Unread(
        "node-link JSON",
        "",
        _json("nodes|links|edges"),
        _via(
            "networkx",
            f'nx.node_link_graph(d := {_LOADED}, edges="links" if "links" in d else "edges")',
        ),
    ),
    Unread(
        "JSON",
        ".json",
        r'\s*+(?:(?:\[\s*+)?\{\s*+"[^"]*+"\s*+:|\[\s*+\[\s*+(?:"[^"]*+"|[-\d.]++)\s*+,)',
        _via("dataframe", "pd.read_json(path)", " if it is a table of edges"),
    ),
    Unread(
        "UCINET DL",
        ".dl",
        r"(?is)\s*+dl[\s,]++(?:(?:n[rcm]?|format)\s*+=|.*?\bdata\s*+:\s)",
        _via("networkx", 'igraph.Graph.Read_DL(path).to_networkx(vertex_attr_hashable="name")'),
    ),
    Unread(
        "Graphviz DOT",
        ".dot .gv",
        r"(?i)(?:\s|(?:#|//).*+|/\*(?s:.*?)\*/)*+(?:strict\s++)?(?:di)?graph\b"
        r'\s*+(?:"[^"]*+"|\w++)?\s*+\{',
        _via("networkx", "nx.nx_pydot.read_dot(path)"),
    ),
    Unread("LEDA", ".leda", r"(?:\s|#.*+)*+LEDA\.GRAPH", _via("networkx", "nx.read_leda(path)")),
    Unread("graph6", ".g6", ">>graph6<<", _via("networkx", "nx.read_graph6(path)")),
    Unread("sparse6", ".s6", ">>sparse6<<", _via("networkx", "nx.read_sparse6(path)")),
    Unread(
        "GDF, VNA or Tulip",
        ".vna .tlp",
        r'(?i)\s*+(?:nodedef>|\*(?:node|tie) data|\(tlp ")',
        _EXPORT,
    ),
    Unread(
        "Trivial Graph Format",
        ".tgf",
        _is_tgf,
        _via(
            "networkx",
            'nx.parse_edgelist(Path(path).read_text().partition("\\n#")[2].splitlines(), '
            "create_using=nx.DiGraph, data=False)",
            " for its arcs, without their labels",
        ),
    ),
    Unread(
        "LGL",
        ".lgl",
        None,
        _via("networkx", 'igraph.Graph.Read_Lgl(path).to_networkx(vertex_attr_hashable="name")'),
    ),
    Unread("an adjacency list", ".adjlist", None, _via("networkx", "nx.read_adjlist(path)")),
)


def refuse_by_content(file: File, start: str, formats: tuple[Unread, ...]) -> None:
    """Raise if a file's start shows one of the formats."""
    for format in formats:
        if format.matches(start):
            raise _refusal(file, format)


def refuse_by_suffix(file: File) -> None:
    """Raise if a file is named like one of the formats."""
    for format in BINARY + TEXT:
        if file.suffix in format.suffixes.split():
            raise _refusal(file, format)


def _refusal(file: File, format: Unread) -> InputError:
    first = "decompress it, then " if file.is_compressed() else ""
    return InputError(
        f"{file.path} looks like {format.name}, which lowhop does not read; "
        f"{first}{format.advice}. If it is something else, set format="
    )
