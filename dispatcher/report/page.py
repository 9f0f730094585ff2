"""Filling a template, to make one HTML file that needs nothing else."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

import jinja2

from dispatcher.errors import InputError
from dispatcher.text.cells import escape
from dispatcher.text.iso import clock_time, span
from dispatcher.text.plain import counted, printable
from dispatcher.units import HOUR

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("dispatcher.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(
    # A table is often pasted into a spreadsheet, so its names are treated as exported ones are.
    cell=lambda text: escape(printable(text)),
    counted=counted,
    hours=lambda seconds: "–" if seconds is None else f"{seconds / HOUR:,.1f} h",
    minute=lambda time: "never" if time is None else clock_time(time)[:16],
    percent=lambda share: "–" if share is None else f"{share:.1%}",
    span=span,
)


def render(template: str, **context: object) -> str:
    return _TEMPLATES.get_template(template).render(context)


def check_destination(path: Path) -> None:
    """Before the slow work: a slip in naming the page must not cost a list or a log."""
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no directory {path.parent}")
    if path.is_file() and path.stat().st_size and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} exists and is not a page, so it has been left alone")


def as_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table in which no text can be taken for a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([escape(c) if isinstance(c, str) else c for c in row] for row in rows)
    return text.getvalue()
