"""Other people's text, made safe to show in a terminal or a log."""

from collections.abc import Sequence

QUOTED_CHARACTERS = 60


def printable(text: str) -> str:
    """The text with newlines, escape sequences and other invisible characters spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: str) -> str:
    """A value as an error cites it: printable, in quotes, and cut short if it is long."""
    cut = text if len(text) <= QUOTED_CHARACTERS else f"{text[:QUOTED_CHARACTERS]}…"
    return f"'{printable(cut)}'"


def counted(count: int, noun: str) -> str:
    """``1 source``, ``1,843 sources``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], at_most: int = 8) -> str:
    """``a, b and c``, or the first few and how many more there are."""
    shown = [str(item) for item in items[:at_most]]
    if len(items) > at_most:
        shown.append(f"{len(items) - at_most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
