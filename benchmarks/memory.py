"""The memory that tasks and workers really take, on workers of one thread."""

import tracemalloc
from contextlib import contextmanager

from dask.utils import key_split
from distributed import WorkerPlugin

from benchmarks.harness import peak_memory


@contextmanager
def watched(client, watcher):
    """A list that holds the `peak` of each worker's watcher once the block has ended."""
    peaks = []
    client.register_plugin(watcher, name="watcher")
    try:
        yield peaks
        peaks += client.run(lambda dask_worker: dask_worker.plugins["watcher"].peak).values()
    finally:
        client.unregister_worker_plugin("watcher")


def traced(function, *args, **options):
    """The result, and the most bytes that this process had allocated for it at one time."""
    tracemalloc.start()
    try:
        return function(*args, **options), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


class TaskPeak(WorkerPlugin):
    """The most bytes of one task's inputs and allocations, and its name. Tracing is slow."""

    def setup(self, worker):
        self.tasks, self.peak, self.inputs = worker.state.tasks, (0, ""), 0

    def transition(self, key, start, finish, **_):
        if finish == "executing":
            self.inputs = sum(one.get_nbytes() for one in self.tasks[key].dependencies)
            tracemalloc.start()
        elif start == "executing":
            allocated = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            self.peak = max(self.peak, (self.inputs + allocated, key_split(key)))


class WorkerPeak(WorkerPlugin):
    """The most resident bytes, and the most above the results that the worker held in memory."""

    def setup(self, worker):
        self.worker, self.peak = worker, (0, 0)
        self._start_again()

    def transition(self, key, start, finish, **_):
        if "memory" in (start, finish):
            resident, (most, most_above) = peak_memory(), self.peak
            self.peak = max(most, resident), max(most_above, resident - self.stored)
            self._start_again()

    def _start_again(self):
        in_memory = getattr(self.worker.data, "fast", None)  # only a worker with a limit spills
        self.stored = self.worker.state.nbytes if in_memory is None else in_memory.total_weight
        peak_memory(reset=True)
