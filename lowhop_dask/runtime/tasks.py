"""The Dask patterns that every algorithm is wired from: map, ask and merge tree.

A *handle* is one chunk's data. It is a plain value when it sits in this process, and a
`Delayed` when it has yet to be computed or sits on a worker. Every function here takes either.

Nothing is scattered. Scattered data dies with its worker, whereas a value that enters as a task
is sent again by the scheduler, so Dask itself recovers from a lost worker.
"""

import operator
import pickle
import uuid
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Alias, DataNode, List, Task, TaskRef

from lowhop_dask.errors import InputError
from lowhop_dask.runtime.schedulers import (
    compute,
    current_client,
    graph_of,
    held_inputs,
    is_serial,
    local_scheduler,
    submit,
)

Handle: TypeAlias = Any

# Dask warns about a submission of over 10 MB, so a larger value goes in several.
_SUBMISSION_BYTES = 8_000_000
_INLINE_BYTES = 20_000  # less is not worth a task of its own; by judgement
_THREADED_BYTES = 4_000_000  # a pass over this much takes about as long as starting the threads


def is_local(handles: Sequence[Handle]) -> bool:
    """Whether all the handles are plain values in this process."""
    return not any(isinstance(handle, Delayed) for handle in handles)


def check_picklable(handles: Sequence[Handle]) -> None:
    """To fetch data while a `Client` pickles a task's arguments would deadlock it."""
    if not is_local(handles):
        raise InputError("what is held by the workers cannot be pickled; use save and load")


def share(value: Any) -> Delayed:
    """Make a value an input of tasks: sent once, and never hashed or walked by Dask."""
    sent = _as_input(value)
    if isinstance(sent, Delayed):
        return sent
    key = new_key("input")
    return Delayed(key, {key: DataNode(key, sent.value)})


def task(function: Callable[..., Any], *args: Any) -> Delayed:
    """A lazy call, named after its function. A list argument is a list of handles."""
    # `delayed` would drop the futures behind a list argument, and the cluster their data.
    dependencies: list[Delayed] = []

    def refer(value: Any) -> TaskRef | DataNode:
        value = _as_input(value)
        if not isinstance(value, Delayed):
            return value
        dependencies.append(value)
        return TaskRef(value.key)

    inputs = [List(*map(refer, arg)) if isinstance(arg, list) else refer(arg) for arg in args]
    key = new_key(function.__name__.strip("_"))
    return Delayed(key, graph_of(dependencies, key, {key: Task(key, function, *inputs)}))


def pick(handle: Handle, item: int) -> Delayed:
    """One item of a handle whose data is a tuple."""
    return task(operator.getitem, handle, item)


def map_chunks(
    function: Callable[..., Any], handles: Sequence[Handle], *common: Any
) -> list[Delayed]:
    """`function(handle, *common)` for each handle."""
    inputs = [_as_input(value) for value in common]
    return [task(function, handle, *inputs) for handle in handles]


def lazy_calls(
    function: Callable[..., Any], calls: Sequence[tuple[Handle, ...]], *common: Any
) -> list[Delayed]:
    """`function(*own, *common)` for each tuple of handles, to be submitted together."""
    inputs, room = [*map(_as_input, common)], _SUBMISSION_BYTES // 2 // sum(map(len, calls))
    return [task(function, *(_as_input(one, room) for one in own), *inputs) for own in calls]


def converted(
    function: Callable[..., Any], handles: Sequence[Handle], *common: Any
) -> list[Handle]:
    """A cheap `function` of each chunk: at once in this process, and lazily on a worker."""
    return [
        function(*own, *common) if is_local(own) else task(function, *own, *common)
        for own in spread(handles)
    ]


def kept(handles: Sequence[Handle]) -> list[Handle]:
    """`persist`, except that chunks in this process stay in it."""
    return list(handles) if is_local(handles) else persist(handles)


def ask(function: Callable[..., Any], handles: Sequence[Handle], *common: Any) -> list[Any]:
    """The results of `function(handle, *common)`, where a plain tuple of handles is spread out.

    For queries and inner loops. Handles in this process are asked directly unless they are large,
    since a task would cost more than the call.
    """
    calls = spread(handles)
    if not all(map(is_local, calls)):
        return fetch(lazy_calls(function, calls, *common))
    if len(calls) > 1 and sum(map(_array_bytes, calls[0])) >= _THREADED_BYTES:
        return side_by_side(*(partial(function, *own, *common) for own in calls))
    return [function(*own, *common) for own in calls]


def transform(
    function: Callable[..., Any], handles: Sequence[Handle], *common: Any
) -> list[Handle]:
    """Like `ask`, except that the results stay where they were made."""
    calls = spread(handles)
    if all(map(is_local, calls)):
        return ask(function, calls, *common)
    return persist(lazy_calls(function, calls, *common))


