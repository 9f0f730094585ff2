"""The file of destinations. Its URLs hold secrets, so no error or log ever quotes one."""

import logging
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import apprise

from dispatcher.bus.credentials import systemd_credential
from dispatcher.errors import InputError
from dispatcher.notify.delivery import Destination, Heartbeat
from dispatcher.settings.notify import NotifySettings
from dispatcher.text.plain import listed

ROLES = ("alarms", "escalation", "news", "summary", "heartbeat")
_USUAL_ROLES = "alarms,summary"
_LARGEST_BYTES = 1 << 20
_LINE = re.compile(r"(?:(?P<roles>[\w, ]+?)\s*=\s*)?(?P<url>\w+://.+)")


@dataclass
class Urls:
    destinations: list[Destination] = field(default_factory=list)
    heartbeats: list[Heartbeat] = field(default_factory=list)


def read_urls(settings: NotifySettings) -> Urls:
    """From `notify.urls_file`, or else from the credential that systemd has passed in."""
    path = settings.urls_file or systemd_credential("notify-urls")
    if path is None:
        raise InputError("there is nowhere to send to; give --urls-file F, or set notify.urls_file")
    for library in ("apprise", "urllib3"):  # their own logs do quote URLs
        logging.getLogger(library).propagate = False
        logging.getLogger(library).addHandler(logging.NullHandler())
    urls = Urls()
    for number, line in enumerate(map(str.strip, _text(path).splitlines()), 1):
        if line and not line.startswith("#"):
            try:
                _add(urls, line, f"line {number}")
            except InputError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
    if not urls.destinations:
        raise InputError(f"{path} names no destination; give it one Apprise URL a line")
    return urls


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return file.read(_LARGEST_BYTES).decode("utf-8-sig")
    except OSError as error:
        if ":/" in str(path):
            raise InputError("a URL is a secret, so put it in a file, and name that") from None
        raise InputError(f"cannot read the destinations from {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text") from None


def _add(urls: Urls, line: str, place: str) -> None:
    if not (parts := _LINE.fullmatch(line)):
        raise InputError("this is not a URL, such as ntfy://HOST/TOPIC, nor ROLE=URL")
    roles = set(re.findall(r"\w+", (parts["roles"] or _USUAL_ROLES).lower()))
    if not roles or not roles <= set(ROLES):
        raise InputError(f"the roles that may stand before a URL are {listed(ROLES)}")
    if "heartbeat" in roles:
        if len(roles) > 1 or not _is_web_address(parts["url"]):
            raise InputError("a heartbeat needs an http:// or https:// address, and no other role")
        urls.heartbeats.append(Heartbeat(parts["url"], f"the heartbeat on {place}"))
    elif service := apprise.Apprise.instantiate(parts["url"]):
        name = f"the destination on {place} ({service.service_name})"
        urls.destinations.append(Destination(apprise.Apprise(service), name, roles))
    else:
        raise InputError("Apprise does not accept this URL; `apprise --details` lists its forms")


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
