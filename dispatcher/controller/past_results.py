"""How past commands ended, so that a repeat is answered and never run."""

from collections import OrderedDict
from itertools import islice

from dispatcher.protocol.dish import Result

REMEMBERED = 2048  # days of scans, where a command's deadline is minutes away
REPORTED = 8


class PastResults:
    """Refusals are kept apart, so that no flood of them can push out a command that ran."""

    def __init__(self) -> None:
        self._run: OrderedDict[str, Result] = OrderedDict()
        self._refused: OrderedDict[str, Result] = OrderedDict()
        self.recent: tuple[Result, ...] = ()

    def find(self, command_id: str) -> Result | None:
        return self._run.get(command_id) or self._refused.get(command_id)

    def add(self, result: Result) -> None:
        kept = self._refused if result.outcome == "refused" else self._run
        kept[result.id] = result
        if len(kept) > REMEMBERED:
            kept.popitem(last=False)
        displaced = next(islice(reversed(kept.values()), REPORTED, None), None)
        self.recent = (*(old for old in self.recent if old is not displaced), result)
