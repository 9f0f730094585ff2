"""The commands that a page of the manual prints."""

import re
import textwrap
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def shell_blocks(page: str, heading: str | None = None) -> list[str]:
    """Those of the whole page, or those between one heading and the next."""
    text = (DOCS / page).read_text(encoding="utf-8")
    if heading:
        text = re.search(rf"(?ms)^##+ {re.escape(heading)}$(.*?)(?=^##+ |\Z)", text)[1]
    return [textwrap.dedent(block) for block in re.findall(r"(?ms)^ *```sh\n(.*?)^ *```$", text)]
