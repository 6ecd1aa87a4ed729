"""The workers of the `client` fixture, and a way to lose one."""

import os
import signal

from distributed import WorkerPlugin

NUM_WORKERS = 2


def kill_a_worker_at(client, task_name, count, marker):
    """The first worker to start its `count`-th such task dies at once. Its nanny starts another."""

    class Killer(WorkerPlugin):
        name, seen = "killer", 0

        def transition(self, key, start, finish, **_):
            self.seen += finish == "executing" and str(key).startswith(task_name)
            if self.seen == count and not marker.exists():
                marker.touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)

    client.register_plugin(Killer())
