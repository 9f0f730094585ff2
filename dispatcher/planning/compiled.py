"""Compiling the inner loops with numba, and keeping the machine code for the next start."""

import gc
import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import register_jitable
from numpy.typing import NDArray

from dispatcher.sky.geometry import horizontal, nearest_turn, separation_deg
from dispatcher.sky.slew import passes_sun, slew_s

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = Any
"""A structured array. Compiled code reads its fields as attributes, which mypy cannot follow."""

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _source_digest() -> str:
    """Of all the files whose functions and constants can end up in compiled code."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for pattern in ("sky/geometry.py", "sky/slew.py", "planning/**/*.py", "policy/**/*.py"):
        for path in sorted(root.glob(pattern)):
            digest.update(path.read_bytes())
    return digest.hexdigest()


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's own cache fails every start once a file of it is damaged or its disk is full, and
    goes on using a function after an upgrade has changed one that it calls from another file."""

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, code: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, code)
        gc.collect()  # the compiler's garbage holds much memory that the collector cannot see

    def _index_key(self, signature: object, codegen: object) -> object:
        return super()._index_key(signature, codegen), _source_digest()


def compiled(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code if there is a place to."""
    kernel = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    with suppress(RuntimeError):  # a read-only install with no home
        kernel._cache = _Cache(function)
    return cast(Function, kernel)


def inner(function: Function) -> Function:
    """Let compiled functions call this one, which may neither make nor return an array.

    That spares it numba's reference counting, which would take longer than its arithmetic, and
    so would passing its arguments if it were not inlined.
    """
    register = register_jitable(error_model="numpy", _nrt=False, forceinline=True)
    return cast(Function, register(function))


def allocating(function: Function) -> Function:
    """Let compiled functions call this one, which makes arrays."""
    return cast(Function, register_jitable(error_model="numpy", _nrt=True)(function))


for _shared in (horizontal, nearest_turn, passes_sun, separation_deg, slew_s):
    inner(_shared)
