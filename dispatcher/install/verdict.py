"""One line of `dispatcher doctor`."""

from typing import Literal, NamedTuple

from dispatcher.text.plain import printable


class Verdict(NamedTuple):
    """``FAIL`` would stop observing, and ``warn`` deserves a look."""

    level: Literal["ok", "warn", "FAIL", "skip"]
    subject: str
    found: str
    cure: str = ""

    def __str__(self) -> str:
        lines = [*self.found.split("\n"), *([f"To mend: {self.cure}"] if self.cure else [])]
        return f"{self.level:<6}{self.subject:<12}" + f"\n{'':18}".join(map(printable, lines))
