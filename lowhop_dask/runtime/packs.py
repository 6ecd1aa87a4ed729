"""A *pack* is a value of several floats that kernels compute with as one LLVM vector.

Numba unrolls a short loop over lanes instead of vectorising it. Packs have `+`, `*` and `/`, with
each other or with a number, and stay in registers. LLVM maps them to whatever the CPU has. Without
the compiler, a pack is a NumPy array.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

from lowhop_dask.runtime.kernels import IS_INTERPRETED

Pack: TypeAlias = Any

CACHE_LINE = 64
_INDEX = ir.IntType(32)


class _PackType(types.Type):  # type: ignore[misc]
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Pack{width}")


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _PackType) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.DoubleType(), kind.width))


def aligned_rows(num_rows: int, width: int, dtype: Any = np.float64) -> NDArray[Any]:
    """An empty matrix that begins a cache line."""
    size = num_rows * width * np.dtype(dtype).itemsize
    raw = np.empty(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(num_rows, width)


def emit_prefetch(builder: ir.IRBuilder, pointer: ir.Value) -> None:
    """Start to load the cache line at a pointer, which need not be valid."""
    byte_pointer, int32 = ir.IntType(8).as_pointer(), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [byte_pointer, int32, int32, int32])
    prefetch = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
    for_reading, into_every_cache, as_data = int32(0), int32(3), int32(1)
    builder.call(
        prefetch, [builder.bitcast(pointer, byte_pointer), for_reading, into_every_cache, as_data]
    )


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: object, array: Any, position: Any) -> Any:
    """Start to load `array[position]`, which need not exist."""

    def generate(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> None:
        data = context.make_array(array)(context, builder, args[0]).data
        emit_prefetch(builder, builder.gep(data, [args[1]]))

    return types.void(array, types.uintp), generate


def splat(builder: ir.IRBuilder, vector: ir.VectorType, value: ir.Value) -> ir.Value:
    """The code for a vector of one value."""
    undefined = ir.Constant(vector, ir.Undefined)
    first = builder.insert_element(undefined, value, _INDEX(0))
    return builder.shuffle_vector(first, undefined, ir.VectorType(_INDEX, vector.count)(None))


def row_pointer(
    context: Any, builder: ir.IRBuilder, kind: Any, array: ir.Value, row: ir.Value, width: int
) -> tuple[ir.Value, ir.VectorType]:
    """The code for the address of a row of `width` entries, and the row's type."""
    vector = ir.VectorType(context.get_data_type(kind.dtype), width)
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row]), vector


def loader(width: int) -> Callable[[NDArray[Any], int], Pack]:
    """`load(array, i)`: the i-th run of `width` floats or integers."""
    if IS_INTERPRETED:
        return lambda array, row: array.reshape(-1, width)[row].astype(np.float64)

    def load(_: object, array: Any, row: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> Any:
            pointer, vector = row_pointer(context, builder, array, args[0], args[1], width)
            values = builder.load(pointer, align=4, typ=vector)
            if isinstance(array.dtype, types.Integer):
                return builder.sitofp(values, ir.VectorType(ir.DoubleType(), width))
            return values

        return _PackType(width)(array, types.uintp), generate

    return intrinsic(load)


@intrinsic  # type: ignore[untyped-decorator]
def store(_: object, array: Any, row: Any, pack: Any) -> Any:
    """`array[row] = pack`."""

    def generate(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> None:
        pointer, _ = row_pointer(context, builder, array, args[0], args[1], pack.width)
        builder.store(args[2], pointer, align=4)

    return types.void(array, types.uintp, pack), generate


@intrinsic  # type: ignore[untyped-decorator]
def total(_: object, pack: Any) -> Any:
    """The sum of the lanes, by halves, so that it is the same on every CPU."""

    def generate(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> Any:
        value, width = args[0], pack.width
        while width > 1:
            width //= 2
            masks = (ir.VectorType(_INDEX, width)([*range(i, i + width)]) for i in (0, width))
            value = builder.fadd(*(builder.shuffle_vector(value, value, mask) for mask in masks))
        return builder.extract_element(value, _INDEX(0))

    return types.float64(pack), generate


def _lanewise(kinds: Sequence[Any], emit: Callable[..., Any]) -> Any:
    """The signature and code of an operation on packs and numbers."""
    packs = [kind for kind in kinds if isinstance(kind, _PackType)]
    if not packs:
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Sequence[Any]) -> Any:
        vector = context.get_value_type(packs[0])
        return emit(builder, *(a if a.type == vector else splat(builder, vector, a) for a in args))

    return packs[0](*(kind if kind in packs else types.float64 for kind in kinds)), generate


@intrinsic  # type: ignore[untyped-decorator]
def least(_: object, a: Any, b: Any) -> Any:
    """The lesser of each lane."""
    return _lanewise([a, b], lambda code, a, b: code.select(code.fcmp_ordered("<", a, b), a, b))


@intrinsic  # type: ignore[untyped-decorator]
def if_at_most(_: object, a: Any, b: Any, value: Any) -> Any:
    """`value` in the lanes where `a <= b`, and zero in the others."""

    def emit(code: Any, a: Any, b: Any, value: Any) -> Any:
        return code.select(code.fcmp_ordered("<=", a, b), value, cgutils.get_null_value(a.type))

    return _lanewise([a, b, value], emit)


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    @intrinsic  # type: ignore[untyped-decorator]
    def apply(_: object, a: Any, b: Any) -> Any:
        return _lanewise([a, b], lambda code, a, b: getattr(code, instruction)(a, b))

    @overload(symbol)
    def on_packs(a, b):  # type: ignore[no-untyped-def]
        is_ours = isinstance(a, _PackType) or isinstance(b, _PackType)
        return (lambda a, b: apply(a, b)) if is_ours else None


_define(operator.add, "fadd")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")

if IS_INTERPRETED:  # an intrinsic has no Python form
    least, total = np.minimum, np.sum

    def prefetch(array: NDArray[Any], position: int) -> None:
        pass

    def store(array: NDArray[Any], row: int, pack: Pack) -> None:
        array[row] = pack

    def if_at_most(a: Pack, b: Pack, value: Pack) -> Pack:
        return np.where(a <= b, value, 0.0)
