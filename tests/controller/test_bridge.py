"""The base class, under a dish that does only what each test tells it to."""

import pytest

from dispatcher.controller.bridge import Bridge, Ending, Refusal, Sight
from dispatcher.controller.past_results import REMEMBERED, REPORTED
from dispatcher.protocol.dish import Abort, Ack, OnSource, Result, Status, Weather
from tests.support.dish import NIGHT, command

ARRIVAL = OnSource(time=NIGHT + 10, az_deg=88.6)


class ScriptedDish(Bridge):
    def __init__(self):
        super().__init__("boot")
        self.sight, self.refusal, self.actions = Sight(180, 90), None, []
        self.poll(NIGHT)

    def start(self, command, now):
        if not self.refusal:
            self.actions.append(command.id)
            self.show(on_source=None, ending=None)
        return self.refusal

    def stop(self, now):
        self.actions.append("stop")

    def look(self, now):
        return self.sight

    def show(self, **changes):
        self.sight = self.sight._replace(**changes)


@pytest.fixture
def dish():
    return ScriptedDish()


def ending(reports):
    result, status = reports
    assert status.results[-1] == result
    return result.outcome, result.cause


def test_a_scan_from_command_to_result_and_its_repeats(dish):
    ack, status = dish.receive(command(), NIGHT)
    assert (ack, status.state, status.command.on_source) == (Ack(id="c1"), "slewing", None)
    assert dish.receive(command(), NIGHT + 1) == [ack]
    dish.show(on_source=ARRIVAL)
    (status,) = dish.poll(NIGHT + 11)
    assert (status.state, status.command.on_source) == ("scanning", ARRIVAL)
    dish.show(ending=Ending(NIGHT + 75))
    result, status = dish.poll(NIGHT + 76)
    assert result == Result(id="c1", outcome="ok", end=NIGHT + 75, on_source=ARRIVAL)
    assert (status.state, status.command, status.results) == ("idle", None, (result,))
    assert dish.receive(command(), NIGHT + 77) == [result]
    assert dish.receive(Abort(id="c1"), NIGHT + 77) == [result]
    assert dish.actions == ["c1"]


@pytest.mark.parametrize(
    ("changes", "hindrance", "cause"),
    [
        ({"boot_id": "earlier"}, None, "restarted"),
        ({"start_by": NIGHT - 1}, None, "late"),
        *(({}, state, state) for state in ("stowed", "manual", "fault")),
    ],
)
def test_refusals_leave_the_dish_alone_and_are_final(dish, changes, hindrance, cause):
    dish.show(hindrance=hindrance)
    assert ending(dish.receive(command(**changes), NIGHT)) == ("refused", cause)
    dish.show(hindrance=None)
    assert dish.receive(command(), NIGHT)[0].cause == cause
    assert dish.actions == []


def test_the_sites_own_refusal_is_passed_on_and_cut_to_size(dish):
    dish.refusal = Refusal("unsafe", "x" * 5000)
    result, _ = dish.receive(command(), NIGHT)
    assert (result.cause, result.detail) == ("unsafe", "x" * 1000)


def test_other_ids_do_not_disturb_the_command_in_hand(dish):
    dish.receive(command(), NIGHT)
    assert ending(dish.receive(command("c2"), NIGHT)) == ("refused", "busy")
    assert ending(dish.receive(Abort(id="c3"), NIGHT)) == ("refused", "aborted")
    assert ending(dish.receive(Abort(id="c1"), NIGHT)) == ("interrupted", "aborted")
    assert dish.receive(command("c3"), NIGHT)[0].cause == "aborted"
    assert dish.actions == ["c1", "stop"]


@pytest.mark.parametrize("arrival", [None, ARRIVAL])
def test_a_dish_not_on_source_in_time_is_stopped(dish, arrival):
    dish.receive(command(start_by=NIGHT + 5), NIGHT)
    dish.show(on_source=arrival)
    reports = dish.poll(NIGHT + 11)
    assert ending(reports) == ("interrupted", "late")
    assert (reports[0].on_source, dish.actions) == (None, ["c1", "stop"])


def test_an_arrival_in_time_counts_though_it_is_seen_after_the_deadline(dish):
    dish.receive(command(start_by=NIGHT + 10), NIGHT)
    dish.show(on_source=ARRIVAL)
    assert dish.poll(NIGHT + 11)[0].state == "scanning"


@pytest.mark.parametrize("hindrance", ["stowed", "manual", "fault"])
def test_a_hindrance_interrupts(dish, hindrance):
    dish.receive(command(), NIGHT)
    dish.show(on_source=ARRIVAL, hindrance=hindrance)
    reports = dish.poll(NIGHT + 20)
    assert ending(reports) == ("interrupted", hindrance)
    assert (reports[0].on_source, reports[1].state) == (ARRIVAL, hindrance)


