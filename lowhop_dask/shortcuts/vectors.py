"""Operations on a whole row of lanes, as single LLVM vector instructions.

Numba unrolls a short loop over lanes instead of vectorising it, so these spell the vector out. A
row is one cache line: 16 lanes of int32 or 8 of float64. LLVM maps it to whatever the CPU has.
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
from lowhop_dask.search.totals import Lanes

ROW_BYTES = 64

# What an intrinsic returns: its signature, and the function that emits its code.
_Lowering: TypeAlias = tuple[Signature, Callable[..., None]]


def _row_pointer(
    context: BaseContext,
    builder: ir.IRBuilder,
    array_type: types.Array,
    array: ir.Value,
    row: ir.Value,
) -> tuple[ir.Value, ir.VectorType]:
    element = context.get_data_type(array_type.dtype)
    vector = ir.VectorType(element, ROW_BYTES * 8 // array_type.dtype.bitwidth)
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row]), vector


def _splat(builder: ir.IRBuilder, vector: ir.VectorType, value: ir.Value) -> ir.Value:
    undefined, int32 = ir.Constant(vector, ir.Undefined), ir.IntType(32)
    first = builder.insert_element(undefined, value, int32(0))
    return builder.shuffle_vector(first, undefined, ir.VectorType(int32, vector.count)(None))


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
            offer = builder.add(offer, _splat(builder, vector, args[3]))
            is_better = builder.icmp_signed("<", offer, known)
        else:
            offer = builder.fadd(offer, _splat(builder, vector, args[3]))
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
        builder.store(_splat(builder, vector, args[2]), target, align=4)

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
        byte_pointer, int32 = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, int32, int32, int32])
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        for_reading, into_every_cache, as_data = int32(0), int32(3), int32(1)
        builder.call(
            prefetch,
            [builder.bitcast(pointer, byte_pointer), for_reading, into_every_cache, as_data],
        )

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
