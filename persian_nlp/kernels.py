"""The decorators of compiled code, so that every kernel has the same flags and cache."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from persian_nlp.kernel_cache import KernelCache, remember_source

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: cached on disk, and free of the GIL."""
    remember_source(function)
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a small function that only kernels call, and that allocates no array.

    It is inlined by LLVM and counts no references, which would otherwise cost more than its work.
    """
    remember_source(function)
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True, "_nrt": False}
    return cast(Function, numba.njit(nogil=True, error_model="numpy", **options)(function))
