import pytest

from dispatcher.alerts import follow_up
from dispatcher.bus.client import NoDaemonError
from dispatcher.protocol.operator import Query
from dispatcher.protocol.views import Reply
from tests.support.fixtures import make_rig, rig  # noqa: F401


@pytest.fixture
def dispatcher(rig, monkeypatch):  # noqa: F811
    """The real core, asked directly and not through a broker."""

    async def ask(_bus, message, _timeout_s):
        if rig.core is None:
            raise NoDaemonError("no dispatcher answers")
        if isinstance(message, Query):
            return Reply(id=message.id, accepted=True, message="", snapshot=rig.snapshot)
        return rig.order(message.order, message.id)

    monkeypatch.setattr(follow_up, "ask", ask)
    rig.run_to_mid_scan("pointing")
    return rig
