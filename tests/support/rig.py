"""The real core, recorder, database, wire format and dish, joined in virtual time.

The promises that hold whatever goes wrong are asserted as the rig runs: each scan is lawful, each
command is on disk before it is sent, none runs twice, and credit matches what the dish did.
"""

import heapq
import math
from contextlib import ExitStack
from itertools import count

from dispatcher.controller.simulated import SimulatedDish
from dispatcher.core.dispatcher import Dispatcher
from dispatcher.core.moment import Moment
from dispatcher.core.notices import Condition, Garbled
from dispatcher.protocol import wire
from dispatcher.protocol.dish import Abort, Command, Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Request
from dispatcher.protocol.views import Reply
from dispatcher.store.archive import MEMORY, Archive
from dispatcher.store.recorder import Recorder
from dispatcher.store.writer import writing
from tests.support.audit import Auditor

STATUS_PERIOD_S = 25.0


class WatchedDish(SimulatedDish):
    status_period_s = STATUS_PERIOD_S

    def __init__(self, *arguments, **options):
        self.started = set()
        super().__init__(*arguments, **options)

    def become(self, settings, model):
        """Change how it really behaves, as a worn drive or a new procedure would."""
        other = SimulatedDish(settings, self._seen_at, model=model)
        for name in ("_mount", "_timing", "_scatter"):
            setattr(self, name, getattr(other, name))

    def start(self, command, now):
        refusal = super().start(command, now)
        if refusal is None:
            assert command.id not in self.started, f"run twice: {command}"
            self.started.add(command.id)
        return refusal


