import resource

from tests.support.observatory import Observatory


def test_the_real_daemon_holds_while_it_cannot_write_and_then_resumes(tmp_path):
    with Observatory(tmp_path) as site:
        site.open()
        # The database's log is far longer than the daemon's own, so only the first is stopped.
        room = (site.state / "dispatcher.sqlite-wal").stat().st_size
        unlimited = resource.prlimit(site.daemon.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(site.daemon.pid, resource.RLIMIT_FSIZE, (room, unlimited[1]))
        site.logs("store.failed")
        heard, since = len(site.dish.heard), site.dish.clock()
        site.wait_for(lambda: site.dish.clock() > since + 2400, "forty minutes to pass")
        assert len(site.dish.heard) == heard
        resource.prlimit(site.daemon.pid, resource.RLIMIT_FSIZE, unlimited)
        site.logs("store.failed is over")
        site.observes()
        site.finish()
