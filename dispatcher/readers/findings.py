"""What reading a file turned up, gathered so that its owner can mend everything in one go."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from dispatcher.errors import InputError
from dispatcher.text.plain import counted, listed, printable, quoted

# Past this many, they share one cause and would only push it off the screen.
PROBLEMS_SHOWN = 500
# So few faulty rows are listed, even if they are most of the file.
FEW_ROWS = 5


@dataclass
class Findings:
    """A problem refuses the file. A note says what was chosen, assumed or left out.

    ``rows`` are the numbers of the lines that were taken as rows, and ``text`` is all the lines.
    """

    notes: list[str] = field(default_factory=list)
    problems: list[tuple[int, str]] = field(default_factory=list)
    counted_in: str = "line"
    rows: Sequence[int] = ()
    text: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.notes.append(printable(text))

    def problem(self, text: str, line: int = 0) -> None:
        self.problems.append((line, f"{self.at([line])}: {text}" if line else text))

    def log_notes(self, path: Path) -> None:
        for note in self.notes:
            logging.getLogger(__name__).warning("%s: %s", printable(str(path)), note)

    def at(self, lines: Sequence[int]) -> str:
        """``line 4``, or ``rows 4, 7 and 9`` in a file that has no lines."""
        return f"{self.counted_in}{'s' if len(lines) > 1 else ''} {listed(lines)}"

    def misunderstanding(self) -> str | None:
        """If most rows have failed, the fault is in the layout: how many did, and the first."""
        failed = {line for line, _ in self.problems if line}
        total = len(failed.union(self.rows))
        if len(failed) <= max(FEW_ROWS, total / 2):
            return None
        line, fault = min((p for p in self.problems if p[0]), key=lambda problem: problem[0])
        shown = (
            f" It reads {quoted(self.text[line - 1].strip())}." if line <= len(self.text) else ""
        )
        return (
            f"its layout was not understood, as {len(failed):,} of its {total:,} rows fail. "
            f"The first is {fault}.{shown}"
        )


@contextmanager
def reading(path: Path, way_out: str = "") -> Iterator[Findings]:
    """Ends in one `InputError` that names the file and all its problems, if it has any.

    ``way_out`` is a sentence of advice, for a file whose layout is not understood.
    """
    findings = Findings()
    try:
        yield findings
    except InputError as error:
        findings.problem(str(error))
    if not findings.problems:
        return
    name = printable(str(path))
    if misunderstanding := findings.misunderstanding():
        others = [text for line, text in findings.problems if not line]
        findings.problems = [
            (0, text) for text in (f"{misunderstanding} {way_out}".strip(), *others)
        ]
    problems = [printable(text) for _, text in sorted(findings.problems, key=lambda p: p[0])]
    if len(problems) == 1:
        raise InputError(f"{name}: {problems[0]}")
    shown = problems[:PROBLEMS_SHOWN]
    if len(problems) > len(shown):
        shown.append(f"and {len(problems) - len(shown):,} more")
    raise InputError("\n  ".join([f"{name} has {counted(len(problems), 'problem')}:", *shown]))
