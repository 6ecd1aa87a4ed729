"""State that stays beside each chunk through many short rounds.

A round of tasks costs tens of milliseconds, and a task may not change its inputs. So on a cluster
such state is a Dask actor, which answers in a few. Dask does not recover an actor whose worker
dies. Here the work starts again instead, from the handles that the state was made of.
"""

import asyncio
import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias, TypeVar

import dask.config

from lowhop_dask.runtime.schedulers import current_client
from lowhop_dask.runtime.tasks import Handle, ask, is_local, lazy_calls

Result = TypeVar("Result")
Ask: TypeAlias = Callable[..., list[Any]]  # like `tasks.ask`, with a resident first in each call

_WATCH_SECONDS = 0.5
_logger = logging.getLogger("lowhop")


def with_residents(
    make: Callable[..., Any],
    inputs: Sequence[tuple[Handle, ...]],
    work: Callable[[list[Any], Ask], Result],
) -> Result:
    """`work(residents, ask)`, with the resident `make(*own)` for each chunk's inputs.

    Calls may change a resident, but not its inputs. `work` may run more than once.
    """
    if all(map(is_local, inputs)) or (client := current_client()) is None:
        return work(ask(make, inputs), ask)
    losses = 0
    while True:
        futures = client.compute(
            lazy_calls(_Host, [(make, *own) for own in inputs]), optimize_graph=False, actors=True
        )
        try:
            with client.as_current():  # an actor takes the current client for its own
                return work(client.gather(futures), partial(client.sync, _ask_actors, futures))
        except _WorkerLost as lost:
            losses += 1
            if losses > dask.config.get("distributed.scheduler.allowed-failures"):
                raise
            _logger.warning("%s; starting them again", lost)
        finally:
            client.cancel(futures)  # the cycles that calls leave would keep the actors alive


class _WorkerLost(ConnectionError):
    def __str__(self) -> str:
        return "a worker was lost, with its part of the rounds in progress"


class _Host:
    """The actor that holds one resident."""

    def __init__(self, make: Callable[..., Any], *inputs: Any) -> None:
        self._resident = make(*inputs)

    async def call(self, function: Callable[..., Any], args: list[Any]) -> Any:
        """On the worker's own threads, since all its actors would share a single one."""
        from distributed import get_worker

        loop, threads = asyncio.get_running_loop(), get_worker().executor
        return await loop.run_in_executor(threads, function, self._resident, *args)


async def _ask_actors(
    futures: list[Any], function: Callable[..., Any], calls: Sequence[tuple[Any, ...]], *common: Any
) -> list[Any]:
    """A call to a dead worker may never end, but the scheduler fails its actor's future."""

    def check() -> None:
        if any(future.status != "finished" for future in futures):
            raise _WorkerLost

    check()
    arguments = [[*own, *common] for _, *own in calls]
    answers = [
        asyncio.ensure_future(actor.call(function, args))
        for (actor, *_), args in zip(calls, arguments, strict=True)
    ]
    every = asyncio.gather(*answers)
    try:
        while not (await asyncio.wait([every], timeout=_WATCH_SECONDS))[0]:
            check()
        return every.result()
    except OSError as error:  # residents read no files, so it is the connection's
        raise _WorkerLost from error
    finally:
        for answer, args in zip(answers, arguments, strict=True):
            answer.cancel()
            args.clear()  # each call leaves a reference cycle around its arguments
