"""Seeded storms of overlapping faults, with a calm after each in which observing must resume."""

import random
from collections import Counter
from contextlib import contextmanager
from functools import partial

from dispatcher.core.notices import Advised, Replanned
from dispatcher.protocol import operator, wire
from dispatcher.protocol.dish import Ack, Result, Status
from dispatcher.readers.wind import WindReading
from dispatcher.settings.dish import DishModel
from dispatcher.sky.ephemeris import Position
from dispatcher.units import DAY, HOUR, MINUTE
from tests.support.forgeries import FORGERIES, on_another_source
from tests.support.rig import Rig
from tests.support.skies import BUSY, MARCH, programme_for

RESUMES_WITHIN_S = 2.5 * HOUR
"""Of fair weather with no fault: a lost command's deadline, an unwrap, a pointing and a scan, on a
dish that may have been left twice as slow."""

_GAPS_S = 0, 0, 0, 1, 1, 5, 5, 30, 30, 60, 120, 600


def gales(chance, start, days):
    """Wind with stows, flapping, gusts and sensor outages, for about a tenth of the time."""
    readings, time = [WindReading(start, 2.0, None)], start
    while time < start + days * DAY:
        time += chance.expovariate(1 / (30 * HOUR))
        wind_mps, gust_mps = chance.choice([(12.0, None), (5.0, 13.0), (None, None), (8.5, None)])
        for _ in range(chance.randint(1, 5)):
            readings.append(WindReading(time, wind_mps, gust_mps))
            time += chance.choice([60, 900, 3000])
            readings.append(WindReading(time, 2.0, None))
            time += chance.choice([300, 1200])
        time += HOUR
        readings.append(WindReading(time, 2.1, None))
    return readings


