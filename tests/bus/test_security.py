"""The shipped mosquitto files, with only their paths and ports changed."""

import logging
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import trustme

from dispatcher.bus.client import LoginError, NoBrokerError, connection
from dispatcher.bus.link import Disconnected, Link
from dispatcher.errors import InputError
from dispatcher.protocol.dish import Abort, Ack, Result, Status
from dispatcher.protocol.event import Event
from dispatcher.protocol.operator import AskStatus, Pause, Query, Request
from dispatcher.protocol.topics import NAMES
from dispatcher.protocol.views import Reply, Snapshot
from dispatcher.settings.service import BusSettings
from tests.support.dish import command, linked, until
from tests.support.mosquitto import Mosquitto, needs_mosquitto

CONFIG = Path(__file__).parents[2] / "config"
SECRET = "correct horse’s battery"
EVERYTHING = set(NAMES.values())
WRITES = {
    "dispatcher": {"command", "abort", "reply", "snapshot", "event"},
    "controller": {"ack", "result", "status"},
    "operator": {"request", "query"},
    "viewer": {"query"},
    "alerts": {"request", "query"},
    "pipeline": {"request"},
    "weather": set(),
}
READS = {
    "dispatcher": {"ack", "result", "status", "request", "query", "snapshot"},
    "controller": {"command", "abort"},
    "operator": EVERYTHING,
    "viewer": EVERYTHING,
    "alerts": {"reply", "snapshot"},
    "pipeline": {"reply", "snapshot"},
}
ONE_OF_EACH = [
    command(),
    Abort(id="a"),
    Ack(id="a"),
    Result(id="a", outcome="refused", end=0),
    Status(time=0, boot_id="b", sequence=0, state="idle", az_deg=0, el_deg=0),
    Request(id="a", by="me", order=Pause()),
    Query(id="a", question=AskStatus()),
    Reply(id="a", accepted=True, message=""),
    Snapshot(time=0, instance="i", uptime_s=0, state="idle", detail=""),
    Event(time=0, level="info", kind="k", message=""),
]


def shipped_broker(directory, *, tls=False, more=""):
    shutil.copy(CONFIG / "mosquitto.acl", directory / "dispatcher.acl")
    (directory / "password").write_text(SECRET + "\n", encoding="utf-8")
    passwords = directory / "dispatcher.passwd"
    passwords.write_text("".join(f"{role}:{SECRET}\n" for role in WRITES), encoding="utf-8")
    subprocess.run(["mosquitto_passwd", "-U", passwords], check=True, capture_output=True)
    text = (CONFIG / "mosquitto.conf").read_text().replace("/etc/mosquitto", str(directory))
    if tls:
        text = re.sub(r"(?m)^#(?=\w)", "", text.replace("listener 1883 127.0.0.1", ""))
    return Mosquitto(directory, re.sub(r"listener \d+", "listener {port}", text) + more)


def login(broker, role, **changes):
    fields = {"username": role, "password_file": broker.log.with_name("password")}
    return BusSettings(port=broker.port, **fields | changes)


def certify(directory, name="127.0.0.1"):
    """Give the broker a certificate, and return its authority and the file that holds that."""
    authority = trustme.CA()
    certificate = authority.issue_cert(name)
    (directory / "certs").mkdir(exist_ok=True)
    certificate.cert_chain_pems[0].write_to_path(directory / "certs/broker.crt")
    certificate.private_key_pem.write_to_path(directory / "certs/broker.key")
    authority.cert_pem.write_to_path(directory / "ca.crt")
    return authority, directory / "ca.crt"


async def echoes(bus):
    query = Query(id="echo", question=AskStatus())
    async with linked(bus, Query) as link:
        link.send(query)
        return await link.receive() == query


async def heard_before(link, last):
    heard = set()
    while (message := await link.receive()) != last:
        heard.add(NAMES[type(message)])
    return heard


