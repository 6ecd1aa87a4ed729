import numba
import numpy as np
import pytest

from lowhop_dask.runtime.allocation import empty, full, zeros


@numba.njit
def vectors(size, like):
    return empty(size, like.dtype), zeros(size, like.dtype), full(size, 1, like.dtype)


@pytest.mark.parametrize("dtype", [np.bool_, np.uint32, np.float64])
@pytest.mark.parametrize("size", [0, 1, 1001])
def test_vectors_are_numpy_s(size, dtype):
    unset, *filled = vectors(size, np.empty(0, dtype))
    assert (unset.shape, unset.dtype) == ((size,), dtype)
    for found, true in zip(filled, (np.zeros(size, dtype), np.ones(size, dtype)), strict=True):
        np.testing.assert_array_equal(found, true, strict=True)


def test_a_negative_size_is_refused():
    with pytest.raises(MemoryError):
        vectors(-1, np.empty(0))
