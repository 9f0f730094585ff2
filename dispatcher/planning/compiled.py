"""Compiling the inner loops with numba.

numba notices an edit only in the file of the function that it cached. After changing a compiled
function that another file calls, delete the ``*.nbi`` files under ``__pycache__``.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from dispatcher.sky.geometry import horizontal, nearest_turn
from dispatcher.sky.slew import slew_s

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = Any
"""A structured array. Compiled code reads its fields as attributes, which mypy cannot follow."""

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code if there is a place to."""
    try:
        kernel = numba.njit(function, nogil=True, error_model="numpy", cache=True)
    except RuntimeError:  # a read-only install with no home
        kernel = numba.njit(function, nogil=True, error_model="numpy")
    return cast(Function, kernel)


def inner(function: Function) -> Function:
    """Let compiled functions call this one, which may neither make nor return an array.

    That spares it numba's reference counting, which would take longer than its arithmetic.
    """
    return cast(Function, register_jitable(error_model="numpy", _nrt=False)(function))


def allocating(function: Function) -> Function:
    """Let compiled functions call this one, which makes arrays."""
    return cast(Function, register_jitable(error_model="numpy", _nrt=True)(function))


for _shared in (horizontal, nearest_turn, slew_s):
    inner(_shared)
