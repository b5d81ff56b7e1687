"""Adds rows of weights sixteen values at a time, and fetches them ahead of their use.

LLVM's own vectorized loops only pay off on long rows: on 48 labels they spend their time in alias checks
and scalar tails. Arrays here are C-contiguous, and positions count their elements as if they were flat.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from persian_nlp.kernels import step

LANES = 16


@intrinsic
def _add_lanes(_: Any, target: Any, at: Any, source: Any, start: Any, factor: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def lanes(position: int) -> Any:
            kind = signature.args[position]
            data = context.make_array(kind)(context, builder, arguments[position]).data
            vector = ir.VectorType(context.get_data_type(kind.dtype), LANES)
            return builder.bitcast(builder.gep(data, [arguments[position + 1]]), vector.as_pointer())

        into = lanes(0)
        total, added = builder.load(into, align=1), builder.load(lanes(2), align=1)
        if isinstance(target.dtype, types.Float):
            first = builder.insert_element(total.type(None), arguments[4], ir.IntType(32)(0))
            factors = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
            total = builder.fadd(total, builder.fmul(added, factors))
        else:
            total = builder.add(total, added if added.type == total.type else builder.sext(added, total.type))
        builder.store(total, into, align=1)

    if target.layout != "C" or source.layout != "C":
        return None
    return types.void(target, types.intp, source, types.intp, types.float32), generate


@intrinsic
def _prefetch(_: Any, array: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, keep_near, as_data = map(cgutils.int32_t, (0, 3, 1))
        builder.call(function, [address, for_reading, keep_near, as_data])

    return types.void(array, types.intp), generate


@step
def prefetch(array: np.ndarray, at: int) -> None:
    """Start loading an element, so that many cache misses overlap."""
    _prefetch(array, at)


@step
def add_row(target: np.ndarray, row: int, source: np.ndarray, other: int) -> None:
    """`target[row] += source[other]`, where the source's integers are no wider than the target's."""
    width = source.shape[1]
    for column in range(0, width - LANES + 1, LANES):
        _add_lanes(target, row * width + column, source, other * width + column, 1.0)
    for column in range(width & -LANES, width):
        target[np.uint32(row), np.uint32(column)] += source[np.uint32(other), np.uint32(column)]


@step
def add_scaled_row(target: np.ndarray, row: int, source: np.ndarray, other: int, factor: np.float32) -> None:
    """`target[row] += factor * source[other]`, in float32."""
    width = source.shape[1]
    for column in range(0, width - LANES + 1, LANES):
        _add_lanes(target, row * width + column, source, other * width + column, factor)
    for column in range(width & -LANES, width):
        target[np.uint32(row), np.uint32(column)] += factor * source[np.uint32(other), np.uint32(column)]
