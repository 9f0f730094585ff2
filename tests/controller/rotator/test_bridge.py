"""The bridge and its drive, in simulated time, on a stand-in for rotctld."""

import math

import pytest

from dispatcher.controller.rotator.anemometer import Anemometer
from dispatcher.controller.rotator.bridge import RotatorBridge
from dispatcher.controller.rotator.drive import Drive
from dispatcher.controller.rotator.rotctld import RotatorError, Travel
from dispatcher.controller.telescope import Telescope
from dispatcher.errors import InputError
from dispatcher.protocol.dish import Abort, Result
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.geometry import separation_deg
from dispatcher.units import HOUR
from tests.support.dish import NIGHT, command

STEP_S, RATE = 0.5, 6
RATES = {f"{axis}_rate_deg_s": RATE for axis in ("el", "az_up", "az_down")}
NOON = NIGHT + 12 * HOUR  # the Sun is due south, at elevation 45°


class Rotator:
    def __init__(self, here):
        self.here = self.goal = Position(*here)
        self.range = Travel(-180, 450, 0, 90)
        self.is_jammed = self.is_gone = False

    def move(self):
        most = 0 if self.is_jammed else RATE * STEP_S
        pairs = zip(self.here, self.goal, strict=True)
        self.here = Position(*(at + max(-most, min(most, to - at)) for at, to in pairs))

    async def travel(self):
        await self.position()
        return self.range

    async def position(self):
        if self.is_gone:
            raise RotatorError("it is gone")
        return self.here

    async def go_to(self, goal):
        self.goal = goal

    async def stop(self):
        self.goal = self.here


class Program:
    status, runs, stops = 0, 0, 0

    def start(self, command, now):
        self.runs += 1

    def exit_status(self):
        return self.status

    def stop(self, now):
        self.stops += 1

    def is_free(self, now):
        return True


class Site:
    async def open(self, here=(80, 50), now=NIGHT, **tables):
        tables = {"weather": {"station": False}, "timing": RATES} | tables
        settings = Settings.model_validate(tables)
        self.now, self.scans, self.track = now, [], []
        self.rotator, self.program = Rotator(here), Program()
        self.telescope, self.anemometer = Telescope(settings), Anemometer(settings, now)
        self.drive = Drive(settings, self.rotator, lambda: self.now)
        await self.drive.connect()
        parts = self.drive, self.anemometer, self.program
        self.bridge = RotatorBridge(settings, *parts, self.scans.append)
        return self

    def send(self, id="c1", **changes):
        self.command = command(id, boot_id=self.bridge.boot_id, start_by=self.now + 900, **changes)
        return self.bridge.receive(self.command, self.now)[0]

    async def run(self, seconds):
        """The status at the end."""
        for _ in range(int(seconds / STEP_S)):
            self.now += STEP_S
            self.rotator.move()
            await self.drive.step()
            self.bridge.poll(self.now)
            self.track.append((self.now, self.rotator.here))
        return self.bridge.status(self.now)

    async def result(self, seconds):
        result = (await self.run(seconds)).results[-1]
        return result.outcome, result.cause, result.detail

    def wind(self, text):
        self.anemometer.take(text.encode(), self.now, self.now)

    def nearest_to_the_sun_deg(self):
        return min(separation_deg(*at, *self.telescope.sun(time)) for time, at in self.track)


@pytest.mark.parametrize("wrap_az_deg", [90, 450 - 1])
async def test_it_tracks_on_the_commanded_wrap_and_then_rests(wrap_az_deg):
    site = await Site().open(now=NIGHT - HOUR, mount={"az_max_deg": 450})
    site.send(wrap_az_deg=wrap_az_deg, duration_s=300)
    await site.run(400)
    (scan,) = site.scans
    assert (scan.outcome, site.program.runs) == ("ok", 1)
    assert 300 <= scan.end - scan.start <= 301
    assert abs(scan.az_deg - wrap_az_deg) < 20
    for time, here in site.track:
        if scan.start <= time <= scan.end:
            assert math.dist(here, site.telescope.position(site.command, time)) < 0.15
    assert site.track[-20][1] == site.track[-1][1]


async def test_settings_beyond_the_rotators_travel_are_named():
    with pytest.raises(InputError, match=r"to 450° in azimuth .* reach mount.az_max_deg = 460$"):
        await Site().open(mount={"az_max_deg": 460})


