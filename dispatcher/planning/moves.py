"""The random moves from which the annealers of regions and tours are made."""

import math

import numpy as np

from dispatcher.planning.compiled import Ints, inner


@inner
def below(limit: int) -> int:
    """A random whole number from 0 up to, but not including, the limit."""
    return int(np.random.random() * limit)


@inner
def tolerance(temperature: float) -> float:
    """How much worse a move may be and still be taken: Metropolis's rule, drawn in advance."""
    return -temperature * math.log(1.0 - np.random.random())


@inner
def copy_run(source: Ints, first: int, stop: int, flip: bool, target: Ints, at: int) -> int:
    """Copy ``source[first:stop]``, backwards if asked, and return where the copy ends."""
    for offset in range(stop - first):
        target[at + offset] = source[stop - 1 - offset if flip else first + offset]
    return at + stop - first
