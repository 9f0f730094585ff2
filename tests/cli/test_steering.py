"""An operator's night: every command and the console, on a real daemon and broker."""

import json
import re
import socket
import urllib.error
import urllib.request
from unittest.mock import patch

import pytest

from dispatcher.bus import client
from dispatcher.errors import DispatcherError
from dispatcher.text.iso import iso
from dispatcher.units import DAY
from tests.support.observatory import REAL_LIST, START, Observatory
from tests.support.processes import Process, dispatcher, wait_for
from tests.support.real_data import needs_real_data
from tests.support.records import exported, listed, run
from tests.support.skies import BUSY


class Seat:
    """The commands, the console and a follower of the bus, all aimed at one observatory."""

    def __init__(self, site):
        self.site = site
        self.broker = "--broker", site.broker.address
        flags = "--port", 0, "--state-dir", site.state, *self.broker
        self.console = site.enter_context(Process(site.directory / "web.log", "console", *flags))
        output = site.directory / "events.log"
        self.follower = site.enter_context(Process(output, "events", "--follow", *self.broker))
        self.follower.wait_to_say("following")
        self.console.wait_to_say("view only")
        self.address = re.search(r"http://\S+", self.console.output)[0]

    def __call__(self, *arguments):
        return run(*arguments, *self.broker)

    def get(self, route):
        try:
            with urllib.request.urlopen(self.address + route) as response:
                return json.load(response)
        except urllib.error.HTTPError as refusal:
            with refusal:
                return json.load(refusal)

    def shows(self, state):
        self.site.wait_for(lambda: self.get("healthz").get("state") == state, f"{state} on the web")


@pytest.mark.parametrize(
    "sky", ["small", pytest.param("real", marks=[needs_real_data, pytest.mark.soak])]
)
def test_a_night_with_a_wind_stop_and_a_restart(tmp_path, sky):
    catalog = listed(tmp_path / "list.csv", BUSY)
    if sky == "real":
        catalog.write_bytes(REAL_LIST.read_bytes())
    with Observatory(tmp_path, catalog) as site:
        site.start_daemon()
        seat = Seat(site)
        site.await_ready()
        site.start_tamed_dish()
        site.logs("scan.done")
        site.dish.do(site.dish.blow, [(0, 15)])
        site.logs("weather.stop")
        site.dish.do(site.dish.blow, [(0, 2)])
        site.logs("weather.resume")
        site.observes()
        ask_and_order(seat)
        restart_while_paused(seat)
        reload(seat, catalog)
        look_back(seat, tmp_path / "report.html")
        assert seat.console.terminate() == 0
        assert "Traceback" not in seat.console.output


def ask_and_order(seat):
    assert "Source         3C286" in seat("why", "3c", "286")
    with pytest.raises(DispatcherError, match="Did you mean 3C286"):
        seat("why", "3x286")
    assert json.loads(seat("forecast", "--hours", 8, "--json"))[0]["region"]
    with pytest.raises(DispatcherError, match="never comes within"):
        seat("observe", "South", "--ra", "6h", "--dec", "-60")
    assert "Paused" in seat("pause", "--now", "--reason", "ice")
    seat("observe", "GRB", "1", "--ra", "10:00:00", "--dec", "+84", "--expires", "30d")
    seat("disable", "3c286", "--reason", "confused")
    seat("maintenance", iso(START + 300 * DAY), "--for", "2h")


def restart_while_paused(seat):
    site = seat.site
    site.daemon.kill()
    with patch.object(client, "_SILENCE_S", 0.2), pytest.raises(DispatcherError, match="running"):
        seat("resume")
    wait_for(lambda: seat.get("healthz")["detail"] == "The dispatcher is silent.", "staleness")
    site.start_daemon()
    seat.shows("paused")
    status = json.loads(seat("status", "--json"))
    assert re.fullmatch(r".+@.+", status["pause"]["by"])
    assert (status["pause"]["reason"], status["disabled"]) == ("ice", ["3C286"])
    assert "Opportunity    GRB 1" in seat("status")
    why = wait_for(lambda: seat.get("api/why?source=3C286").get("explanation"), "an answer")
    assert "disabled" in " ".join(why["blockers"])
    seat("cancel", status["maintenance"][0]["id"])
    seat("enable", "3C286")
    seat("resume")
    site.logs("opportunity.done")
    assert not re.search("Pause|Maintenance|Opportunity|Disabled", seat("status"))


def reload(seat, catalog):
    good = catalog.read_text()
    catalog.write_text("name,ra_deg,dec_deg\nBad,10,91\n")
    with pytest.raises(DispatcherError, match="91"):
        seat("reload")
    assert "reload.failed" in seat("status")
    catalog.write_text(good)
    seat("reload")
    seat.site.logs("alarm.cleared +reload.failed")


def look_back(seat, out):
    state = "--state-dir", seat.site.state
    weather = run("events", *state, "--kind", "weather").splitlines()[:2]
    assert [line.split()[3] for line in weather] == ["weather.stop", "weather.resume"]
    for line in weather:
        seat.follower.wait_to_say(line)
    assert "Flux scan of GRB 1" in run("events", *state, "--source", "grb1")
    run("report", *state, "--out", out)
    assert re.search(r"\d stops? took", out.read_text())
    mapped = seat.get("api/history")["sources"]
    assert {row["name"] for row in exported(out.read_text())} <= {s["name"] for s in mapped}
    assert any(source["measured_at"] for source in mapped)


def test_with_no_broker_a_command_says_so_and_prints_no_data():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = dispatcher("status", "--broker", f"127.0.0.1:{unused.getsockname()[1]}")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("dispatcher: cannot connect to the broker")
