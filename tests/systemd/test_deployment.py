"""The deployment page, followed under a real systemd. Each test goes on from the one before."""

import json
import shlex
import time

import pytest

from dispatcher.settings.alerts import GCN_TOPICS
from dispatcher.text.iso import iso
from tests.support.manual import shell_blocks
from tests.support.notices import track_json
from tests.systemd.guest import PATIENCE_S
from tests.systemd.head_start import CACHE, ENVIRONMENT

pytestmark = [pytest.mark.systemd, pytest.mark.timeout(2 * PATIENCE_S)]

OPERATOR = "--config /etc/dispatcher/operator.toml"
UNITS = (
    "dispatcher",
    *(f"dispatcher-{name}" for name in ("console", "rotctld", "notify", "alerts")),
)

# From Tasmania these never set.
LIST = "name,ra_deg,dec_deg\nAlpha,10,-80\nBeta,20,-80\nGamma,10,-85\n"
SETTINGS = """
receiver = ["touch", "{source}.scan"]
[bus]
username = "dispatcher"
[state]
directory = "/var/lib/dispatcher"
"""
# A destination for notifications, which logs each to the journal.
PAGER = """
import http.server as http
class Pager(http.BaseHTTPRequestHandler):
    def do_POST(self):
        print(self.rfile.read(int(self.headers["Content-Length"])).decode(), flush=True)
        self.send_response(200)
        self.end_headers()
http.HTTPServer(("127.0.0.1", 8099), Pager).serve_forever()
"""
# librdkafka's own broker, in place of GCN's, with one notice on it.
KAFKA = """
import signal, sys, confluent_kafka
producer = confluent_kafka.Producer({"test.mock.num.brokers": 1})
producer.produce(*sys.argv[1:])
producer.flush()
print(f"127.0.0.1:{producer.list_topics().brokers[1].port}", flush=True)
signal.pause()
"""


def printed(heading):
    return shell_blocks("how-to/deployment.md", heading)


def follow(guest, heading):
    commands = "".join(printed(heading))
    return guest.run(commands.replace("make install", "make install WHEELS=wheels"))


def append(guest, path, text):
    guest.run(f"printf %s {shlex.quote(text)} >> {path}")


def show(guest, unit, name):
    return guest.run(f"systemctl show {unit} --value --property {name}")


def logged(guest, kind):
    """Wait for an event of the daemon's present run, and return its entry in the journal."""
    this_run = "_SYSTEMD_INVOCATION_ID=$(systemctl show dispatcher --value -p InvocationID)"
    entries = guest.wait_until(f"journalctl -o json {this_run} | grep -F '{kind}'")
    return json.loads(entries.splitlines()[0])


def history(guest):
    return guest.run(f"dispatcher history {OPERATOR}").splitlines()[1:]


def ask(guest, command):
    """An emulated machine can be too slow for a command's own patience."""
    return guest.wait_until(f"dispatcher {command} {OPERATOR}")


def test_the_install(guest):
    assert "Installed" in follow(guest, "Install")
    follow(guest, "Wait for the clock at boot")
    follow(guest, "Set up the broker")
    assert guest.run("systemd-analyze verify /usr/local/lib/systemd/system/*") == ""


def test_commissioning_ends_with_a_daemon_that_is_ready(guest):
    settings = "/etc/dispatcher/dispatcher.toml"
    guest.run(f"sed s/southern-sources/sources/ config/sites/southern-rotator.toml > {settings}")
    append(guest, settings, SETTINGS)
    append(guest, "our-list.csv", LIST)
    append(guest, "/tmp/old-scans.csv", "source,time_utc\nAlpha,2020-01-01T00:00:00Z\n")
    follow(guest, "Run the rotator bridge")
    guest.wait_until("test -s /var/lib/dispatcher-rotctld/scans.csv")
    for step in printed("Commission"):
        if "--shadow" not in step:
            guest.run(step)
    assert show(guest, "dispatcher", "SubState") == "running"  # only after READY=1
    assert logged(guest, "scan.done")["PRIORITY"] == "6"
    assert guest.run(f"find {CACHE} -name '*.nbc' -newer {settings}")
    assert show(guest, "dispatcher", "StatusText").partition(":")[0] in ("observing", "idle")
    guest.wait_until("test -e /var/lib/dispatcher-rotctld/Beta.scan")


def test_the_console_serves(guest):
    fetch = "import urllib.request as u; print(u.urlopen('http://127.0.0.1:8040/metrics').read())"
    assert "dispatcher_" in guest.wait_until(f'python3 -c "{fetch}"')


def test_a_reload_takes_a_good_list_and_survives_a_bad_one(guest):
    process = show(guest, "dispatcher", "MainPID")
    guest.run("echo > /etc/dispatcher/sources.csv")
    follow(guest, "Change the list or the settings")
    assert logged(guest, "reload.failed")["PRIORITY"] == "3"
    append(guest, "our-list.csv", "Delta,20,-85\n")
    guest.run(printed("Commission")[0])
    follow(guest, "Change the list or the settings")
    guest.wait_until("test -e /var/lib/dispatcher-rotctld/Delta.scan")
    assert logged(guest, "list.warning")["PRIORITY"] == "4"  # that it has no calibrator
    assert show(guest, "dispatcher", "MainPID") == process