@needs_mosquitto
@pytest.mark.parametrize("listener", READS)
async def test_each_role_says_and_hears_only_what_it_should(tmp_path, listener):
    closer, last = {
        "dispatcher": ("viewer", Query(id="last", question=AskStatus())),
        "controller": ("dispatcher", Abort(id="last")),
    }.get(listener, ("dispatcher", Reply(id="last", accepted=True, message="")))
    with shipped_broker(tmp_path) as broker:
        async with linked(login(broker, listener), *NAMES) as ear:
            for speaker, writes in WRITES.items():
                async with linked(login(broker, speaker)) as mouth:
                    for message in ONE_OF_EACH:
                        mouth.send(message)
                async with linked(login(broker, closer)) as other:
                    other.send(last)
                assert await heard_before(ear, last) == writes & READS[listener], speaker


@needs_mosquitto
async def test_a_wrong_or_missing_password_is_refused_and_never_logged(tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    (tmp_path / "wrong").write_text("guesswork")
    with shipped_broker(tmp_path) as broker:
        for bus in (broker.bus, login(broker, "viewer", password_file=tmp_path / "wrong")):
            async with Link(bus, "test", []) as link:
                with pytest.raises(LoginError, match=r"bus\.password_file") as refusal:
                    await connection(link)
        assert await echoes(login(broker, "viewer"))
    said = caplog.text + str(refusal.value) + broker.log.read_text()
    assert "guesswork" not in said
    assert SECRET not in said


@needs_mosquitto
async def test_an_outage_that_turns_into_a_refused_login_says_so(tmp_path):
    with shipped_broker(tmp_path) as broker:
        login = {"username": "viewer", "password_file": tmp_path / "password"}
        async with linked(broker.bus.model_copy(update=login)) as link:
            (tmp_path / "dispatcher.passwd").write_text("")
            broker.restart()
            news = await until(link, Disconnected, lambda news: news.bad_login)
    assert "not authorised" in news.reason


async def test_the_password_may_be_a_systemd_credential(tmp_path, monkeypatch):
    with shipped_broker(tmp_path) as broker:
        (tmp_path / "password").rename(tmp_path / "mqtt-password")
        monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
        assert await echoes(login(broker, "viewer", password_file=None))


@needs_mosquitto
async def test_tls_with_a_client_certificate(tmp_path):
    authority, ca_file = certify(tmp_path)
    own = tmp_path / "client.pem"
    authority.issue_cert("viewer.example").private_key_and_cert_chain_pem.write_to_path(own)
    demand = f"cafile {ca_file}\nrequire_certificate true\n"
    with shipped_broker(tmp_path, tls=True, more=demand) as broker:
        assert await echoes(login(broker, "viewer", tls=True, ca_file=ca_file, cert_file=own))


@needs_mosquitto
async def test_tls_trusts_only_the_named_authority(tmp_path):
    _, ca_file = certify(tmp_path)
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.crt")
    with shipped_broker(tmp_path, tls=True) as broker:
        assert await echoes(login(broker, "viewer", tls=True, ca_file=ca_file))
        for other in (tmp_path / "other.crt", None):
            with pytest.raises(NoBrokerError, match="certificate verify failed"):
                await echoes(login(broker, "viewer", tls=True, ca_file=other))


@needs_mosquitto
async def test_tls_checks_the_brokers_name(tmp_path):
    _, ca_file = certify(tmp_path, "elsewhere.example")
    with (
        shipped_broker(tmp_path, tls=True) as broker,
        pytest.raises(NoBrokerError, match="mismatch"),
    ):
        await echoes(login(broker, "viewer", tls=True, ca_file=ca_file))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"username": "viewer", "password_file": "absent"}, "password from absent: No such file"),
        ({"password_file": "absent"}, "bus.username"),
        ({"ca_file": "ca.crt"}, "bus.tls"),
        ({"tls": True, "ca_file": "absent"}, "bus.ca_file"),
        ({"tls": True, "ca_file": __file__}, "bus.ca_file"),
        ({"tls": True, "cert_file": __file__}, "bus.cert_file"),
        ({"tls": True, "key_file": "key"}, "bus.cert_file"),
    ],
)
def test_credentials_that_cannot_work_are_refused_at_once(fields, cause):
    with pytest.raises(InputError, match=cause):
        Link(BusSettings(**fields), "test", [])
