"""Operations on a whole row of lanes, as single LLVM vector instructions.

A row is one cache line: 16 lanes of int32 or 8 of float64. Unlike `runtime.packs`, these keep the
lanes' own type.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic

from lowhop_dask.runtime.kernels import IS_INTERPRETED
from lowhop_dask.runtime.packs import CACHE_LINE, emit_prefetch, row_pointer, splat
from lowhop_dask.search.totals import Lanes

# What an intrinsic returns: its signature, and the function that emits its code.
_Lowering: TypeAlias = tuple[Signature, Callable[..., None]]


def _row_pointer(
    context: BaseContext,
    builder: ir.IRBuilder,
    array_type: types.Array,
    array: ir.Value,
    row: ir.Value,
) -> tuple[ir.Value, ir.VectorType]:
    return row_pointer(
        context, builder, array_type, array, row, CACHE_LINE * 8 // array_type.dtype.bitwidth
    )


@intrinsic  # type: ignore[untyped-decorator]
def relax_row(
    _: object, lanes: types.Array, row: types.Integer, other: types.Integer, weight: types.Number
) -> _Lowering:
    """`lanes[row] = min(lanes[row], lanes[other] + weight)`."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> None:
        target, vector = _row_pointer(context, builder, lanes, args[0], args[1])
        source, _ = _row_pointer(context, builder, lanes, args[0], args[2])
        known, offer = (builder.load(pointer, align=4, typ=vector) for pointer in (target, source))
        if isinstance(lanes.dtype, types.Integer):
            offer = builder.add(offer, splat(builder, vector, args[3]))
            is_better = builder.icmp_signed("<", offer, known)
        else:
            offer = builder.fadd(offer, splat(builder, vector, args[3]))
            is_better = builder.fcmp_ordered("<", offer, known)
        builder.store(builder.select(is_better, offer, known), target, align=4)

    return types.void(lanes, types.uintp, types.uintp, lanes.dtype), generate


@intrinsic  # type: ignore[untyped-decorator]
def fill_row(_: object, lanes: types.Array, row: types.Integer, value: types.Number) -> _Lowering:
    """`lanes[row] = value`."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> None:
        target, vector = _row_pointer(context, builder, lanes, args[0], args[1])
        builder.store(splat(builder, vector, args[2]), target, align=4)

    return types.void(lanes, types.uintp, lanes.dtype), generate


@intrinsic  # type: ignore[untyped-decorator]
def copy_row(
    _: object,
    lanes: types.Array,
    row: types.Integer,
    other_lanes: types.Array,
    other: types.Integer,
) -> _Lowering:
    """`lanes[row] = other_lanes[other]`."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> None:
        target, vector = _row_pointer(context, builder, lanes, args[0], args[1])
        source, _ = _row_pointer(context, builder, other_lanes, args[2], args[3])
        builder.store(builder.load(source, align=4, typ=vector), target, align=4)

    return types.void(lanes, types.uintp, other_lanes, types.uintp), generate


@intrinsic  # type: ignore[untyped-decorator]
def prefetch_row(_: object, lanes: types.Array, row: types.Integer) -> _Lowering:
    """Start to load a row that will soon be read."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> None:
        pointer, _ = _row_pointer(context, builder, lanes, args[0], args[1])
        emit_prefetch(builder, pointer)

    return types.void(lanes, types.uintp), generate


if IS_INTERPRETED:  # an intrinsic has no Python form

    def relax_row(lanes: Lanes, row: int, other: int, weight: float) -> None:
        np.minimum(lanes[row], lanes[other] + weight, out=lanes[row])

    def fill_row(lanes: Lanes, row: int, value: float) -> None:
        lanes[row] = value

    def copy_row(lanes: Lanes, row: int, other_lanes: Lanes, other: int) -> None:
        lanes[row] = other_lanes[other]

    def prefetch_row(lanes: Lanes, row: int) -> None:
        pass
