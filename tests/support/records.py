"""Running a command, making periods of observing, and reading a report back."""

import base64
import csv
import io
import re

from typer.testing import CliRunner

from dispatcher.cli.app import app
from dispatcher.protocol.scan import Scan
from dispatcher.readers.source_lists.export import write_sources
from dispatcher.report.record import Record
from dispatcher.settings import Settings


def run(*arguments):
    """A command's standard output. It runs in this process, so its errors are raised."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def listed(path, sources):
    with path.open("w", encoding="utf-8", newline="") as file:
        write_sources(file, sources)
    return path


def record(sources, scans, start, end, **more):
    cadence_s = {source.name: source.cadence_s(Settings()) for source in sources}
    return Record(Settings(), start, end, sources, cadence_s, sorted(scans), **more)


def flux(name, start, length_s=65.0, outcome="ok", az_deg=0.0):
    return Scan(start, start + length_s, "flux", name, az_deg, outcome)


def embedded(page, media_type):
    """The contents of a page's data addresses of one type."""
    found = re.findall(rf'"data:{re.escape(media_type)}[^,]*,([^"]+)"', page)
    return [base64.b64decode(text).decode("utf-8-sig") for text in found]


def exported(page):
    [table] = embedded(page, "text/csv")
    return list(csv.DictReader(io.StringIO(table)))
