"""Where task graphs run: on the current `distributed.Client`, or else on Dask's threads."""

import inspect
import math
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any

import dask.local
import dask.threaded
from dask.callbacks import local_callbacks
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph
from dask.tokenize import normalize_token

from lowhop_dask.errors import InputError
from lowhop_dask.runtime.progress import progress
from lowhop_dask.runtime.threads import thread_pool

_forced_local: ContextVar[bool] = ContextVar("forced_local", default=False)


def current_client() -> Any:
    """The `Client` that task graphs run on, or None for this process."""
    if _forced_local.get() or "distributed" not in sys.modules or _is_in_task():
        return None
    from distributed import Client

    chosen = dask.config.get("scheduler", None) or "distributed"
    if isinstance(chosen, str) and chosen.lower() in ("distributed", "dask.distributed"):
        with suppress(ValueError):
            chosen = Client.current(allow_global=True)
    elif inspect.ismethod(chosen):  # `scheduler=client.get`
        chosen = chosen.__self__
    return chosen if isinstance(chosen, Client) and not chosen.asynchronous else None


@contextmanager
def in_process(condition: bool = True) -> Iterator[None]:
    """Keep task graphs in this process even if there is a `Client`."""
    token = _forced_local.set(condition or _forced_local.get())
    try:
        yield
    finally:
        _forced_local.reset(token)


def fits_a_worker(num_bytes: int) -> bool:
    """Whether this is at most half of every worker's memory limit. Dask spills soon above that."""
    client = current_client()
    workers = client.scheduler_info(n_workers=-1)["workers"].values() if client else ()
    return all(2 * num_bytes <= (worker["memory_limit"] or math.inf) for worker in workers)


def local_scheduler() -> Callable[..., Any]:
    """Dask's `get` for this process."""
    # Functions rather than names: to look up a name, Dask imports all of `distributed`.
    return dask.local.get_sync if is_serial() else partial(dask.threaded.get, pool=thread_pool())


def is_serial() -> bool:
    """Whether tasks in this process run one after another."""
    chosen = dask.config.get("scheduler", None)
    return chosen in ("sync", "synchronous", "single-threaded") or _is_in_task()


def graph_of(inputs: Sequence[Delayed], name: str, layer: dict[Any, Any]) -> HighLevelGraph:
    """`HighLevelGraph.from_collections`, which takes a third of a millisecond for each input."""
    layers: dict[str, Any] = {name: layer}
    dependencies: dict[str, set[str]] = {name: set()}
    for one in inputs:
        graph, [own] = one.__dask_graph__(), one.__dask_layers__()
        if isinstance(graph, HighLevelGraph):
            layers.update(graph.layers)
            dependencies.update(graph.dependencies)
        else:
            layers[own], dependencies[own] = graph, set()
        dependencies[name].add(own)
    return HighLevelGraph(layers, dependencies)


def compute(lazy: list[Delayed], title: str) -> list[Any]:
    """The values, in this process. With a title, the progress is shown."""
    with progress(title) as show:
        if current_client() is not None:
            futures = submit(lazy)
            with connected(futures[0].client):
                if title:
                    _await(futures, show)
                return futures[0].client.gather(futures)
        # Not `dask.compute`, whose optimiser costs a small call a millisecond or two.
        graph = graph_of(lazy, "", {}).to_dict()
        held_inputs(graph)
        with local_callbacks() as of_the_user:
            callbacks = [*of_the_user, _counter(show)]
            return list(local_scheduler()(graph, [one.key for one in lazy], callbacks=callbacks))


class _Unique(dict[Any, Any]):
    """A task graph that equals no other. Hashing its tasks would be most of a submission's time."""


normalize_token.register(_Unique, lambda _: uuid.uuid4().hex)


def submit(lazy: Sequence[Delayed], **options: Any) -> list[Any]:
    """A future for each, from one submission.

    They belong to the `Client` that holds the inputs, even if another is the current one. So what
    is derived from a graph, and kept with it, lasts as long as the graph does.
    """
    graph, current = graph_of(lazy, "", {}).to_dict(), current_client()
    inputs = held_inputs(graph)
    client = next((future.client for future in inputs if future.client is not current), current)
    with connected(client):
        for future in inputs:
            if future.client is not client:
                future.exception()  # or the scheduler might hear of it after what depends on it
        return client.get(_Unique(graph), [one.key for one in lazy], sync=False, **options)


def held_inputs(graph: Mapping[Any, Any]) -> list[Any]:
    """The futures in a task graph. It is an error if the current `Client` cannot reach them."""
    kind, client = getattr(sys.modules.get("distributed"), "Future", ()), current_client()
    futures = [value for value in graph.values() if isinstance(value, kind)]
    for holder in {future.client for future in futures}:
        if holder.status != "running" or client is None or not _share_a_cluster(holder, client):
            raise InputError(
                "the data is on a cluster whose Client is closed, or is not the current one; "
                "read or load it again"
            )
    if any(future.cancelled() for future in futures):
        raise InputError("the data was lost when its cluster was restarted; read or load it again")
    return futures


@contextmanager
def connected(client: Any) -> Iterator[None]:
    """Dask has many errors for a `Client` that goes away during a call. Raise one."""
    try:
        yield
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError):
            raise
        raise ConnectionError("the Client was closed or restarted during the call") from error


def _share_a_cluster(one: Any, other: Any) -> bool:
    return one is other or one.scheduler_info()["id"] == other.scheduler_info()["id"]


def _is_in_task() -> bool:
    """A task that waited for other tasks could hold the last free thread of the cluster."""
    get_worker = getattr(sys.modules.get("distributed"), "get_worker", None)
    try:
        return get_worker is not None and get_worker() is not None
    except ValueError:
        return False


def _counter(show: Callable[[str], None]) -> tuple[Callable[..., None] | None, ...]:
    """Callbacks for Dask's local schedulers that count the finished tasks."""

    def count(
        _key: object, _result: object, _graph: object, state: dict[str, Any], _thread: object
    ) -> None:
        done, left = (
            len(state["finished"]),
            sum(len(state[s]) for s in ("waiting", "ready", "running")),
        )
        show(f"{done:,} of {done + left:,} tasks")

    return None, None, None, count, None


def _await(futures: list[Any], show: Callable[[str], None]) -> None:
    """Polls, because a `wait` that times out keeps its callers' data in a reference cycle."""
    started = time.monotonic()
    while (done := sum(future.done() for future in futures)) < len(futures):
        waited = time.monotonic() - started
        show(f"{done:,} of {len(futures):,} results after {waited:.0f} s")
        time.sleep(min(0.001 + waited / 100, 0.5))
