"""The decorator that makes a function callable from CPU kernels, CUDA kernels and plain Python."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., object])

# Casts. To the type checker, a kernel's integers are all `int`.
int32: Callable[[Any], int] = np.int32  # type: ignore[assignment]
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
uint64: Callable[[Any], int] = np.uint64  # type: ignore[assignment]


def portable(function: Function) -> Function:
    """Make a function callable from compiled code on either target. It stays a plain Python function too.

    It is always inlined, since a real call would copy the description of every array. It must not allocate, so that no
    references have to be counted.
    """
    register_jitable(forceinline=True, _nrt=False, no_cfunc_wrapper=True, error_model="numpy")(function)
    return function
