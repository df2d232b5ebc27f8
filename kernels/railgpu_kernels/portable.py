"""The decorator that makes a function callable from CPU kernels, CUDA kernels and plain Python."""

from collections.abc import Callable
from typing import TypeVar

from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., object])


def portable(function: Function) -> Function:
    """Inline it, since a real call would copy every array descriptor, and count no references, since none allocates."""
    register_jitable(forceinline=True, _nrt=False, no_cfunc_wrapper=True, error_model="numpy")(function)
    return function