class Chaos:
    """Each fault is a generator: it does its harm, yields, and then undoes it."""

    def __init__(self, directory, seed):
        self.chance = chance = random.Random(seed)
        policy = ("lookahead", "south-first")[seed % 2]
        start = MARCH + chance.uniform(0, 700) * DAY
        self.rig = Rig(directory, programme_for(BUSY, policy), start, gales(chance, start, 200))
        self.rig.uses_wire, self.rig.auditor.may_overrun = seed % 3 == 0, True
        self.faults = Counter()
        self.longest_recovery_s = 0.0

    def run(self, faults):
        while self.faults.total() < faults:
            with self._standing_orders():
                self._storm()
                self._recover()
        self.rig.kill()

    @contextmanager
    def _standing_orders(self):
        """No storm, and no step of the clock, may cost an order whose time has not come."""
        rig = self.rig
        start, name = rig.time + 1.5 * DAY, f"order{self.faults.total()}"
        rig.order(operator.Maintenance(start=start, end=start + HOUR), name)
        yield
        if rig.time < start:
            assert rig.order(operator.Cancel(what=name)).accepted, f"{name} was lost"

    def _storm(self):
        rig, chance, standing = self.rig, self.chance, {}
        names = [name for name in dir(self) if name.startswith("fault_")]
        for _ in range(chance.randint(10, 150)):
            name = chance.choice([*names, *list(standing) * 4])
            if name in standing:
                next(standing.pop(name), None)
            else:
                self.faults[name] += 1
                next(standing.setdefault(name, getattr(self, name)()))
            rig.run(chance.choice(_GAPS_S) * chance.uniform(0.5, 1.5))
        for fault in standing.values():
            next(fault, None)
        rig.dies_before_sending = False
        if not rig.core:
            rig.start()
        rig.run(1)
        rig.order(operator.Resume())

    def _recover(self):
        rig, fair_s, scans = self.rig, 0.0, len(self.rig.scans)
        while not any(s.kind == "flux" and s.outcome == "ok" for s in rig.scans[scans:]):
            rig.run(MINUTE)
            fair_s = 0 if rig.core.holds.weather.stop else fair_s + MINUTE
            self.longest_recovery_s = max(self.longest_recovery_s, fair_s)
            assert fair_s < RESUMES_WITHIN_S, (rig.snapshot.detail, rig.events[-10:])
        rig.order(operator.Pause())
        rig.run_until(lambda: rig.core.commander.pending is None)
        rig.compare_history()
        assert set(rig.alarms) <= {
            "source.failing",
            "pointing.failing",
            "weather.stale",
            "scans.failing",
            "result.implausible",
        }
        rig.order(operator.Resume())
        del rig.events[:-50], rig.sent[:-50], rig.replies[:-50]

    def _source(self):
        return self.chance.choice(BUSY).name

    def _message_fate(self, delays_s):
        self.rig.delays_s = delays_s
        yield
        self.rig.delays_s = lambda message: [0.0]

    def _dish_setting(self, name, value):
        before = getattr(self.rig.dish, name)
        setattr(self.rig.dish, name, value)
        yield
        setattr(self.rig.dish, name, before)

    def fault_daemon_killed(self):
        self.rig.kill()
        yield
        if not self.rig.core:
            self.rig.start()

    def fault_daemon_killed_between_recording_and_sending(self):
        self.rig.dies_before_sending = True
        yield
        if not self.rig.core:
            self.rig.start()

    def fault_broker_down(self):
        self.rig.set_broker(False)
        yield
        self.rig.set_broker(True)

    def fault_disk_full(self):
        self.rig.set_disk(False)
        yield
        self.rig.set_disk(True)

    def fault_controller_restarted(self):
        self.rig.restart_controller()
        yield

    def fault_half_open_link(self):
        deaf = self.chance.random() < 0.5
        return self._message_fate(
            lambda m: [] if isinstance(m, Status | Ack | Result) == deaf else [0]
        )

    def fault_messages_lost(self):
        return self._message_fate(lambda _: [0.0] * (self.chance.random() < 0.5))

    def fault_messages_doubled_and_late(self):
        return self._message_fate(lambda _: [0.0, self.chance.expovariate(1 / 200)])

    def fault_messages_out_of_order(self):
        return self._message_fate(lambda _: [self.chance.uniform(0, 25)])

    def fault_garbage(self):
        status = wire.encode(self.rig.dish.status(self.rig.time))
        cut = self.chance.randrange(len(status))
        for payload in (
            status[:cut],
            status.replace(b'"el_deg":', b'"el_deg":NaN,"x":'),
            b"[" * 99,
        ):
            self.rig.inject(Status, payload)
        yield

    def fault_commands_refused(self):
        return self._dish_setting("refuses", lambda _: self.chance.random() < 0.4)

    def fault_scans_fail(self):
        kind = self.chance.choice(["flux", "pointing", "diode"])
        return self._dish_setting("fails", lambda c: c.kind == kind and self.chance.random() < 0.7)

    def fault_controller_hangs(self):
        return self._dish_setting("hangs", lambda _: self.chance.random() < 0.5)

    def fault_slow_slews(self):
        return self._dish_setting("slew_factor", self.chance.uniform(1.5, 8))

    def fault_wrong_timings(self):
        rig, chance = self.rig, self.chance
        settings = rig.programme.settings
        timing = {
            name: value * chance.uniform(0.6, 1.9)
            for name, value in settings.timing.model_dump(exclude={"profile", "learn"}).items()
        }
        rig.dish.become(settings, DishModel(timing=timing, scatter={"slew_s": 5, "flux_s": 5}))
        yield
        if chance.random() < 0.7:  # or else it stays so
            rig.dish.become(settings, None)

    def fault_wrong_wraps(self):
        return self._dish_setting("_takes_wrap", False)

    def fault_false_results(self):
        self.rig.forge = partial(self.chance.choice(FORGERIES), self.rig)
        yield
        self.rig.forge = lambda command: None

    def fault_results_at_the_wrong_azimuth(self):
        self.rig.tamper = on_another_source
        yield
        self.rig.tamper = lambda message: message

    def fault_sudden_maintenance(self):
        start = self.rig.time + self.chance.choice([0, 20, 120])
        self.rig.order(operator.Maintenance(start=start, end=start + 5 * MINUTE))
        yield

    def fault_taken_by_hand(self):
        position = Position(self.chance.uniform(-89, 335), self.chance.uniform(15, 90))
        self.rig.dish.take_by_hand(self.rig.time, position)
        yield
        self.rig.dish.give_back(self.rig.time)

    def fault_clock_stepped(self):
        self.rig.clock_error_s = self.chance.choice([-1, 1]) * self.chance.choice(
            [5, 60, HOUR, 2 * DAY]
        )
        yield
        self.rig.clock_error_s = 0.0

    def fault_search_late_or_failed(self):
        self.rig.search = lambda s: self.chance.choice([None, Advised(s.ticket, None, "broken")])
        yield
        self.rig.search = lambda search: search.run()

    def fault_paused(self):
        self.rig.order(operator.Pause(now=self.chance.random() < 0.5))
        yield
        self.rig.order(operator.Resume())

    def fault_target_of_opportunity(self):
        source, later = self.chance.choice(BUSY), self.rig.time + HOUR
        place = {"ra_deg": source.ra_deg, "dec_deg": source.dec_deg}
        variants = [
            {},
            {"now": True},
            {"start": later, "until": later + 15 * MINUTE},
            {"source": "circle", "radius_deg": 5, **place},
            {"cadence_days": 2 / 1440, "expires_days": 0.02},
        ]
        fields = {"source": source.name, "expires_days": 0.5} | self.chance.choice(variants)
        self.rig.order(operator.Observe(**fields))
        yield
        if self.rig.core:
            assert self.rig.snapshot.detail
        if self.chance.random() < 0.5:
            self.rig.order(operator.Cancel(what=fields["source"]))

    def fault_measurement_rejected(self):
        self.rig.order(operator.Reject(source=self._source()))
        yield

    def fault_list_reloaded(self):
        self.rig.tell(Replanned(programme_for(BUSY[::2])))
        yield
        self.rig.tell(Replanned(self.rig.programme))
