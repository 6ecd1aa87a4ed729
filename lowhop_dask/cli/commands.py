"""The commands. They translate labels and files; the library does the work."""

import logging
import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from logging.handlers import BufferingHandler
from typing import Any, TypeAlias

import dask.config
import numpy as np

import lowhop_dask as lh
from lowhop_dask.api.choice import engine_within
from lowhop_dask.api.emulator import low_hop_of
from lowhop_dask.api.flows import labelled_flow
from lowhop_dask.api.graph import chunked
from lowhop_dask.api.index import index_engine
from lowhop_dask.api.labelled import labels_of
from lowhop_dask.api.sources import READING, open_source
from lowhop_dask.api.table_parts import Table
from lowhop_dask.api.tables import checked_columns
from lowhop_dask.arguments import check_cutoff, check_epsilon
from lowhop_dask.cli import rehearsal
from lowhop_dask.cli.folders import check_folder, write_folder
from lowhop_dask.cli.output import check_output, is_parquet, write_table
from lowhop_dask.emulator.low_hop import EmulatorWalks
from lowhop_dask.graph.types import Array, LabelArray, Lengths, Reals, Vertex, Vertices
from lowhop_dask.io.tables.sniff import Hints
from lowhop_dask.io.tables.vertex_lists import read_vertices
from lowhop_dask.io.tables.vertex_tables import read_vertex_values
from lowhop_dask.io.trips import read_trips
from lowhop_dask.runtime.tasks import task
from lowhop_dask.search.engine import Engine
from lowhop_dask.storage.folder import check_target, is_saved_work

GraphOrSaved: TypeAlias = lh.Graph | lh.ShortcutIndex | lh.Emulator

_DEFAULT_EPSILON = 0.01


class NoPath(Exception):
    """The input was fine, but there is no answer."""


def info(arguments: Namespace) -> None:
    """Print what was read, so that a wrong guess of the columns shows."""
    work = _open(arguments)
    lines: dict[str, object] = {"vertices": work.num_vertices}
    if isinstance(work, lh.Graph):
        graph = chunked(work)
        summary = graph.summary
        lines["arcs" if work.directed else "edges"] = work.num_edges
        lines["directed"] = "yes" if work.directed else "no"
        lines["weights"] = (
            "none"
            if graph.has_unit_weights
            else f"{summary.lightest:.15g} to {summary.heaviest:.15g}"
        )
        lines["chunks"] = work.npartitions
    else:
        lines["saved"] = repr(work).strip("<>")
    lines["labels"] = ", ".join(map(repr, labels_of(work).first(5))) + ", ..." * (
        work.num_vertices > 5
    )
    print("\n".join(f"{name}: {value}" for name, value in lines.items()))


def path(arguments: Namespace) -> None:
    """One row for each vertex of the path."""
    check_output(arguments.output, arguments.graph)
    epsilon, work = _epsilon(arguments), _open(arguments)
    s, t = _vertex(work, arguments.source), _vertex(work, arguments.target)
    if isinstance(work, lh.Graph):
        found = lh.shortest_path(work, s, t, epsilon, arguments.solver)
    else:
        found = _saved_engine(work, arguments).path(s, t)
    if not len(found.vertices):
        raise NoPath(f"there is no path from {arguments.source} to {arguments.target}")
    vertices = labels_of(work).at(found.vertices)
    write_table(arguments.output, step=np.arange(len(vertices)), vertex=vertices)
    _report(f"length {found.length:.15g}, solver {found.solver}")


