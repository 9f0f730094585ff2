"""The protocol as a state machine: any messages, in any order, any number of times, at any time."""

from itertools import pairwise

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import Bundle, RuleBasedStateMachine, invariant, rule

from dispatcher.controller.simulated import SimulatedDish
from dispatcher.protocol.dish import Abort, Ack, Result, Status
from dispatcher.protocol.wire import decode, encode
from dispatcher.readers.wind import WindReading
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.limits import broken_limit
from dispatcher.sky.mount import Mount
from tests.support.dish import NIGHT, command

SETTINGS = Settings()
MOUNT = Mount(SETTINGS)
STOW = NIGHT + 4000, NIGHT + 7600
PLACES = [(202.8, 30.5, 90), (200.0, 25.0, 90), (150.0, 0.0, 180), (30.0, 85.0, 0), (9.0, -60.0, 0)]


class Protocol(RuleBasedStateMachine):
    commands = Bundle("commands")

    def __init__(self):
        super().__init__()
        self.now, self.log, self.made = NIGHT, [], {}
        wind = [WindReading(STOW[0], 15), WindReading(STOW[1], 1)]
        self.dish = SimulatedDish(SETTINGS, NIGHT, wind=wind, on_scan=self.log.append, boot_id="b")
        self.dish.fails = lambda command: command.id.endswith("3")
        self.dish.hangs = lambda command: command.id.endswith("5")
        self.acked = set()
        self.forget()

    def forget(self):
        self.results, self.in_hand, self.sequence = {}, None, -1

    def hear(self, reports):
        for report in reports:
            decode(type(report), encode(report))
            {Ack: self.hear_ack, Result: self.hear_result, Status: self.hear_status}[type(report)](
                report
            )
        return [report for report in reports if not isinstance(report, Status)]

    def hear_ack(self, ack):
        assert ack.id not in self.results, "a command was taken up after it had ended"
        assert self.made[ack.id].boot_id == self.dish.boot_id
        if self.in_hand != ack.id:
            assert self.in_hand is None, "two commands were in hand at once"
            assert ack.id not in self.acked, "a command was run twice"
            assert self.now <= self.made[ack.id].start_by
        self.in_hand = ack.id
        self.acked.add(ack.id)

    def hear_result(self, result):
        if result.id in self.results:
            assert result == self.results[result.id], "a command had two results"
            return
        self.results[result.id] = result
        assert (result.outcome == "refused") == (result.id != self.in_hand)
        if result.id == self.in_hand:
            self.in_hand = None
        rows = [scan for scan in self.log if scan.source == result.id]
        if result.on_source:
            times = result.on_source.time, result.end, result.outcome
            assert [(row.start, row.end, row.outcome) for row in rows] == [times]
        elif result.outcome != "refused":
            assert not rows

    def hear_status(self, status):
        assert status.sequence > self.sequence
        self.sequence = status.sequence
        assert (status.command and status.command.id) == self.in_hand
        assert (status.state in ("slewing", "scanning")) == bool(self.in_hand)
        assert (status.state == "stowed") == (STOW[0] <= self.now < STOW[1])
        assert all(self.results[result.id] == result for result in status.results)
        ran = [result for result in self.results.values() if result.outcome != "refused"]
        assert not ran or ran[-1] in status.results

    @rule(
        target=commands,
        place=st.sampled_from(PLACES),
        within_s=st.sampled_from([3000, 900, 300, -1]),
        is_sent=st.sampled_from([True, True, False]),
    )
    def write_a_command(self, place, within_s, is_sent):
        name = f"c{len(self.made)}"
        where = dict(zip(("ra_deg", "dec_deg", "wrap_az_deg"), place, strict=True))
        self.made[name] = command(
            name, source=name, boot_id=self.dish.boot_id, start_by=self.now + within_s, **where
        )
        if is_sent:
            self.deliver(self.made[name])
        return self.made[name]

    @rule(command=commands)
    def deliver(self, command):
        assert self.hear(self.dish.receive(command, self.now))[-1].id == command.id

    @rule(command=commands)
    def abort(self, command):
        answer = self.hear(self.dish.receive(Abort(id=command.id), self.now))[-1]
        assert (type(answer), answer.id) == (Result, command.id)

    @rule(seconds=st.sampled_from([500, 30, 1500, 0.001]), is_watched=st.booleans())
    def wait(self, seconds, is_watched):
        self.now += seconds
        if is_watched:
            self.hear(self.dish.poll(self.now))

    @rule()
    def wait_for_the_next_change(self):
        change = self.dish.next_change(self.now)
        if self.now + 1 < change < self.now + 9000:
            assert not self.hear(self.dish.poll(self.now + 1)), "an unforeseen result"
            self.now = change
            self.hear(self.dish.poll(self.now))

    @rule(fault=st.sampled_from(["give back", "slow", "restart", "give back", "take"]))
    def meddle(self, fault):
        if fault == "restart":
            self.dish.restart(self.now, self.dish.boot_id + "b")
            self.forget()
        elif fault == "take":
            self.dish.take_by_hand(self.now, Position(100, 50))
        elif fault == "give back":
            self.dish.give_back(self.now)
        else:
            self.dish.slew_factor = 4 - self.dish.slew_factor

    @invariant()
    def every_scan_is_made_once_in_time_and_lawfully(self):
        assert len({scan.source for scan in self.log}) == len(self.log)
        assert all(before.end <= after.start for before, after in pairwise(self.log))
        for scan in self.log:
            command = self.made[scan.source]
            assert scan.source in self.acked
            assert scan.start <= command.start_by
            assert scan.end <= STOW[0] or scan.start >= STOW[1]
            assert scan.outcome != "ok" or scan.end == scan.start + command.duration_s
            for time in (scan.start, scan.end):
                position = MOUNT.position(command, time, scan.az_deg)
                assert not broken_limit(SETTINGS.mount, command.dec_deg, *position)


TestProtocol = Protocol.TestCase
TestProtocol.settings = settings(max_examples=100, stateful_step_count=40)