def test_a_dead_bridge_is_an_error_in_the_journal_and_brings_a_message(guest):
    guest.run(f"systemd-run --unit pager python3 -c {shlex.quote(PAGER)}")
    append(guest, "/etc/dispatcher/secrets/notify-urls", "json://127.0.0.1:8099/secret-path\n")
    follow(guest, "Send messages when observing stops")
    guest.run("systemctl stop dispatcher-rotctld")
    assert show(guest, "dispatcher-rotctld", "Result") == "success"
    assert logged(guest, "controller.silent")["PRIORITY"] == "3"
    guest.wait_until("journalctl -u pager | grep controller.silent")
    guest.run("systemctl start dispatcher-rotctld")


def test_a_notice_from_kafka_becomes_a_request(guest):
    notice = track_json(dec=-80, trigger_time=iso(time.time())).decode()
    program = shlex.join([f"{ENVIRONMENT}/bin/python", "-c", KAFKA, GCN_TOPICS[0], notice])
    guest.run(f"systemd-run --unit kafka {program}")
    server = guest.wait_until("journalctl -u kafka -o cat | grep ^127.0.0.1:")
    append(guest, "/etc/dispatcher/dispatcher.toml", f'[alerts]\nserver = "{server}"\n')
    append(guest, "/etc/dispatcher/secrets/gcn-secret", "as-issued-by-gcn\n")
    follow(guest, "Follow alerts")
    logged(guest, "Flux scan of IceCube 140000_77 done")
    guest.run("systemctl stop kafka")


@pytest.mark.parametrize(
    ("unit", "secrets"),
    [
        ("dispatcher", ["dispatcher"]),
        ("dispatcher-console", ["console-token", "operator"]),
        ("dispatcher-rotctld", ["controller"]),
        ("dispatcher-notify", ["viewer", "notify-urls"]),
        ("dispatcher-alerts", ["gcn-secret", "alerts"]),
    ],
)
def test_a_unit_has_its_own_secrets_and_no_others(guest, unit, secrets):
    process = show(guest, unit, "MainPID")
    user, group = guest.run(f"stat -c '%u %g' /proc/{process}").split()
    inside = f"nsenter -t {process} --mount -S {user} -G {group} sh -c"
    given = guest.run(f"{inside} 'cat /run/credentials/{unit}.service/*'")
    assert given == guest.run(f"cd /etc/dispatcher/secrets; cat {' '.join(secrets)}")
    others = "/etc/dispatcher/secrets/* /run/credentials/*/*"
    assert guest.attempt(f"{inside} 'cat {others} 2> /dev/null'").stdout == given
    assert given.splitlines()[-1] not in guest.run("journalctl -o cat -u 'dispatcher*'")


@pytest.mark.parametrize(("signal", "cause"), [("KILL", "signal"), ("STOP", "watchdog")])
def test_the_daemon_is_restarted_after_a_kill_or_a_hang(guest, signal, cause):
    restarts = int(show(guest, "dispatcher", "NRestarts"))
    guest.run(f"systemctl kill --signal {signal} dispatcher")
    guest.wait_until(f"systemctl show dispatcher | grep -x NRestarts={restarts + 1}")
    assert f"Failed with result '{cause}'" in guest.run("journalctl -u dispatcher")
    logged(guest, "daemon.start")
    ask(guest, "observe Alpha")
    logged(guest, "scan.done")


def test_a_reboot_keeps_the_history_and_the_orders(guest):
    ask(guest, "disable Gamma --reason confused")
    ask(guest, "pause --reason painting")
    before = history(guest)
    guest.reboot()
    guest.wait_until(" && ".join(f"systemctl is-active {unit}" for unit in UNITS))
    guest.wait_until("systemctl show dispatcher | grep '^StatusText=paused.*painting'")
    waited_until = int(show(guest, "chrony-wait", "ExecMainExitTimestampMonotonic"))
    assert 0 < waited_until < int(show(guest, "dispatcher", "ExecMainStartTimestampMonotonic"))
    assert "confused" in ask(guest, "why Gamma")
    assert len(before) > 3
    assert history(guest)[: len(before)] == before
    ask(guest, "resume")
    ask(guest, "observe Alpha")
    logged(guest, "scan.done")


def test_an_operator_needs_no_sudo(guest):
    follow(guest, "Let operators in without sudo")
    guest.run("useradd --create-home someone; adduser someone dispatcher")
    guest.wait_until(f"sudo -u someone dispatcher enable Gamma {OPERATOR}")
    assert "Alpha" in guest.run(f"sudo -u someone dispatcher history {OPERATOR}")


def test_a_restored_daemon_starts_paused(guest):
    follow(guest, "Back up and restore")
    guest.wait_until("systemctl show dispatcher | grep ^StatusText=paused")
    assert history(guest)[0].startswith("2020-01-01")


def test_an_upgrade_keeps_the_settings_and_gives_an_old_broker_the_new_roles(guest):
    sums = "md5sum /etc/dispatcher/dispatcher.toml /etc/dispatcher/secrets/*"
    before = guest.run(sums)
    guest.run("sed -Ei '/^(alerts|pipeline|weather):/d' /etc/mosquitto/dispatcher.passwd")
    follow(guest, "Upgrade")
    follow(guest, "From release 1.0")
    assert guest.run(sums) == before
    assert show(guest, "dispatcher", "SubState") == "running"
    append(guest, "/etc/dispatcher/pipeline.toml", 'bus.username = "pipeline"\n')
    guest.wait_until("dispatcher resume --config /etc/dispatcher/pipeline.toml")


def test_removal_leaves_the_settings_and_the_history(guest):
    follow(guest, "Remove")
    assert guest.run("find /usr/local /etc/systemd -name '*dispatcher*'") == ""
    guest.run("test -s /etc/dispatcher/dispatcher.toml -a -s /var/lib/dispatcher/dispatcher.sqlite")
