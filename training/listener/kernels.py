"""The compiler for inner loops. On one core these train the network over twice as fast as PyTorch's own operators."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    return cast(Function, numba.njit(fastmath=True, error_model="numpy", cache=True, forceinline=True)(function))
