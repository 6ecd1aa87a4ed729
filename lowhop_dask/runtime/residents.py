"""State that stays beside each chunk through many short rounds.

A round of tasks costs tens of milliseconds, and a task may not change its inputs. So on a cluster
such state is a Dask actor, which answers in a few. Dask does not recover an actor whose worker
dies. Here the work starts again instead, from the handles that the state was made of.

We send an actor its messages ourselves. Dask's `Actor` object does the same, but it waits for ever
if one cannot be sent, and keeps every call's arguments in a reference cycle.
"""

import asyncio
import logging
import pickle
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

import dask.config

from lowhop_dask.runtime.schedulers import connected, current_client, submit
from lowhop_dask.runtime.tasks import Handle, ask, is_local, lazy_calls

Result = TypeVar("Result")
Ask: TypeAlias = Callable[..., list[Any]]  # like `tasks.ask`, with a resident first in each call

_WATCH_SECONDS = 0.1  # between checks for a lost worker; by judgement
_logger = logging.getLogger("lowhop")


def with_residents(
    make: Callable[..., Any],
    inputs: Sequence[tuple[Handle, ...]],
    work: Callable[[list[Any], Ask], Result],
) -> Result:
    """`work(residents, ask)`, with the resident `make(*own)` for each chunk's inputs.

    Calls may change a resident, but not its inputs. `work` may run more than once.
    """
    if all(map(is_local, inputs)) or current_client() is None:
        return work(ask(make, inputs), ask)
    losses, most = 0, dask.config.get("distributed.scheduler.allowed-failures")
    while True:
        hosts = lazy_calls(_Host, [(make, *own) for own in inputs])
        futures = submit(hosts, actors=True)
        try:
            with connected(client := futures[0].client):
                actors = _located(client, futures)
                for address, key in {actor.address: actor.future.key for actor in actors}.items():
                    busy = partial(_look_busy, key)  # as an argument, the key would be the actor
                    futures.append(client.submit(busy, workers=address, pure=False))
                return work(actors, partial(client.sync, _ask_actors))
        except _WorkerLost as lost:
            losses += 1
            if losses > most:
                raise ConnectionError(str(lost)) from None
            _logger.warning("%s; starting them again", lost)
        finally:
            for future in futures:
                future.release()


class _WorkerLost(ConnectionError):
    def __str__(self) -> str:
        return "a worker is out of reach, with its part of the rounds in progress"


class _Host:
    """The actor that holds one resident."""

    def __init__(self, make: Callable[..., Any], *inputs: Any) -> None:
        self._resident = make(*inputs)

    async def call(self, function: bytes, *args: Any) -> Any:
        """On the worker's own threads, since all its actors would share a single one."""
        from distributed import get_worker

        loop, threads = asyncio.get_running_loop(), get_worker().executor
        return await loop.run_in_executor(threads, pickle.loads(function), self._resident, *args)


class _Actor(NamedTuple):
    future: Any
    address: str


def _located(client: Any, futures: list[Any]) -> list[_Actor]:
    for future in futures:
        if (error := future.exception()) and "Actor was lost" not in str(error):
            raise error
    holders = client.who_has(futures)
    if not all(holders.get(future.key) for future in futures):
        raise _WorkerLost
    return [_Actor(future, holders[future.key][0]) for future in futures]


def _look_busy(key: str) -> None:
    """Run as long as an actor lives. An adaptive cluster would close a worker without a task."""
    from distributed import Status, get_worker, secede

    secede()
    worker = get_worker()
    while key in worker.state.actors and worker.status in (Status.running, Status.paused):
        time.sleep(_WATCH_SECONDS)


async def _ask_actors(
    function: Callable[..., Any], calls: Sequence[tuple[Any, ...]], *common: Any
) -> list[Any]:
    """A call to a dead worker may take long to fail, but the scheduler fails its actor's future."""
    pickled = pickle.dumps(function)
    sent = [asyncio.create_task(_send(actor, pickled, *own, *common)) for actor, *own in calls]
    try:
        while (await asyncio.wait(sent, timeout=_WATCH_SECONDS))[1]:
            if any(actor.future.status != "finished" for actor, *_ in calls):
                raise _WorkerLost
    finally:
        for one in sent:
            one.cancel()
        replies = await asyncio.gather(*sent, return_exceptions=True)
    for reply in replies:
        if isinstance(reply, OSError):
            raise _WorkerLost from reply
        if isinstance(reply, BaseException):
            raise reply
        if reply["status"] != "OK":
            raise reply["exception"]
    return [one.result()["result"] for one in sent]


async def _send(actor: _Actor, *args: Any) -> dict[str, Any]:
    from distributed.protocol.serialize import to_serialize

    client = actor.future.client
    message = {"actor": actor.future.key, "function": "call", "args": [*map(to_serialize, args)]}
    if client.direct_to_workers:
        return await client.rpc(actor.address).actor_execute(**message)
    return await client.scheduler.proxy(
        worker=actor.address, msg={"op": "actor_execute", **message}
    )