@pytest.mark.parametrize(
    ("now", "here", "changes", "why"),
    [
        (NIGHT, (80, 50), {"dec_deg": -60}, "below the elevation limit"),
        (NIGHT, (80, 50), {"wrap_az_deg": 450}, "past the azimuth limit"),
        (NOON, (180, 60), {"ra_deg": 342, "dec_deg": -5, "wrap_az_deg": 180}, "Sun"),
        (NOON, (140, 45), {"ra_deg": 315, "dec_deg": 0, "wrap_az_deg": 220}, "Sun"),
    ],
)
async def test_an_unsafe_command_moves_nothing(now, here, changes, why):
    site = await Site().open(here, now)
    refusal = site.send(**changes)
    assert (refusal.cause, why in refusal.detail) == ("unsafe", True)
    await site.run(5)
    assert site.rotator.here == here


async def test_a_rotator_that_is_early_waits_within_the_limits():
    site = await Site().open((-80, 60), timing={}, mount={"el_min_deg": 56})
    site.send()
    assert (await site.result(600))[0] == "ok"
    assert min(here.el_deg for _, here in site.track) >= 56


async def test_a_scan_that_overruns_ends_at_the_limit():
    site = await Site().open(mount={"el_max_deg": 55.1})
    site.program.status = None
    site.send()
    outcome = await site.result(140)
    assert outcome == ("interrupted", "unsafe", "the source is above the elevation limit")


@pytest.mark.parametrize(
    ("status", "detail"),
    [(3, "exited with status 3"), (-9, "died of signal 9"), (None, "had not ended")],
)
async def test_the_receivers_exit_status_is_the_outcome(status, detail):
    site = await Site().open()
    site.program.status = status
    site.send(duration_s=5)
    outcome, _, said = await site.result(30)
    assert (outcome, detail in said, site.program.stops) == ("failed", True, 1)


async def test_an_abort_stops_the_slew():
    site = await Site().open((-80, 50))
    site.send()
    await site.run(5)
    site.bridge.receive(Abort(id="c1"), site.now)
    assert (await site.run(60)).az_deg < -45
    assert not site.scans


async def test_a_stall_is_a_fault_and_is_tried_again_less_and_less_often():
    site = await Site().open()
    site.rotator.is_jammed = True
    for id, rest_s in (("c1", 30), ("c2", 60)):
        site.send(id)
        status = await site.run(17)
        assert (status.state, status.results[-1].cause) == ("fault", "fault")
        assert status.detail.startswith("the rotator stalled at azimuth 80.0°, elevation 50.0°")
        assert site.rotator.goal == site.rotator.here
        assert (await site.run(rest_s - 3)).state == "fault"
        assert (await site.run(4)).state == "idle"


async def test_a_rotator_that_falls_behind_earns_no_credit():
    site = await Site().open()
    site.send(duration_s=300)
    await site.run(10)
    site.rotator.is_jammed = True
    outcome, cause, detail = await site.result(300)
    assert (outcome, cause) == ("interrupted", "fault")
    assert detail.startswith("the rotator lost the source")


async def test_a_rotator_that_comes_back_is_stopped_and_checked_again():
    site = await Site().open((-80, 50))
    site.send()
    await site.run(2)
    site.rotator.is_gone = True
    assert await site.result(2) == ("interrupted", "fault", "it is gone")
    site.rotator.is_gone, site.rotator.range = False, Travel(0, 360, 0, 90)
    assert "az_min_deg" in (await site.run(1)).detail
    site.rotator.range = Travel(-180, 450, 0, 90)
    status = await site.run(60)
    assert (status.state, status.az_deg < -45) == ("idle", True)


async def test_wind_interrupts_the_scan_and_parks_until_the_hold_is_over():
    site = await Site().open(weather={"stow_hold_s": 60})
    assert site.send("early").cause == "stowed"
    site.wind("2")
    site.send()
    await site.run(10)
    site.wind("12")
    assert await site.result(1) == ("interrupted", "stowed", "the wind was too strong")
    site.wind("2")
    assert isinstance(site.send("c2"), Result)
    status = await site.run(50)
    assert (status.state, status.az_deg, status.el_deg) == ("stowed", 180, 90)
    assert (await site.run(15)).state == "idle"


async def test_an_idle_rotator_parks_if_asked_to_and_goes_round_the_sun():
    site = await Site().open((160, 25), NOON, rotator={"park_idle_s": 20})
    assert (await site.run(19)).el_deg == 25
    status = await site.run(60)
    assert (status.state, status.az_deg, status.el_deg) == ("idle", 180, 90)
    assert site.nearest_to_the_sun_deg() > 5
