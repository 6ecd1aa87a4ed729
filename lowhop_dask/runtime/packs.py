"""A *pack* is a value of several numbers that kernels compute with as one LLVM vector.

Numba unrolls a short loop over lanes instead of vectorising it. Packs have `+`, and those of floats
`*` and `/`, with each other or with a number. They stay in registers, and LLVM maps them to
whatever the CPU has. Without the compiler, a pack is a NumPy array.

A *line* is a row of a matrix whose rows are one cache line each: 16 int32 or 8 float64.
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

CACHE_LINE = 64  # bytes, on x86 and most ARM processors
_INDEX = ir.IntType(32)


class _PackType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: types.Number, width: int | None = None) -> None:
        self.dtype, self.width = dtype, width or CACHE_LINE * 8 // dtype.bitwidth
        super().__init__(f"Pack[{dtype} x {self.width}]")


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _PackType) -> None:
        lane = manager.lookup(kind.dtype).get_data_type()
        super().__init__(manager, kind, ir.VectorType(lane, kind.width))


def aligned_rows(num_rows: int, width: int, dtype: Any = np.float64) -> NDArray[Any]:
    """An empty matrix that begins a cache line."""
    size = num_rows * width * np.dtype(dtype).itemsize
    raw = np.empty(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(num_rows, width)


def _address(context: Any, builder: Any, array: Any, args: Sequence[Any], pack: Any) -> Any:
    """The code for the address of pack number `args[1]` in the array `args[0]`."""
    data = context.make_array(array)(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, context.get_value_type(pack).as_pointer()), [args[1]])


def _splat(builder: ir.IRBuilder, vector: ir.VectorType, value: ir.Value) -> ir.Value:
    """The code for a vector of one value."""
    undefined = ir.Constant(vector, ir.Undefined)
    first = builder.insert_element(undefined, value, _INDEX(0))
    return builder.shuffle_vector(first, undefined, ir.VectorType(_INDEX, vector.count)(None))


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: object, array: Any, position: Any) -> Any:
    """Start to load `array[position]`, an entry or a line, which need not exist."""
    item = array.dtype if array.ndim == 1 else _PackType(array.dtype)

    def generate(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> None:
        byte_pointer = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, _INDEX, _INDEX, _INDEX])
        load = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        pointer = builder.bitcast(_address(context, builder, array, args, item), byte_pointer)
        for_reading, into_every_cache, as_data = _INDEX(0), _INDEX(3), _INDEX(1)
        builder.call(load, [pointer, for_reading, into_every_cache, as_data])

    return types.void(array, types.uintp), generate


def loader(width: int | None = None) -> Callable[[NDArray[Any], int], Pack]:
    """`load(array, i)`: the i-th run of `width` entries as floats, or the i-th line as it is."""
    if IS_INTERPRETED:
        return lambda array, i: array.reshape(-1, width)[i] * 1.0 if width else array[i].copy()

    def load(_: object, array: Any, position: Any) -> Any:
        stored = _PackType(array.dtype, width)
        loaded = _PackType(types.float64, width) if width else stored

        def generate(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> Any:
            pointer = _address(context, builder, array, args, stored)
            pack = builder.load(pointer, align=4, typ=context.get_value_type(stored))
            if loaded == stored:
                return pack
            return builder.sitofp(pack, context.get_value_type(loaded))

        return loaded(array, types.uintp), generate

    return intrinsic(load)


@intrinsic  # type: ignore[untyped-decorator]
def store(_: object, array: Any, row: Any, pack: Any) -> Any:
    """`array[row] = pack`."""

    def generate(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> None:
        builder.store(args[2], _address(context, builder, array, args, pack), align=4)

    return types.void(array, types.uintp, _PackType(array.dtype, pack.width)), generate


@intrinsic  # type: ignore[untyped-decorator]
def line_of(_: object, array: Any, value: Any) -> Any:
    """A line for this array, with one value in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Sequence[Any]) -> Any:
        return _splat(builder, context.get_value_type(signature.return_type), args[1])

    return _PackType(array.dtype)(array, array.dtype), generate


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


def _is_integer(vector: ir.Value) -> bool:
    return isinstance(vector.type.element, ir.IntType)


def _lanewise(kinds: Sequence[Any], emit: Callable[..., Any]) -> Any:
    """The signature and code of an operation on packs and numbers."""
    packs = [kind for kind in kinds if isinstance(kind, _PackType)]
    if not packs:
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Sequence[Any]) -> Any:
        vector = context.get_value_type(packs[0])
        return emit(builder, *(a if a.type == vector else _splat(builder, vector, a) for a in args))

    return packs[0](*(kind if kind in packs else packs[0].dtype for kind in kinds)), generate


@intrinsic  # type: ignore[untyped-decorator]
def least(_: object, a: Any, b: Any) -> Any:
    """The lesser of each lane."""

    def emit(code: Any, a: Any, b: Any) -> Any:
        compare = code.icmp_signed if _is_integer(a) else code.fcmp_ordered
        return code.select(compare("<", a, b), a, b)

    return _lanewise([a, b], emit)


@intrinsic  # type: ignore[untyped-decorator]
def if_at_most(_: object, a: Any, b: Any, value: Any) -> Any:
    """`value` in the lanes where `a <= b`, and zero in the others."""

    def emit(code: Any, a: Any, b: Any, value: Any) -> Any:
        return code.select(code.fcmp_ordered("<=", a, b), value, cgutils.get_null_value(a.type))

    return _lanewise([a, b, value], emit)


@intrinsic  # type: ignore[untyped-decorator]
def any_below(_: object, a: Any, b: Any) -> Any:
    """Whether `a < b` in some lane of two packs of floats."""

    def generate(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *args), ir.IntType(a.width))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(a, b), generate


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    def emit(code: Any, a: Any, b: Any) -> Any:
        return getattr(code, instruction if _is_integer(a) else f"f{instruction}")(a, b)

    @intrinsic  # type: ignore[untyped-decorator]
    def apply(_: object, a: Any, b: Any) -> Any:
        return _lanewise([a, b], emit)

    @overload(symbol)
    def on_packs(a, b):  # type: ignore[no-untyped-def]
        is_ours = isinstance(a, _PackType) or isinstance(b, _PackType)
        return (lambda a, b: apply(a, b)) if is_ours else None


_define(operator.add, "add")
_define(operator.mul, "mul")
_define(operator.truediv, "div")

if IS_INTERPRETED:  # an intrinsic has no Python form
    least, total = np.minimum, np.sum

    def prefetch(array: NDArray[Any], position: int) -> None:
        pass

    def store(array: NDArray[Any], row: int, pack: Pack) -> None:
        array[row] = pack

    def line_of(array: NDArray[Any], value: float) -> Pack:
        return np.full(array.shape[1], value, array.dtype)

    def if_at_most(a: Pack, b: Pack, value: Pack) -> Pack:
        return np.where(a <= b, value, 0.0)

    def any_below(a: Pack, b: Pack) -> bool:
        return bool((a < b).any())
