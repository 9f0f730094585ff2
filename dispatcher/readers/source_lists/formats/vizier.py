"""What VizieR's text exports say about their columns, in comments above the table."""

import re

from dispatcher.readers.tables.table import Table

_COLUMN = re.compile(r"#Column\s+(\S+)\s+(?:\(\S+\)\s+)?(.*?)(?:\[ucd=(.*)\])?\s*$")


def describe_columns(table: Table) -> None:
    """Give each column its description and UCD, where the comments have them."""
    described = {m[1]: m for line in table.preamble if (m := _COLUMN.match(line[:1000]))}
    for column in table.columns:
        if match := described.get(column.name):
            column.description, column.ucd = match[2], match[3] or ""
    # They describe one column each, and say nothing of the rest.
    table.preamble = [line for line in table.preamble if not line.startswith("#Column")]