def distances(arguments: Namespace) -> None:
    """One row for each vertex; `inf` where there is no route within the cutoff."""
    folder = _checked_folder(arguments, arguments.graph)
    epsilon, cutoff, work = _epsilon(arguments), check_cutoff(arguments.cutoff), _open(arguments)
    sources, reverse = _vertices(work, arguments.sources), arguments.reverse
    if isinstance(work, lh.Graph):
        engine = engine_within(chunked(work), epsilon, arguments.solver, cutoff, reverse)
    else:
        engine = _saved_engine(work, arguments, cutoff)
        engine = engine.reversed() if reverse else engine
    if folder:
        blocks, bounds = engine.vector(sources, cutoff)
        labels = [labels_of(work).between(*own) for own in pairwise(bounds.tolist())]
        parts = [task(_distance_rows, *own) for own in zip(labels, blocks, strict=True)]
        reached = write_folder(folder, parts)
    else:
        found = np.asarray(engine.distances_within(sources, cutoff))
        write_table(arguments.output, **_distance_rows(work.labels, found))
        reached = int(np.isfinite(found).sum())
    _report(f"{reached:,} of {work.num_vertices:,} vertices reached, solver {engine.solver}")


def table(arguments: Namespace) -> None:
    """One row for each pair that is reached."""
    files = [name for name in (arguments.origins_file, arguments.destinations_file) if name]
    folder = _checked_folder(arguments, arguments.graph, *files)
    typed = arguments.origins, arguments.destinations
    if len(files) > typed.count(None):
        raise lh.InputError("give the origins and the destinations once each: as a file, or typed")
    origins, destinations = (labels or (files.pop(0) if files else None) for labels in typed)
    if origins is None:
        raise lh.InputError("give a file of origins, or --origins")
    epsilon, cutoff, work = _epsilon(arguments), check_cutoff(arguments.cutoff), _open(arguments)
    if isinstance(work, lh.Emulator):
        raise lh.InputError(f"{arguments.graph} holds an Emulator; a table needs a graph or index")
    found = Table(
        chunked(work) if isinstance(work, lh.Graph) else _saved_engine(work, arguments, cutoff),
        _vertices(work, origins, arguments.encoding),
        None
        if destinations is None
        else _vertices(work, destinations, arguments.encoding, "destination"),
        epsilon,
        cutoff,
        lazy=folder is not None,
        along=_along(work, arguments),
    )
    if folder:
        reached = write_folder(folder, found.lazy_columns(labels_of(work)))
    else:
        write_table(arguments.output, **(columns := found.columns(labels_of(work))))
        reached = len(columns["distance"])
    _report(f"{reached:,} pairs reached, solver {found.solver}")


def centrality(arguments: Namespace) -> None:
    """One row for each vertex, or for each edge."""
    check_output(arguments.output, arguments.graph)
    name, epsilon = arguments.measure.replace("-", "_"), _epsilon(arguments)
    is_betweenness = name.endswith("betweenness")
    bound = {} if arguments.cutoff is None else {"cutoff": arguments.cutoff}
    if bound and name == "eccentricity":
        raise lh.InputError("--cutoff does not apply to eccentricity")
    graph = _open_graph(arguments)
    sources = arguments.sources and _vertices(graph, arguments.sources, arguments.encoding)
    measure = getattr(lh, "harmonic_centrality" if name == "harmonic" else name)
    with _logged_solvers() as solvers:
        values = measure(graph, sources, *(() if is_betweenness else (epsilon,)), **bound)
    if name == "edge_betweenness":
        u, v, _ = graph.edges()
        rows = {"source": graph.labels[u], "target": graph.labels[v]}
    else:
        is_for_all = is_betweenness or sources is None
        rows = {"vertex": graph.labels if is_for_all else labels_of(graph).at(sources)}
    write_table(arguments.output, **rows, **{name: values})
    _report(f"{len(values):,} values, solver {' and '.join(dict.fromkeys(solvers))}")


def loads(arguments: Namespace) -> None:
    """One row for each direction of an edge that carries trips."""
    check_output(arguments.output, arguments.graph, arguments.trips)
    graph = _open_graph(arguments)
    reading = arguments.amount, arguments.encoding, _hints(arguments)
    origins, destinations, amounts = read_trips(arguments.trips, labels_of(graph), *reading)
    found = lh.edge_loads(graph, origins, destinations, amounts)
    found.matrix.eliminate_zeros()
    used = found.matrix.tocoo()
    source, target = (labels_of(graph).at(ends) for ends in used.coords)
    write_table(arguments.output, source=source, target=target, load=used.data)
    _report(f"{amounts.sum():.15g} trips, {found.unrouted:.15g} unrouted, solver {found.solver}")


