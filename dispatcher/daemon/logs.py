"""The event log on standard error: JSON lines for journald, and readable lines for people."""

import json
import logging
import os
import sys

import structlog
from structlog.typing import EventDict, WrappedLogger

from dispatcher.protocol.event import Event
from dispatcher.text.iso import iso
from dispatcher.text.plain import printable

_LEVELS = {"info": logging.INFO, "warning": logging.WARNING, "alarm": logging.ERROR}
_PRIORITIES = {"info": 6, "warning": 4}  # anything graver is 3, syslog's "error"
_COLOURS = {"info": "\x1b[2m", "warning": "\x1b[33m"}
_ALARM_COLOUR, _PLAIN = "\x1b[1;35m", "\x1b[0m"

_log = structlog.stdlib.get_logger("dispatcher.events")


def configure() -> None:
    """Send structlog, `logging` and `warnings` the same way."""
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=[_as_event, structlog.processors.format_exc_info],
            processors=[
                structlog.stdlib.ProcessorFormatter.remove_processors_meta,
                structlog.processors.EventRenamer("message"),
                _for_journal if _is_journal() else _for_people,
            ],
        )
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("dispatcher.events").setLevel(logging.INFO)
    logging.captureWarnings(True)
    logging.raiseExceptions = False  # a full disk must not stop the daemon by way of its log
    structlog.configure(
        processors=[structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
    )


def write(event: Event) -> None:
    fields = event.model_dump(mode="json", exclude={"message"}, exclude_defaults=True)
    _log.bind(**fields).log(_LEVELS[event.level], event.message)


def _is_journal() -> bool:
    """Children inherit the variable, so check that it names this process's own stream."""
    try:
        stream = os.fstat(sys.stderr.fileno())
    except (OSError, ValueError):
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"


def _as_event(_: WrappedLogger, level: str, fields: EventDict) -> EventDict:
    record: logging.LogRecord = fields["_record"]
    return {"time": iso(record.created), "level": level, "kind": record.name, **fields}


def _for_journal(_: WrappedLogger, __: str, fields: EventDict) -> str:
    return f"<{_PRIORITIES.get(fields['level'], 3)}>{json.dumps(fields, ensure_ascii=False)}"


def _for_people(_: WrappedLogger, __: str, fields: EventDict) -> str:
    head = f"{fields['time'][:19]}Z {fields['level']:<7} {fields['kind']:<20}"
    if sys.stderr.isatty() and not os.environ.get("NO_COLOR"):
        head = f"{_COLOURS.get(fields['level'], _ALARM_COLOUR)}{head}{_PLAIN}"
    line = f"{head} {printable(fields['message'])}"
    return f"{line}\n{fields['exception']}" if "exception" in fields else line
