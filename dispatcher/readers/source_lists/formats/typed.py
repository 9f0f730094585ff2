"""astropy's tables as tables of text, so that one set of rules reads every format."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from dispatcher.errors import InputError
from dispatcher.readers.findings import Findings
from dispatcher.readers.tables.assemble import tidy
from dispatcher.readers.tables.table import Column, Table


@contextmanager
def as_format(name: str, findings: Findings) -> Iterator[None]:
    """astropy warns of every departure from a standard, and fails in many different ways."""
    findings.note(f"read as {name}")
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise InputError(f"it cannot be read as {name}: {cause}") from None


def from_astropy(source: Any, findings: Findings, lines: Sequence[int] | None = None) -> Table:
    """With no ``lines``, the rows are counted from 1."""
    if lines is None:
        findings.counted_in = "row"
    columns = [c for name in source.colnames for c in _columns(name, source[name])]
    meta = {str(key).lower(): value for key, value in source.meta.items()}
    preamble = [f"{key} = {meta[key]}" for key in ("equinox", "radesys", "frame") if key in meta]
    preamble += map(str, meta.get("comments") or ())
    return Table(columns, lines or range(1, len(source) + 1), findings, preamble)


def _columns(name: str, values: Any) -> list[Column]:
    if hasattr(values, "icrs"):  # a SkyCoord, which carries its own frame
        icrs = values.icrs
        return [
            Column(
                f"{name}.{axis}", _cells(angle.deg), "deg", f"pos.eq.{axis};meta.main", frame="icrs"
            )
            for axis, angle in (("ra", icrs.ra), ("dec", icrs.dec))
        ]
    if not isinstance(values, np.ndarray) or values.ndim > 1:
        return []
    info: Any = getattr(values, "info")  # noqa: B009 - numpy's types do not know of it
    ucd = str((info.meta or {}).get("ucd") or "")
    return [Column(name, _cells(values), str(info.unit or ""), ucd, info.description or "")]


def _cells(values: Any) -> list[str]:
    array = np.asarray(values)
    missing = np.ma.getmaskarray(values)
    if array.dtype.kind == "f":
        missing = missing | ~np.isfinite(array)  # both stand for "not measured" in catalogues
    # numpy prints a 32-bit number with the digits that it has, where Python would add noise.
    texts = array.astype(str) if array.dtype.kind == "f" and array.itemsize < 8 else array
    return [
        ""
        if gone
        else tidy(cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell))
        for cell, gone in zip(texts.tolist(), missing.tolist(), strict=True)
    ]
