import time
from collections import Counter

from dispatcher.errors import AlreadyRunningError, InputError
from dispatcher.protocol.dish import Command, Status
from dispatcher.protocol.wire import encode
from dispatcher.readers.source_lists.synthetic import write_synthetic
from dispatcher.store.archive import Archive
from tests.support.processes import dispatcher
from tests.support.records import run


def test_a_kill_a_stop_and_a_restore_repeat_no_measurement(site):
    site.open()
    site.daemon.kill()
    site.start_daemon()
    site.observes()

    live, last = site.directory / "live.sqlite", site.directory / "last.sqlite"
    run("backup", live, "--state-dir", site.state)
    assert site.daemon.terminate() == 0
    assert "daemon.stop" in site.daemon.output
    run("backup", last, "--state-dir", site.state)
    with Archive(live) as early, Archive(site.state) as whole:
        copied = list(early.scans())
        assert len(copied) > 4
        assert copied == list(whole.scans())[: len(copied)]

    site.state = site.directory / "new-disk"
    assert dispatcher("restore", last, "--state-dir", site.state).returncode == 0
    site.start_daemon()
    site.logs("controller.found")
    assert "Resumed" in dispatcher("resume", "--broker", site.broker.address).stdout  # was paused
    site.observes()
    site.finish()
    measured = Counter(s.source for s in site.scans() if (s.kind, s.outcome) == ("flux", "ok"))
    assert [name for name, times in measured.items() if times > 1 and "SYNTH" in name] == []


def test_a_second_daemon_stands_down_and_a_shadow_only_watches(site):
    site.open()
    site.catalog, whole = site.directory / "few.csv", site.catalog  # which is quicker to plan
    write_synthetic(site.catalog, seed=2, count=30)
    elsewhere, unused = site.directory / "elsewhere", site.directory / "unused"
    same_state = site.run("same-state.log", "--simulated-time")
    same_bus = site.run("same-bus.log", "--simulated-time", state=elsewhere)
    shadow = site.run("shadow.log", "--simulated-time", "--shadow", state=unused)
    site.catalog = whole
    for second, cause in ((same_state, str(site.state)), (same_bus, "on this bus")):
        assert second.wait() == AlreadyRunningError.exit_status
        assert cause in second.output
        assert "Traceback" not in second.output
    shadow.wait_to_say("Would go to region")
    site.observes()
    assert shadow.terminate() == 0
    site.finish()

    commanders = {m.id.rpartition("-")[0] for m in site.dish.heard if isinstance(m, Command)}
    assert len(commanders) == 1
    assert not unused.exists()


def test_a_controller_whose_clock_disagrees_gets_no_command_and_a_real_one_no_made_up_sky(site):
    site.configure("[supervision]\nstatus_timeout_s = 1\n")
    site.start_daemon(flags=())
    site.start_tamed_dish()
    site.logs("clock.skew")
    assert site.dish.heard == []

    real = Status(time=time.time(), boot_id="b", sequence=1, state="idle", az_deg=0, el_deg=90)
    site.broker.publish("status", encode(real))
    assert site.daemon.wait() == InputError.exit_status
    assert "synthetic" in site.daemon.output.splitlines()[-1]