class Rig:
    def __init__(self, directory, programme, start, wind=(), model=None):
        self.directory, self.programme, self.time = directory, programme, start
        self.auditor = Auditor(programme.sources, programme.settings)
        self.scans, self.events, self.sent, self.replies = [], [], [], []
        self.dish = WatchedDish(
            programme.settings, start, model=model, wind=wind, on_scan=self._scanned
        )
        self.core = None
        self.clock_error_s = 0.0
        self.delays_s = lambda message: [0.0]
        """A delay for each copy of a message that is to arrive."""
        self.tamper = lambda message: message
        self.forge = lambda command: None
        """The false result, if any, with which a bridge answers a command that it never runs."""
        self.search = lambda search: search.run()
        self.dies_before_sending = self.uses_wire = False
        self.has_broker = self.has_disk = True
        self._numbers = count()
        self._in_transit = []
        self._open = ExitStack()
        self._unheard, self._forged = set(), {}
        self._compared_up_to = 0
        self.start()

    @property
    def now(self):
        return Moment(self.time + self.clock_error_s, self.time - 1e9)

    def start(self):
        self._writer = self._open.enter_context(writing(self.directory))
        self._writer.database.execute("PRAGMA synchronous = OFF")
        instance = f"run{next(self._numbers)}"
        self.core = Dispatcher(self.programme, self._writer.past(), instance, self.now)
        self._recorder = Recorder(self.core, self._writer)
        self.set_broker(self.has_broker)
        self.set_disk(self.has_disk)

    def kill(self):
        self._open.close()
        self.core = None

    def set_broker(self, is_up):
        self.has_broker = is_up
        self.tell(Condition(Kind.BUS_DOWN, None if is_up else "No broker"))

    def set_disk(self, is_writable):
        self.has_disk = is_writable
        if self.core:
            self._writer.database.execute(f"PRAGMA query_only = {int(not is_writable)}")

    def restart_controller(self):
        """Whatever it had not yet got through to the dispatcher's disk may be lost for good."""
        self._post(self.dish.poll(self.time))
        self.dish.restart(self.time)
        self._unheard |= set(map(_key, self.scans[-1:]))

    def tell(self, news):
        if self.core:
            self.core.hear(news, self.now)

    def inject(self, kind, payload):
        try:
            message = wire.decode(kind, payload)
        except wire.WireError as error:
            self.tell(Garbled(error.reason))
        else:
            self._deliver(message)

    def order(self, order, request_id=None):
        """Make a request, and return the reply."""
        self.tell(Request(id=request_id or f"r{next(self._numbers)}", by="operator", order=order))
        self._act()
        return self.replies[-1] if self.replies else None

    def run(self, seconds):
        end = self.time + seconds
        while self.time < end:
            self._step(end)

    def run_until(self, condition, within_s=6 * 3600):
        end = self.time + within_s
        while not condition():
            assert self.time < end, f"still waiting; last events: {self.events[-8:]}"
            self._step(end)

    def measure(self, more=1, within_s=6 * 3600):
        """Run until so many more sources have been measured."""
        wanted = len(self.measured) + more
        self.run_until(lambda: len(self.measured) >= wanted, within_s)

    def run_to_mid_scan(self, kind="flux"):
        def is_scanning():
            pending = self.core.commander.pending
            return pending and pending.on_source and pending.command.kind == kind

        self.run_until(is_scanning)
        return self.core.commander.pending.command

    @property
    def measured(self):
        return [s.source for s in self.scans if s.kind == "flux" and s.outcome == "ok"]

    @property
    def snapshot(self):
        return self.core.snapshot(0.0)

    @property
    def alarms(self):
        return [alarm.kind for alarm in self.core.log.alarms]

    def logged(self, kind):
        return [event for event in self.events if event.kind == kind]

    def history(self, since=None):
        with Archive(self.directory) as archive:
            return list(archive.scans(since))

    def compare_history(self):
        """With no command out, the history has each of the dish's rows once, and no other."""
        if not self.core or self.core.commander.pending or Kind.STORE_FAILED.label in self.alarms:
            return
        done = self.scans[self._compared_up_to :]
        kept = self.history(done[0].start - 0.01) if done else []
        self._compared_up_to = len(self.scans)
        # A scan that is aborted as it begins can share its start with the next of that source.
        unmatched = [(_key(scan), scan.outcome) for scan in kept]
        for scan in sorted(done, key=lambda scan: _key(scan) in self._unheard):
            row = _key(scan), "interrupted" if scan in self.auditor.overran else scan.outcome
            if row not in unmatched:
                assert _key(scan) in self._unheard, f"lost: {scan}"
                row = _key(scan), "interrupted"
            if row in unmatched:
                unmatched.remove(row)
        assert not unmatched, f"doubled or invented: {unmatched}"

    def _step(self, end):
        self._post(self.dish.poll(self.time))
        self._act()
        while self._in_transit and self._in_transit[0][0] <= self.time:
            _, _, message = heapq.heappop(self._in_transit)
            if self.has_broker and self.uses_wire:
                self.inject(type(message), wire.encode(message))
            elif self.has_broker:
                self._deliver(message)
        arrival = self._in_transit[0][0] if self._in_transit else math.inf
        wake = min(self.dish.next_change(self.time), self.dish.next_status, arrival)
        if self.core and not self.clock_error_s and self.core.wake_at > self.time:
            wake = min(wake, self.core.wake_at)
        self.time = min(wake, end)

    def _deliver(self, message):
        is_new = isinstance(message, Command) and message.id not in self.dish.started
        if is_new and (forged := self._forged.get(message.id) or self.forge(message)):
            self._forged[message.id] = forged
            self._post([forged])
        elif isinstance(message, Command | Abort):
            self._post(self.dish.receive(message, self.time))
        else:
            self.tell(message)
            self._act()

    def _act(self):
        if not self.core:
            return
        effects = self._recorder.act(self.now)
        self.events += effects.events
        if effects.search and (advised := self.search(effects.search)):
            self.tell(advised)
        if effects.retiming:
            self.tell(effects.retiming.run())
        if self.dies_before_sending and effects.messages:
            self.dies_before_sending = False
            self.kill()
            return
        for message in effects.messages:
            if isinstance(message, Command):
                (json,) = self._writer.database.execute("SELECT json FROM memory").fetchone()
                assert MEMORY.validate_json(json).flight.command.id == message.id, "not recorded"
            if isinstance(message, Reply):
                self.replies.append(message)
            else:
                self.sent.append(message)
                self._post([message])

    def _post(self, messages):
        for message in messages:
            if isinstance(message, Status) and message.state == "stowed":
                self.auditor.stowed()
            for delay_s in self.delays_s(message) if self.has_broker else []:
                entry = self.time + delay_s, next(self._numbers), self.tamper(message)
                heapq.heappush(self._in_transit, entry)

    def _scanned(self, scan):
        self.scans.append(scan)
        self.auditor.scan(scan)


def _key(scan):
    return round(scan.start * 1000), scan.kind, scan.source