def accessibility(arguments: Namespace) -> None:
    """One row for each vertex."""
    check_output(arguments.output, arguments.graph, arguments.amounts)
    graph, options = _open_graph(arguments), {"beta": arguments.beta, "reverse": arguments.reverse}
    reading = arguments.encoding, _hints(arguments), "amount"
    amounts = read_vertex_values(arguments.amounts, labels_of(graph), *reading)
    with _logged_solvers() as solvers:
        values = lh.accessibility(graph, amounts, arguments.cutoff, **options)
    write_table(arguments.output, vertex=graph.labels, accessibility=values)
    _report(f"{len(values):,} values, solver {' and '.join(dict.fromkeys(solvers))}")


def index(arguments: Namespace) -> None:
    """Build and save."""
    check_output(arguments.folder, arguments.graph, is_table=False)
    check_target(arguments.folder, "index")
    built = lh.build_index(_open_graph(arguments), _epsilon(arguments))
    built.save(arguments.folder)
    _report(f"saved {repr(built).strip('<>')}")


def flow(arguments: Namespace) -> None:
    """One row for each edge that carries flow, in its direction."""
    check_output(arguments.output, arguments.graph, arguments.demand)
    epsilon, graph = _epsilon(arguments), _open_graph(arguments)
    demand = read_vertex_values(
        arguments.demand, labels_of(graph), arguments.encoding, _hints(arguments)
    )
    if arguments.capacity is None:
        found = lh.transship(graph, demand, epsilon, arguments.solver)
        u, v = chunked(graph).ends_of(used := np.flatnonzero(found.values))
    else:
        if arguments.solver != "multilevel" or is_saved_work(arguments.graph):
            raise lh.InputError("--capacity needs the graph's own file, and no --solver")
        (labels, u, v, row), capacity, weights = open_source(
            arguments.graph, arguments.capacity, _reading(arguments)
        )
        cost = weights()[row]
        if arguments.weight is ... and np.array_equal(cost, capacity[row]):
            raise lh.InputError(
                "the capacities would be the costs too; set --weight, perhaps to none"
            )
        u, v, row = (column[cost < np.inf] for column in (u, v, row))
        found = labelled_flow(u, v, cost[cost < np.inf], demand, capacity[row], labels)
        u, v = u[used := np.flatnonzero(found.values)], v[used]
    source, target = labels_of(graph).at(np.where(found.values[used] > 0, [u, v], [v, u]))
    write_table(arguments.output, source=source, target=target, flow=np.abs(found.values[used]))
    _report(f"cost {found.cost:.15g}, lower bound {found.lower_bound:.15g}, solver {found.solver}")


def compile(_: Namespace) -> None:
    """Say what is being compiled, since all of it takes a minute or two."""
    with dask.config.set({"lowhop.progress": False}):
        for name, job in rehearsal.JOBS.items():
            _report(f"compiling {name}")
            job()


def _checked_folder(arguments: Namespace, *inputs: str) -> str | None:
    """Check the output. Returns it if it is a folder of Parquet files for the workers to write."""
    output = arguments.output
    is_folder = bool(arguments.scheduler and output) and (
        is_parquet(output) or output.endswith(("/", os.sep)) or os.path.isdir(output)
    )
    check_output(output, *inputs, is_table=not is_folder)
    return check_folder(output) if is_folder else None


