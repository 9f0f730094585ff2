"""The paper's regions: the cells of a HEALPix grid.

This is the only module that uses healpy, which is licensed under the GPL, version 2.
"""

import numpy as np

from dispatcher.planning.compiled import Ints
from dispatcher.sky.geometry import Floats

NSIDE = 4
"""192 cells, each about 15° across."""


def cells(vectors: Floats) -> Ints:
    """The cell that holds each direction."""
    import healpy  # slow to import, and needed only when there is no cached plan

    return np.asarray(healpy.vec2pix(NSIDE, *vectors.T), dtype=np.int64)
