"""The paper's regions: the cells of a HEALPix grid.

This is the only module that uses healpy, which is licensed under the GPL, version 2.
"""

import sys
from typing import Any

import numpy as np

from dispatcher.planning.compiled import Ints
from dispatcher.sky.geometry import Floats

NSIDE = 4
"""192 cells, each about 15° across."""


def cells(vectors: Floats) -> Ints:
    """The cell that holds each direction."""
    return np.asarray(_healpy().vec2pix(NSIDE, *vectors.T), dtype=np.int64)


def _healpy() -> Any:
    """Imported late, since a cached plan needs none of it. It loads matplotlib if it can, which
    the daemon would then carry for good, so for that moment matplotlib is hidden."""
    modules: dict[str, Any] = sys.modules
    modules.setdefault("matplotlib", None)
    try:
        import healpy
    finally:
        if modules["matplotlib"] is None:
            del modules["matplotlib"]
    return healpy
