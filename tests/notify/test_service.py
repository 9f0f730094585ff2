"""The real notifier, daemon and controller, over mosquitto."""

from contextlib import closing

from dispatcher.protocol import wire
from dispatcher.protocol.operator import Acknowledge, Request
from tests.support.observatory import Observatory, Supervisor
from tests.support.pager import SECRET
from tests.support.processes import Process, wait_for
from tests.support.records import listed
from tests.support.skies import POLAR

BRISK = """
[supervision]
status_timeout_s = 7
[notify]
delay_s = 0.5
settle_s = 0.5
silence_s = 5
"""


def test_a_killed_controller_its_return_and_a_killed_daemon_each_bring_one_message(tmp_path, pager):
    def start(command, *flags, env=None):
        return site.enter_context(Process(tmp_path / f"{command}.log", command, *flags, env=env))

    def brings(count, words):
        wait_for(lambda: len(pager.messages) >= count, lambda: f"{words}:\n{notifier.output}")
        assert words in pager.messages[count - 1]["message"]

    (tmp_path / "urls").write_text(pager.url)
    catalog = listed(tmp_path / "list.csv", POLAR)
    with Observatory(tmp_path, catalog) as site, closing(Supervisor()) as supervisor:
        site.configure(BRISK)
        flags = "--config", site.config, "--broker", site.broker.address
        controller = start("sim-controller", *flags, "--speed", 1)
        site.start_daemon(flags=())
        site.logs("region.start")
        notifier = start("notify", *flags, "--urls-file", tmp_path / "urls", env=supervisor.env)
        notifier.wait_to_say("Listening to the broker")
        wait_for(lambda: "READY=1" in supervisor.news(), "READY=1")

        controller.kill()
        brings(1, "controller.silent")
        start("sim-controller", *flags, "--speed", 1)
        brings(2, "is over")
        site.daemon.kill()
        brings(3, "daemon.silent")

        site.broker.publish("request", wire.encode(Request(id="a", by="ann", order=Acknowledge())))
        notifier.wait_to_say("ann has acknowledged daemon.silent")
        assert notifier.terminate() == 0
    assert [message["type"] for message in pager.messages] == ["failure", "success", "failure"]
    assert SECRET not in notifier.output
