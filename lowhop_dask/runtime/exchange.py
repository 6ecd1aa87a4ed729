"""The all-to-all exchange, in a number of tasks that is linear in the chunks.

Each sender cuts its data into one *parcel* for each receiver, and each receiver joins those that
are addressed to it. In this process that is a transposed list. On a cluster the parcels are the
cells of a Dask matrix of objects, which Dask's peer-to-peer shuffle turns from rows into columns.
That shuffle starts again by itself if a worker dies.
"""

import logging
import re
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from dask.delayed import Delayed
from dask.sizeof import sizeof
from dask.task_spec import Task, TaskRef

from lowhop_dask.runtime.schedulers import current_client, graph_of
from lowhop_dask.runtime.tasks import (
    Handle,
    ask,
    is_local,
    lazy_calls,
    new_key,
    persist,
    pick,
    spread,
    task,
)

# Parcels for each sender and receiver, up to which a task for each beats a shuffle; by judgement.
_PICKS_PER_CHUNK = 4


def exchange(
    split: Callable[..., Sequence[Any]],
    senders: Sequence[Handle],
    join: Callable[..., Any],
    receivers: Sequence[Handle],
    *,
    routes: Sequence[Sequence[int]] | None = None,
    lazy: bool = False,
) -> list[Handle]:
    """`join(parcels, receiver)` for each receiver, of its item of every `split(sender)`.

    The parcels come in the senders' order, and the results stay where they were made. As in `ask`,
    a plain tuple of handles is spread out, so a receiver with no data of its own is `()`. `routes`
    may list for each receiver the senders whose parcels are not empty.
    """
    senders, receivers = spread(senders), spread(receivers)
    if current_client() is None or all(map(is_local, [*senders, *receivers])):
        columns = map(list, zip(*ask(split, senders), strict=True))
        return ask(join, [(column, *own) for column, own in zip(columns, receivers, strict=True)])
    rows, inboxes = lazy_calls(split, senders), list[Handle]()
    routes = routes or [range(len(senders))] * len(receivers)
    if sum(map(len, routes)) <= _PICKS_PER_CHUNK * (len(senders) + len(receivers)):
        inboxes += [[pick(rows[i], number) for i in own] for number, own in enumerate(routes)]
    else:
        inboxes += _shuffled(rows, len(receivers))
    joined = [task(join, inbox, *own) for inbox, own in zip(inboxes, receivers, strict=True)]
    return joined if lazy else persist(joined)


class _Parcels(np.ndarray):
    """An array of objects that tells Dask their size, so that it can place and spill them."""


sizeof.register(_Parcels, lambda parcels: sum(map(sizeof, parcels.flat)))


class _Quiet(logging.Filter):
    """A scheduler warns when a shuffle starts and when it ends, and a build has dozens.

    For a scheduler in this process, drop those two records if the shuffle is one of ours.
    """

    def __init__(self) -> None:
        self.shuffles: deque[str] = deque(maxlen=1000)  # the keys of the latest ones' barriers
        logging.getLogger("distributed.shuffle._scheduler_plugin").addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        routine = re.match(r"Shuffle (\w+) (initialized|deactivated)", record.getMessage())
        return routine is None or f"shuffle-barrier-{routine[1]}" not in self.shuffles


_QUIET = _Quiet()


def _shuffled(rows: list[Delayed], num_receivers: int) -> list[Delayed]:
    import dask.array  # it takes a tenth of a second, and only a cluster needs it

    name, inbox = new_key("parcels"), new_key("inbox")
    cells = {
        (name, number, 0): Task((name, number, 0), _as_row, TaskRef(row.key))
        for number, row in enumerate(rows)
    }
    chunks = (1,) * len(rows), (num_receivers,)
    matrix = dask.array.Array(graph_of(rows, name, cells), name, chunks, meta=np.empty((0, 0), "O"))
    matrix = matrix.rechunk((len(rows), 1), method="p2p")
    _QUIET.shuffles.extend(key for key in matrix.dask.layers[matrix.name] if isinstance(key, str))
    lists = {
        (inbox, number): Task((inbox, number), _as_list, TaskRef((matrix.name, 0, number)))
        for number in range(num_receivers)
    }
    graph = graph_of([matrix], inbox, lists).to_dict()  # one layer, which all receivers share
    return [Delayed(key, graph, layer=inbox) for key in lists]


def _as_row(parcels: Sequence[Any]) -> _Parcels:
    return np.fromiter(parcels, object, len(parcels))[None].view(_Parcels)


def _as_list(column: np.ndarray) -> list[Any]:
    return column[:, 0].tolist()