def advance(
    function: Callable[..., Any], handles: Sequence[Handle], *common: Any
) -> tuple[list[Handle], list[Any]]:
    """Like `ask`, for a function of two results: the first stays where it was made."""
    calls = spread(handles)
    if all(map(is_local, calls)):
        kept, answers = zip(*ask(function, calls, *common), strict=True)
        return list(kept), list(answers)
    pairs = lazy_calls(function, calls, *common)
    halves = persist([pick(pair, item) for item in (0, 1) for pair in pairs])
    return halves[: len(pairs)], fetch(halves[len(pairs) :])


def side_by_side(*calls: Callable[[], Any]) -> list[Any]:
    """Run calls as tasks on Dask's threads in this process, with the least overhead."""
    if is_serial():
        return [call() for call in calls]
    tasks = [Task(new_key("call"), call) for call in calls]
    graph = {one.key: one for one in tasks}
    # Without callbacks: these calls are inner loops, and a cache would keep all their results.
    return list(local_scheduler()(graph, list(graph), callbacks=()))


def merge_tree(merge: Callable[..., Any], handles: Sequence[Handle], *common: Any) -> Handle:
    """Reduce neighbouring handles with `merge(left, right, *common)`, in a fixed order."""
    inputs = [_as_input(value) for value in common]
    level = list(handles)
    while len(level) > 1:
        pairs = zip(level[0::2], level[1::2], strict=False)
        level = [task(merge, *pair, *inputs) for pair in pairs] + level[len(level) // 2 * 2 :]
    return level[0]


def array_graph(name: str, blocks: dict[tuple[int, ...], Handle]) -> tuple[HighLevelGraph, str]:
    """The task graph and the name of a Dask array with these blocks, by index."""
    name, lazy = new_key(name), [*map(share, blocks.values())]
    keys: list[Any] = [(name, *index) for index in blocks]
    layer = {key: Alias(key, block.key) for key, block in zip(keys, lazy, strict=True)}
    graph = graph_of(lazy, name, layer).to_dict()
    held_inputs(graph)  # the user computes it, and would get Dask's error
    return HighLevelGraph({name: graph}, {name: set()}), name


def fetch(handles: Sequence[Handle], title: str = "") -> list[Any]:
    """The data of the handles, in this process. With a title, show the progress."""
    lazy = [handle for handle in handles if isinstance(handle, Delayed)]
    found = iter(compute(lazy, title) if lazy else ())
    return [next(found) if isinstance(handle, Delayed) else handle for handle in handles]


def fetch_one(handle: Handle) -> Any:
    """The data of one handle, in this process."""
    return fetch([handle])[0]


def persist(handles: Sequence[Handle], title: str = "") -> list[Handle]:
    """Compute the handles and keep the data where it was made, while it is referenced."""
    if current_client() is None:
        return fetch(handles, title)
    return [*map(_handle_of, submit([*map(share, handles)]))]


def spread(handles: Sequence[Handle]) -> list[tuple[Handle, ...]]:
    """The arguments of each call: a plain tuple of handles as it is, or one handle."""
    return [handle if type(handle) is tuple else (handle,) for handle in handles]


def named(name: str, function: Callable[..., Any], *args: Any) -> Callable[..., Any]:
    """A `partial`, whose tasks go by this name on the dashboard."""
    bound = partial(function, *args)
    bound.__name__ = name  # type: ignore[attr-defined]
    return bound


def new_key(name: str) -> str:
    """A key for a task that equals no other."""
    return f"{name}-{uuid.uuid4().hex}"


def _array_bytes(value: Any) -> int:
    if isinstance(value, tuple | list):
        return sum(map(_array_bytes, value))
    return getattr(value, "nbytes", 0)


def _as_input(value: Any, room: int = 0) -> Delayed | DataNode:
    """A value travels inside its task if it is small, or an array that there is room for."""
    if isinstance(value, Delayed | DataNode):
        return value
    is_inline = current_client() is None or (type(value) is np.ndarray and value.nbytes < room)
    return DataNode(None, value) if is_inline else _sent(value)


def _sent(value: Any) -> Delayed | DataNode:
    """Send a value to the cluster, unless it is too small to be worth a task."""
    pickled, client = pickle.dumps(value, pickle.HIGHEST_PROTOCOL), current_client()
    if len(pickled) < _INLINE_BYTES:
        return DataNode(None, value)
    segments = [
        client.submit(bytes, pickled[start : start + _SUBMISSION_BYTES], key=new_key("send"))
        for start in range(_SUBMISSION_BYTES, len(pickled), _SUBMISSION_BYTES)
    ]
    first = pickled[:_SUBMISSION_BYTES]
    return _handle_of(client.submit(_unpickle, first, *segments, key=new_key("input")))


def _handle_of(future: Any) -> Delayed:
    return Delayed(future.key, {future.key: future})


def _unpickle(*segments: bytes) -> Any:
    return pickle.loads(b"".join(segments))
