"""Operations on a whole row of lanes, as single LLVM vector instructions.

A row is one cache line: 16 lanes of int32 or 8 of float64. Unlike `runtime.packs`, these keep the
lanes' own type. A row that has been read is a value, which stays in a register.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic, models, register_model

from lowhop_dask.runtime.kernels import IS_INTERPRETED
from lowhop_dask.runtime.packs import CACHE_LINE, emit_prefetch, row_pointer, splat
from lowhop_dask.search.totals import Lanes

# What an intrinsic returns: its signature, and the function that emits its code.
_Lowering: TypeAlias = tuple[Signature, Callable[..., ir.Value | None]]
Row: TypeAlias = Any


class _RowType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: types.Number) -> None:
        self.dtype = dtype
        super().__init__(f"Row[{dtype}]")


@register_model(_RowType)
class _RowModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _RowType) -> None:
        lane = manager.lookup(kind.dtype).get_data_type()
        super().__init__(manager, kind, ir.VectorType(lane, CACHE_LINE * 8 // kind.dtype.bitwidth))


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
def read_row(_: object, lanes: types.Array, row: types.Integer) -> _Lowering:
    """`lanes[row]`."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        pointer, vector = _row_pointer(context, builder, lanes, args[0], args[1])
        return builder.load(pointer, align=4, typ=vector)

    return _RowType(lanes.dtype)(lanes, types.uintp), generate


@intrinsic  # type: ignore[untyped-decorator]
def write_row(_: object, lanes: types.Array, row: types.Integer, values: _RowType) -> _Lowering:
    """`lanes[row] = values`."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> None:
        builder.store(args[2], _row_pointer(context, builder, lanes, args[0], args[1])[0], align=4)

    return types.void(lanes, types.uintp, _RowType(lanes.dtype)), generate


@intrinsic  # type: ignore[untyped-decorator]
def uniform_row(_: object, lanes: types.Array, value: types.Number) -> _Lowering:
    """A row for these lanes, with one value in all."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return splat(builder, context.get_value_type(signature.return_type), args[1])

    return _RowType(lanes.dtype)(lanes, lanes.dtype), generate


@intrinsic  # type: ignore[untyped-decorator]
def relaxed(_: object, known: _RowType, other: _RowType, weight: types.Number) -> _Lowering:
    """`min(known, other + weight)`."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        step = splat(builder, args[0].type, args[2])
        if isinstance(known.dtype, types.Integer):
            offer = builder.add(args[1], step)
            return builder.select(builder.icmp_signed("<", offer, args[0]), offer, args[0])
        offer = builder.fadd(args[1], step)
        return builder.select(builder.fcmp_ordered("<", offer, args[0]), offer, args[0])

    return known(known, known, known.dtype), generate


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

    def read_row(lanes: Lanes, row: int) -> Row:
        return lanes[row].copy()

    def write_row(lanes: Lanes, row: int, values: Row) -> None:
        lanes[row] = values

    def uniform_row(lanes: Lanes, value: float) -> Row:
        return np.full(lanes.shape[1], value, lanes.dtype)

    def relaxed(known: Row, other: Row, weight: float) -> Row:
        return np.minimum(known, other + weight)

    def prefetch_row(lanes: Lanes, row: int) -> None:
        pass
