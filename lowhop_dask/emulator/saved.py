"""An emulator as the records of `storage.schema`, and back."""

from lowhop_dask.emulator.connects import Leaders
from lowhop_dask.emulator.levels import Level, Tower
from lowhop_dask.emulator.low_hop import LowHopEmulator
from lowhop_dask.emulator.nearest import Balls
from lowhop_dask.partition.arcs import ArcChunk, ArcChunks, Order
from lowhop_dask.runtime.tasks import converted, kept
from lowhop_dask.storage import labels
from lowhop_dask.storage.schema import Record, record


def to_arrays(emulator: LowHopEmulator) -> Record:
    """The record of an emulator. Chunks on the workers stay there."""
    levels, (position, vertex) = emulator.tower
    order = record("Order", position=position, vertex=vertex)
    return record(
        "emulator",
        tower=record("Tower", levels=[*map(_level_to_arrays, levels)], order=order),
        blocks=_arcs_to_arrays(emulator.arcs),
        penalty=emulator.penalty,
        labels=labels.to_arrays(emulator.labels),
        integral=emulator.integral,
    )


def from_arrays(saved: Record) -> LowHopEmulator:
    """The inverse of `to_arrays`."""
    levels, order = saved["tower"]["levels"], saved["tower"]["order"]
    return LowHopEmulator(
        Tower([*map(_level_from_arrays, levels)], Order(order["position"], order["vertex"])),
        _arcs_from_arrays(saved["blocks"]),
        saved["penalty"],
        labels.from_arrays(saved["labels"]),
        saved["integral"],
    )


def _level_to_arrays(level: Level) -> Record:
    leader, distance, count = level.leaders
    return record(
        "Level",
        graph=_arcs_to_arrays(level.graph),
        balls=converted(_balls_to_arrays, level.balls),
        leaders=record("Leaders", leader=leader, distance=distance, count=count),
        promoted=level.promoted,
        base=level.base,
    )


def _level_from_arrays(saved: Record) -> Level:
    leaders = saved["leaders"]
    return Level(
        _arcs_from_arrays(saved["graph"]),
        kept(converted(_balls_from_arrays, saved["balls"])),
        Leaders(leaders["leader"], leaders["distance"], leaders["count"]),
        saved["promoted"],
        saved["base"],
    )


def _arcs_to_arrays(arcs: ArcChunks) -> Record:
    return record("Blocks", parts=converted(_chunk_to_arrays, arcs.chunks), bounds=arcs.bounds)


def _arcs_from_arrays(saved: Record) -> ArcChunks:
    return ArcChunks(kept(converted(_chunk_from_arrays, saved["parts"])), saved["bounds"])


def _chunk_to_arrays(chunk: ArcChunk) -> Record:
    start, first_out, head, weight, tag = chunk
    return record("Block", start=start, first_out=first_out, head=head, weight=weight, tag=tag)


def _chunk_from_arrays(saved: Record) -> ArcChunk:
    return ArcChunk(*(saved[key] for key in ("start", "first_out", "head", "weight", "tag")))


def _balls_to_arrays(balls: Balls) -> Record:
    return record(
        "Balls",
        start=balls.start,
        size=balls.size,
        open_size=balls.open_size,
        member=balls.member,
        distance=balls.distance,
        parent=balls.parent,
    )


def _balls_from_arrays(saved: Record) -> Balls:
    keys = "start", "size", "open_size", "member", "distance", "parent"
    return Balls(*(saved[key] for key in keys))