def test_success_without_an_arrival_earns_no_credit(dish):
    dish.receive(command(), NIGHT)
    dish.show(ending=Ending(NIGHT + 5))
    assert ending(dish.poll(NIGHT + 5)) == ("failed", "fault")


@pytest.mark.parametrize("ending_is_dated_afresh", [False, True])
def test_the_last_scan_is_not_taken_for_the_next(dish, ending_is_dated_afresh):
    dish.receive(command(), NIGHT)
    last = {"on_source": ARRIVAL, "ending": Ending(NIGHT + 10.5)}
    dish.show(**last)
    dish.poll(NIGHT + 10.5)
    dish.receive(command("c2"), NIGHT + 10.5)
    dish.show(**last | ({"ending": Ending(NIGHT + 11)} if ending_is_dated_afresh else {}))
    assert dish.status(NIGHT + 11).state == "slewing"
    dish.show(on_source=OnSource(time=NIGHT + 12, az_deg=90), ending=last["ending"])
    assert dish.status(NIGHT + 12).state == "scanning"
    dish.show(ending=Ending(NIGHT + 77))
    result, _ = dish.poll(NIGHT + 77)
    assert (result.id, result.on_source.time, result.end) == ("c2", NIGHT + 12, NIGHT + 77)


@pytest.mark.parametrize("leftover", [{"on_source": ARRIVAL}, {"ending": Ending(NIGHT, "failed")}])
def test_what_is_dated_before_the_command_is_ignored(dish, leftover):
    dish.receive(command(), NIGHT + 20)
    dish.show(**leftover)
    assert dish.status(NIGHT + 21).state == "slewing"


def test_an_arrival_that_is_rounded_down_to_the_second_counts(dish):
    dish.receive(command(), NIGHT + 10.6)
    dish.show(on_source=ARRIVAL)
    assert dish.status(NIGHT + 11).command.on_source.time == NIGHT + 10.6


def test_a_faults_reason_is_in_the_status_the_result_and_refusals(dish):
    dish.receive(command(), NIGHT)
    dish.show(hindrance="fault", detail="the drive has tripped")
    reports = [*dish.poll(NIGHT + 1), *dish.receive(command("c2"), NIGHT + 2)]
    assert [report.detail for report in reports] == ["the drive has tripped"] * 4


def test_an_abort_draws_a_result_that_has_left_the_status(dish):
    for number in range(REPORTED + 1):
        dish.receive(command(f"c{number}"), NIGHT)
        dish.receive(Abort(id=f"c{number}"), NIGHT)
    assert "c0" not in [result.id for result in dish.status(NIGHT).results]
    assert dish.receive(Abort(id="c0"), NIGHT)[0].outcome == "interrupted"


def test_closing_stops_the_dish_and_says_why(dish):
    dish.receive(command(), NIGHT)
    assert ending(dish.close(NIGHT + 1)) == ("interrupted", "restarted")
    assert dish.actions == ["c1", "stop"]


def test_status_is_periodic_and_comes_at_once_when_the_wind_changes(dish):
    assert [second for second in range(13) if dish.poll(NIGHT + second)] == [4, 8, 12]
    dish.show(weather=Weather(time=NIGHT, wind_mps=3))
    assert dish.poll(NIGHT + 13)[0].weather.wind_mps == 3


def test_a_clock_stepped_back_neither_silences_the_status_nor_spoils_a_result(dish):
    dish.receive(command(), NIGHT)
    dish.show(on_source=ARRIVAL)
    dish.poll(NIGHT + 10)
    assert isinstance(dish.poll(NIGHT - 3600)[0], Status)
    assert dish.receive(Abort(id="c1"), NIGHT - 3599)[0].end == ARRIVAL.time


def test_the_last_stow_is_remembered(dish):
    assert dish.status(NIGHT).last_stowed is None
    dish.show(hindrance="stowed")
    assert dish.status(NIGHT + 1).last_stowed == NIGHT + 1
    dish.show(hindrance=None)
    dish.poll(NIGHT + 2)
    assert dish.status(NIGHT + 99).last_stowed == NIGHT + 2


def test_a_flood_of_refusals_is_forgotten_and_a_command_that_ran_is_not(dish):
    dish.receive(command(), NIGHT)
    result, _ = dish.receive(Abort(id="c1"), NIGHT)
    for number in range(REMEMBERED + 1):
        dish.receive(Abort(id=f"flood{number}"), NIGHT)
    recent = dish.status(NIGHT).results
    assert (recent[0], len(recent)) == (result, 1 + REPORTED)
    assert dish.receive(command(), NIGHT) == [result]
    assert dish.receive(Abort(id="flood0"), NIGHT + 1)[0].end == NIGHT + 1
