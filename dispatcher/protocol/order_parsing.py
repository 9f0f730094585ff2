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
from dispatcher.text.times import parse_duration, parse_time
from dispatcher.units import DAY

_FIELD_WORDS = {
    "for_days": "the length of the pause, in days,",
    "expires_days": "the expiry, in days,",
    "cadence_days": "the time between repeats, in days,",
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
    end = None if until is None else parse_time(until)
    return operator.Pause(now=now, reason=reason, until=end, for_days=_days(duration))


def maintenance(
    start: str, end: str | None, duration: str | None, reason: str
) -> operator.Maintenance:
    begins = parse_time(start)
    if (end is None) == (duration is None):
        raise InputError("give a maintenance window either an END or --for")
    ends = parse_time(end) if end is not None else begins + parse_duration(duration or "")
    return operator.Maintenance(start=begins, end=ends, reason=reason)


def observe(
    source: str,
    ra: str | None,
    dec: str | None,
    expires: str | None,
    every: str | None,
    flux_jy: float | None = None,
) -> operator.Observe:
    if (ra is None) != (dec is None):
        raise InputError("a position needs both a right ascension and a declination")
    ra_deg = None if ra is None else parse_ra_deg(ra)
    dec_deg = None if dec is None else parse_dec_deg(dec)
    expiry = {} if expires is None else {"expires_days": _days(expires)}
    fields = {"source": source.strip(), "ra_deg": ra_deg, "dec_deg": dec_deg, "flux_jy": flux_jy}
    return operator.Observe.model_validate(fields | expiry | {"cadence_days": _days(every)})


def _days(duration: str | None) -> float | None:
    return None if duration is None else parse_duration(duration) / DAY
