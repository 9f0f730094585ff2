"""Orders and questions as people type them, at the command line or in the page's forms."""

import getpass
import re
import socket
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError

from dispatcher.errors import InputError
from dispatcher.protocol import operator
from dispatcher.protocol.operator import Order, Query, Question, Request
from dispatcher.text.angles import parse_dec_deg, parse_ra_deg
from dispatcher.text.numbers import parse_number
from dispatcher.text.plain import quoted
from dispatcher.text.times import parse_duration, parse_time
from dispatcher.units import DAY

_FIELD_WORDS = {
    "for_days": "the length of the pause, in days,",
    "expires_days": "the expiry, in days,",
    "cadence_days": "the time between repeats, in days,",
    "every_days": "the time between repeats, in days,",
    "radius_deg": "the radius, in degrees,",
    "flux_jy": "the flux",
    "source": "the name",
    "what": "the name",
    "by": "your name",
}


@contextmanager
def checked() -> Iterator[None]:
    """Turn a message's complaint about a value into one that its typist can act on."""
    try:
        yield
    except ValidationError as error:
        problems = []
        for detail in error.errors():
            field = str(detail["loc"][-1]) if detail["loc"] else "request"
            complaint = re.sub("^(Input|String) ", "", detail["msg"])
            problems.append(f"{_FIELD_WORDS.get(field, f'the {field}')} {complaint}")
        raise InputError("; ".join(problems)) from None


def envelope(asked: Order | Question, by: str = "") -> Request | Query:
    """The message that carries an order or a question. Only an order is signed."""
    fresh_id = uuid.uuid4().hex[:12]  # short, because a window is cancelled by typing its id
    if isinstance(asked, Question):
        return Query(id=fresh_id, question=asked)
    return Request(id=fresh_id, by=by, order=asked)


def patience_s(message: Request | Query) -> float:
    """How long a reply may take, from a daemon that is seen to be running."""
    asked = message.order if isinstance(message, Request) else message.question
    return 40.0 if asked.action in ("reload", "forecast") else 10.0  # these read files, or simulate


def whoami() -> str:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # an account with no name, as in some containers
        user = "unknown"
    return f"{user}@{socket.gethostname()}"


def pause(now: bool, reason: str, duration: str | None, until: str | None = None) -> operator.Pause:
    if duration is not None and until is not None:
        raise InputError("give a pause --for or --until, not both")
    return operator.Pause(now=now, reason=reason, until=_time(until), for_days=_days(duration))


def maintenance(
    start: str, end: str | None, duration: str | None, reason: str, every: str | None = None
) -> operator.Maintenance:
    begins = parse_time(start)
    if (end is None) == (duration is None):
        raise InputError("give a maintenance window either an END or --for")
    ends = parse_time(end) if end is not None else begins + parse_duration(duration or "")
    return operator.Maintenance(start=begins, end=ends, reason=reason, every_days=_days(every))


def observe(
    source: str,
    ra: str | None,
    dec: str | None,
    expires: str | None,
    every: str | None,
    flux_jy: float | None = None,
    *,
    start: str | None = None,
    until: str | None = None,
    now: bool = False,
    radius: str | float | None = None,
) -> operator.Observe:
    if (ra is None) != (dec is None):
        raise InputError("a position needs both a right ascension and a declination")
    if expires is not None and until is not None:
        raise InputError("give a request --expires or --until, not both")
    given = {
        "ra_deg": None if ra is None else parse_ra_deg(ra),
        "dec_deg": None if dec is None else parse_dec_deg(dec),
        "radius_deg": _radius_deg(radius) if isinstance(radius, str) else radius,
        "flux_jy": flux_jy,
        "expires_days": _days(expires),
        "cadence_days": _days(every),
        "start": _time(start),
        "until": _time(until),
    }
    fields = {name: value for name, value in given.items() if value is not None}
    return operator.Observe.model_validate({"source": source.strip(), "now": now, **fields})


def reject(
    source: str | None,
    at: str | None,
    reason: str,
    *,
    since: str | None = None,
    until: str | None = None,
) -> operator.Reject:
    name = (source or "").strip() or None
    if at is not None and (since is not None or until is not None):
        raise InputError("give either --at or a span, not both")
    if since is None and (name is None or until is not None):
        raise InputError("name a source, or give the time from which to reject")
    return operator.Reject(
        source=name, at=_time(at), start=_time(since), until=_time(until), reason=reason
    )


def _time(text: str | None) -> float | None:
    return None if text is None else parse_time(text)


def _days(duration: str | None) -> float | None:
    return None if duration is None else parse_duration(duration) / DAY


def _radius_deg(text: str) -> float:
    """Degrees, unless it ends in ``'`` or ``arcmin``."""
    number, in_minutes = re.subn(r"(?i)\s*(['′]|arcmin)$", "", text.strip())
    per_degree = 60 if in_minutes else 1
    try:
        return parse_number(re.sub(r"(?i)\s*(°|d|deg|degrees?)$", "", number)) / per_degree
    except ValueError:
        raise InputError(f"{quoted(text)} is not a radius; write it as 1.5 or 40arcmin") from None