def _along(work: GraphOrSaved, arguments: Namespace) -> dict[str, Reals]:
    """The further columns of a table. One that is called `distance` becomes `distance_sum`."""
    if not arguments.along:
        return {}
    if not isinstance(work, lh.Graph) or is_saved_work(arguments.graph):
        raise lh.InputError("--along reads the graph's own file, since saved work has only weights")
    columns = {
        f"{name}_sum" if name == "distance" else str(name): work.edge_values(arguments.graph, name)
        for name in arguments.along
    }
    return checked_columns(chunked(work), columns)


def _hints(arguments: Namespace) -> Hints:
    """Those that hold for any table beside the graph."""
    return Hints(decimal=arguments.decimal, comments=arguments.comments)


def _distance_rows(labels: LabelArray, distance: Lengths) -> dict[str, Array]:
    return {"vertex": labels, "distance": distance}


def _reading(arguments: Namespace) -> dict[str, Any]:
    options = {name: getattr(arguments, name) for name in (*READING, "npartitions")}
    return options | {"header": arguments.header and arguments.header == "yes"}


def _open(arguments: Namespace) -> GraphOrSaved:
    options = _reading(arguments)
    if not is_saved_work(arguments.graph):
        return lh.read_graph(arguments.graph, **options)
    if given := [
        name for name, value in options.items() if value is not (... if name == "weight" else None)
    ]:
        raise lh.InputError(f"--{given[0]} does not apply to saved work")
    return lh.load(arguments.graph)


def _open_graph(arguments: Namespace) -> lh.Graph:
    work = _open(arguments)
    if not isinstance(work, lh.Graph):
        raise lh.InputError(
            f"{arguments.graph} holds a {type(work).__name__}; this command needs a graph"
        )
    return work


def _saved_engine(
    work: lh.ShortcutIndex | lh.Emulator, arguments: Namespace, cutoff: float = np.inf
) -> Engine:
    """Refuse to pass off a saved solver as another, or as more exact than it is."""
    if cutoff < np.inf and (isinstance(work, lh.Emulator) or work.epsilon > 0):
        raise lh.InputError(
            f"--cutoff is exact, but {arguments.graph} may overestimate a distance and so lose one "
            "within the cutoff; use the graph, or an index built with --epsilon 0"
        )
    if isinstance(work, lh.Emulator):
        if arguments.solver != work.solver:
            raise lh.InputError(
                "an emulator does not promise 1+epsilon; accept that with --solver emulator"
            )
        return EmulatorWalks(low_hop_of(work))
    if arguments.solver not in ("auto", work.solver):
        raise lh.InputError(f"a saved index cannot run --solver {arguments.solver}")
    if arguments.epsilon is not None and arguments.epsilon < work.epsilon:
        raise lh.InputError(
            f"the index was built for --epsilon {work.epsilon}, not {arguments.epsilon}"
        )
    return index_engine(work)


def _epsilon(arguments: Namespace) -> float:
    return check_epsilon(_DEFAULT_EPSILON if arguments.epsilon is None else arguments.epsilon)


def _vertex(work: GraphOrSaved, text: str) -> int:
    vertex = labels_of(work).find_text(text)
    return int(work.ids([text])[0]) if vertex is None else vertex


def _vertices(
    work: GraphOrSaved, given: list[str] | str, encoding: str | None = None, role: str = "origin"
) -> Vertices:
    """Of typed labels, or of those in a file."""
    if isinstance(given, str):
        if not os.path.exists(given) and labels_of(work).find_text(given) is not None:
            raise lh.InputError(
                f"{given}: no such file; type labels after --origins or --destinations"
            )
        return read_vertices(given, labels_of(work), encoding, role)
    return np.array([_vertex(work, label) for label in given], Vertex)


@contextmanager
def _logged_solvers() -> Iterator[list[str]]:
    """A measure is a plain array, so only the logger names its solver."""
    logger, handler = logging.getLogger("lowhop"), BufferingHandler(sys.maxsize)
    level, solvers = logger.level, list[str]()
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG)
    try:
        yield solvers
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
    solvers += [record.solver for record in handler.buffer if hasattr(record, "solver")]


def _report(line: str) -> None:
    print(line, file=sys.stderr)
