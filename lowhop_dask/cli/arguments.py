"""The command line's grammar."""

import argparse
from importlib import metadata
from pathlib import Path
from typing import Any, NoReturn

from lowhop_dask.arguments import DISTANCE_SOLVERS, PATH_SOLVERS
from lowhop_dask.io.read import FORMATS

MEASURES = "betweenness", "edge-betweenness", "closeness", "harmonic", "eccentricity"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"lowhop: error: {message} (see `{self.prog} --help`)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        try:
            print(metadata.version("lowhop-dask"))
        except metadata.PackageNotFoundError:
            parser.error("a checkout that is not installed has no version")
        parser.exit()


def parser() -> argparse.ArgumentParser:
    """Each command's name is that of its function in `commands`."""
    top = _Parser("lowhop", description="Shortest paths and flows within a factor 1+epsilon.")
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, solvers: tuple[str, ...] = ()) -> argparse.ArgumentParser:
        new = commands.add_parser(name, help=summary, description=summary)
        new.add_argument("graph", help="a file, a folder, a quoted glob, or saved lowhop work")
        new.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
        if name not in ("info", "loads", "accessibility"):
            new.add_argument(
                "--epsilon", type=float, help="the relative error allowed (0.01); 0 is exact"
            )
        if solvers:
            new.add_argument("--solver", choices=solvers, default=solvers[0])
        if name not in ("info", "index"):
            new.add_argument(
                "-o",
                "--output",
                type=_output,
                help="a .csv or .parquet file (default: CSV on stdout); with --scheduler, the "
                "workers write distances and tables as a folder of Parquet files",
            )
        _add_reading_options(new.add_argument_group("reading, where detection is not enough"))
        return new

    command("info", "describe a graph or saved work")
    path = command("path", "list the vertices of a path", PATH_SOLVERS)
    path.add_argument("source")
    path.add_argument("target")
    distances = command(
        "distances", "list each vertex's distance from the nearest source", DISTANCE_SOLVERS
    )
    distances.add_argument("sources", nargs="+")
    distances.add_argument("--reverse", action="store_true", help="measure to the sources instead")
    table = command("table", "list the distance of each origin and destination that a path joins")
    table.usage = "%(prog)s graph ORIGINS [DESTINATIONS] [options]"
    table.set_defaults(solver="auto")
    for side, default in (("origins", ""), ("destinations", " (default: every vertex)")):
        about = f"a text file with a label on each line{default}"
        # With `nargs="?"`, argparse would refuse a file that comes after an option.
        table.add_argument(f"{side}_file", metavar=side.upper(), help=about).required = False
        table.add_argument(f"--{side}", nargs="+", metavar="LABEL", help="in place of the file")
    table.add_argument(
        "--along",
        type=_columns,
        action="extend",
        default=[],
        metavar="NAME[,NAME]",
        help="also sum these columns or attributes of the graph along each exact route",
    )
    loads = command("loads", "list the traffic on each edge when trips take their shortest routes")
    loads.add_argument("trips", help="a table of origin, destination and amount")
    loads.add_argument("--amount", type=_column, metavar="COLUMN", help="of the trips")
    access = command("accessibility", "list the sum of the amounts within reach of each vertex")
    access.add_argument("amounts", help="a table of vertices and their amounts")
    access.add_argument("--cutoff", type=float, required=True, help="the reach")
    access.add_argument("--beta", type=float, default=0.0, help="weigh by exp(-beta * distance)")
    access.add_argument("--reverse", action="store_true", help="measure from the amounts instead")
    for bounded in (distances, table):
        bounded.add_argument("--cutoff", type=float, help="look no farther; the result is exact")
    centrality = command("centrality", "list a measure of each vertex, or of each edge")
    centrality.add_argument("measure", choices=MEASURES)
    centrality.add_argument(
        "--sources", nargs="+", metavar="LABEL", help="only from these vertices"
    )
    centrality.add_argument(
        "--cutoff", type=float, help="count no longer paths; the result is exact"
    )
    index = command("index", "build an index and save it, for path, distances and table")
    index.add_argument("folder", help="where to save it")
    flow = command(
        "flow", "list the edges of a cheap flow that meets a demand", ("multilevel", "sherman")
    )
    flow.add_argument("demand", help="a table of vertices and their demands; a supply is negative")
    flow.add_argument(
        "--capacity", type=_column, metavar="COLUMN", help="of the graph; the flow is then exact"
    )
    summary = "compile every kernel into the cache, so that no later run has to"
    commands.add_parser("compile", help=summary, description=summary).set_defaults(scheduler=None)
    return top


def _add_reading_options(group: Any) -> None:
    group.add_argument(
        "--weight", type=_weight, default=..., help="a column or attribute, or 'none'"
    )
    group.add_argument(
        "--columns", type=_columns, help="SOURCE,TARGET[,WEIGHT], by name or number from 0"
    )
    group.add_argument("--directed", action=argparse.BooleanOptionalAction)
    group.add_argument("--npartitions", type=int, help="the number of edge chunks")
    group.add_argument("--format", choices=FORMATS)
    group.add_argument("--encoding")
    group.add_argument("--delimiter", type=lambda text: text.replace(r"\t", "\t"))
    group.add_argument("--header", choices=("yes", "no"))
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK")
    group.add_argument("--comments", metavar="MARKS", help="the characters that begin a comment")


def _output(text: str) -> str | None:
    if Path(text).suffix.lower() not in ("", ".csv", ".txt", ".parquet", ".pq"):
        raise argparse.ArgumentTypeError(f"{text} should end in .csv or .parquet")
    return None if text == "-" else text


def _column(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _weight(text: str) -> int | str | None:
    return None if text.lower() == "none" else _column(text)


def _columns(text: str) -> list[int | str]:
    return [_column(name.strip()) for name in text.split(",")]
