"""From the files to a programme, at the start and at each reload."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from dispatcher.core.list_changes import compare
from dispatcher.core.notices import Condition, Notice, Remark, Replanned, Verdict
from dispatcher.core.programme import Programme
from dispatcher.daemon.background import in_thread
from dispatcher.errors import DispatcherError, InputError
from dispatcher.planning.cache import cached_plan
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Request
from dispatcher.readers.source_lists.load import Catalog, load_sources
from dispatcher.settings import Settings
from dispatcher.store.listing import listing_of

_WAITING = 8  # reloads
_WARNINGS = 10  # in a reply


class Files(NamedTuple):
    """The settings and the source list, read and checked."""

    settings: Settings
    catalog: Catalog

    @classmethod
    def read(cls, read_settings: Callable[[], Settings]) -> "Files":
        settings = read_settings()
        return cls(settings, load_sources(settings))

    def plan(self, *, keep: bool = True, from_scratch: bool = False) -> Programme:
        settings, directory = self.settings, self.settings.state.directory
        plan = cached_plan(
            self.catalog.sources,
            settings,
            directory,
            from_scratch=from_scratch,
            keep=keep,
            listing=listing_of(directory),
        )
        return Programme(settings, plan, synthetic=self.catalog.synthetic)

    def remarks(self) -> list[Remark]:
        return [
            Remark(Kind.LIST_WARNING if note.startswith("warning") else Kind.LIST_NOTE, note)
            for note in self.catalog.notes
        ]


class Reloader:
    """Checks and plans in the background. Until both have gone well, the old programme runs."""

    def __init__(
        self,
        read_settings: Callable[[], Settings],
        first: Files,
        tell: Callable[[Notice], None],
        *,
        keep: bool,
    ) -> None:
        self._read_settings, self._first, self._in_force = read_settings, first, first
        self._tell, self._keep = tell, keep
        self._asked: asyncio.Queue[Request] = asyncio.Queue(_WAITING)
        self._checked: asyncio.Queue[Files] = asyncio.Queue(1)
        self._from_scratch = False

    def ask(self, request: Request) -> None:
        if self._asked.full():
            self._tell(Verdict(request, False, "Too many reloads are waiting already"))
        else:
            self._asked.put_nowait(request)

    async def run(self) -> None:
        await asyncio.gather(self._check(), self._plan())

    async def _check(self) -> None:
        while True:
            request = await self._asked.get()
            try:
                files = await in_thread(self._read)
            except Exception as error:
                self._tell(Verdict(request, False, self._fail(error)))
                continue
            self._tell(Verdict(request, True, await in_thread(partial(self._account, files))))
            if self._checked.full():
                self._checked.get_nowait()  # overtaken before its planning began
            self._checked.put_nowait(files)
            self._from_scratch |= getattr(request.order, "from_scratch", False)

    async def _plan(self) -> None:
        while True:
            files = await self._checked.get()
            plan = partial(files.plan, keep=self._keep, from_scratch=self._from_scratch)
            self._from_scratch = False
            try:
                programme = await in_thread(plan)
            except Exception as error:
                self._fail(error)
                continue
            for remark in files.remarks():
                self._tell(remark)
            self._in_force = files
            self._tell(Replanned(programme))

    def _account(self, files: Files) -> str:
        old, new = self._in_force.catalog.sources, files.catalog.sources
        changes = compare(old, new, files.settings.calibration.beam_radius_deg)
        warnings = [f"warning: {warning}" for warning, _ in changes.warnings()][:_WARNINGS]
        return "\n".join(
            [f"{len(new)} sources are checked, and being planned: {changes}", *warnings]
        )

    def _read(self) -> Files:
        files, first = Files.read(self._read_settings), self._first
        if files.catalog.synthetic and not first.catalog.synthetic:
            raise InputError("the new source list is synthetic")
        if files.settings.bus != first.settings.bus:
            raise InputError("a change under [bus] needs a restart")
        if files.settings.state.directory != first.settings.state.directory:
            raise InputError("a change of state.directory needs a restart")
        return files

    def _fail(self, error: Exception) -> str:
        cause = str(error) if isinstance(error, DispatcherError | OSError) else repr(error)
        problem = f"The old list and settings stay in force: {cause}"
        self._tell(Condition(Kind.RELOAD_FAILED, problem))
        return problem
