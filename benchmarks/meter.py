"""Work, span and data of the tasks behind a call, from the records of Dask's scheduler.

    with metered(client) as meter:
        index, figures = meter(lh.build_index, g)

Counts hold on any cluster. For times, use one worker of one thread on the scheduler's machine, and
load the kernels first. What a task allocates is not in these records: see `memory.py`.
"""

import socket
import time
from collections import Counter
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple
from unittest import mock

import numpy as np
from dask.sizeof import sizeof
from dask.utils import key_split
from distributed import SchedulerPlugin, WorkerPlugin

CLIENT = "client"


class Figures(NamedTuple):
    tasks: int
    work: float  # seconds in all tasks
    span: float  # seconds that unlimited workers would take, on a free network
    on_the_span: Counter  # those seconds, by the name of the task or `CLIENT`
    largest: int  # the most bytes in and out of one task
    largest_name: str
    bytes_read: int  # by all tasks, except those that only pick an item


@contextmanager
def client_traffic():
    """A list of the bytes that this process sends and receives. It must not hold the scheduler."""
    moved = []

    def counted(name):
        def call(*args):
            moved.append(size := plain(*args))
            return size

        plain = getattr(socket.socket, name)
        return mock.patch.object(socket.socket, name, call)

    with counted("send"), counted("recv_into"):
        yield moved


@contextmanager
def metered(client):
    """A function that makes a call, and returns its result and its `Figures`."""
    client.register_plugin(_Log())
    client.register_plugin(_ExactSizes())
    try:
        yield partial(_measure, client)
    finally:
        client.unregister_worker_plugin(_ExactSizes.name)
        client.unregister_scheduler_plugin(_Log.name)


def _measure(client, function, *args, **options):
    client.run_on_scheduler(_take_log)
    start = time.time()
    result = function(*args, **options)
    stop = time.time()
    log = client.run_on_scheduler(_take_log)
    runs = [entry for entry in log if isinstance(entry, Run)]
    largest = max(runs, key=lambda run: run.bytes_in + run.bytes_out)
    on_the_span = longest_chain([*log, Submission(stop, [])], start)
    return result, Figures(
        tasks=len({run.key for run in runs}),
        work=sum(run.seconds for run in runs),
        span=on_the_span.total(),
        on_the_span=on_the_span,
        largest=largest.bytes_in + largest.bytes_out,
        largest_name=key_split(largest.key),
        bytes_read=sum(run.bytes_in for run in runs if key_split(run.key) != "getitem"),
    )


class Submission(NamedTuple):
    time: float
    keys: list


class Run(NamedTuple):
    time: float  # of its end
    key: object
    seconds: float
    inputs: list
    bytes_in: int = 0
    bytes_out: int = 0


def longest_chain(log, start):
    """The seconds by name on the longest chain of tasks and of the client's pauses.

    A task follows its inputs and its submission. The log does not tell what the client waited for,
    so a submission follows all that had ended, after as long a pause as it took in the real run.
    """
    longest, submitted, ended, previous = Counter(), {}, {}, start
    for entry in log:
        if isinstance(entry, Submission):
            longest = longest + Counter({CLIENT: max(entry.time - previous, 0)})
            for key in entry.keys:
                submitted.setdefault(key, longest)
        else:
            before = [ended[key] for key in entry.inputs if key in ended]
            chain = max([submitted.get(entry.key, longest), *before], key=Counter.total)
            ended[entry.key] = chain + Counter({key_split(entry.key): entry.seconds})
            longest = max(longest, ended[entry.key], key=Counter.total)
        previous = entry.time
    return longest


class _Log(SchedulerPlugin):
    name = "meter"

    def start(self, scheduler):
        self.tasks, self.entries = scheduler.tasks, []

    def update_graph(self, scheduler, *, tasks, **_):
        self.entries.append(Submission(time.time(), list(tasks)))

    def transition(self, key, start, finish, *_, startstops=(), **__):
        if start == "processing" and finish == "memory":
            task = self.tasks[key]
            inputs = {one.key: one.get_nbytes() for one in task.dependencies}
            steps = [step for step in startstops if step["action"] == "compute"]
            seconds = sum(step["stop"] - step["start"] for step in steps)
            self.entries.append(
                Run(time.time(), key, seconds, [*inputs], sum(inputs.values()), task.get_nbytes())
            )


def _take_log(dask_scheduler):
    log = dask_scheduler.plugins[_Log.name]
    entries, log.entries = log.entries, []
    return entries


class _ExactSizes(WorkerPlugin):
    """Dask sizes a list by ten random items, and an array of objects by its pointers.

    That would hide text labels, and all that a task receives from a peer-to-peer shuffle, whose
    shards the scheduler sees only in the arrays of objects that go in and come out.
    """

    name = "exact-sizes"

    def setup(self, worker):
        self.estimates = {kind: sizeof.dispatch(kind) for kind in (list, tuple, np.ndarray)}
        sizeof.register((list, tuple), lambda items: sum(map(sizeof, items)))
        sizeof.register(np.ndarray, _array_bytes)

    def teardown(self, worker):
        for kind, estimate in self.estimates.items():
            sizeof.register(kind, estimate)


def _array_bytes(array):
    return sum(map(sizeof, array.flat)) if array.dtype == object else array.nbytes
