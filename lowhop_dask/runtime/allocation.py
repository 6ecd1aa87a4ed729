"""`empty`, `zeros` and `full` for the vectors that kernels make.

Numba compiles NumPy's own as functions, anew for each type and each kind of caller, which took a
sixth of all compile time. These emit their few instructions in place.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lowhop_dask.runtime.kernels import IS_INTERPRETED

_ALIGNMENT = 32  # bytes, as for Numba's own arrays


def _vector_of(dtype: Any) -> types.Array:
    return types.Array(dtype.dtype, 1, "C")


def _emit_vector(
    context: Any, builder: ir.IRBuilder, kind: types.Array, size: ir.Value, value: ir.Value | None
) -> ir.Value:
    """The code for a new vector. A negative size is too large, and raises `MemoryError`."""
    element = context.get_data_type(kind.dtype)
    itemsize = size.type(context.get_abi_sizeof(element))
    is_negative = builder.icmp_signed("<", size, size.type(0))
    num_bytes = builder.select(is_negative, size.type(2**62), builder.mul(size, itemsize))
    meminfo = context.nrt.meminfo_alloc_aligned(builder, num_bytes, _ALIGNMENT)
    data = builder.bitcast(context.nrt.meminfo_data(builder, meminfo), element.as_pointer())
    if value is not None:
        stored = context.get_value_as_data(builder, kind.dtype, value)
        with cgutils.for_range(builder, size) as loop:
            builder.store(stored, builder.gep(data, [loop.index]))
    vector = context.make_array(kind)(context, builder)
    context.populate_array(
        vector, data=data, shape=[size], strides=[itemsize], itemsize=itemsize, meminfo=meminfo
    )
    return vector._getvalue()  # noqa: SLF001  # as Numba's guide to extensions does it


@intrinsic  # type: ignore[untyped-decorator]
def empty(_: object, size: Any, dtype: Any) -> Any:
    """`np.empty(size, dtype)`."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Sequence[Any]) -> Any:
        return _emit_vector(context, builder, signature.return_type, args[0], None)

    return _vector_of(dtype)(types.intp, dtype), generate


@intrinsic  # type: ignore[untyped-decorator]
def zeros(_: object, size: Any, dtype: Any) -> Any:
    """`np.zeros(size, dtype)`."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Sequence[Any]) -> Any:
        zero = context.get_constant_null(dtype.dtype)
        return _emit_vector(context, builder, signature.return_type, args[0], zero)

    return _vector_of(dtype)(types.intp, dtype), generate


@intrinsic  # type: ignore[untyped-decorator]
def full(_: object, size: Any, value: Any, dtype: Any) -> Any:
    """`np.full(size, value, dtype)`."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Sequence[Any]) -> Any:
        return _emit_vector(context, builder, signature.return_type, args[0], args[1])

    return _vector_of(dtype)(types.intp, dtype.dtype, dtype), generate


if IS_INTERPRETED:  # an intrinsic has no Python form
    empty, zeros, full = np.empty, np.zeros, np.full
