"""Messages as versioned JSON."""

import json
import math
from typing import Literal, TypeVar

from pydantic import ValidationError

from dispatcher.protocol.base import Message

VERSION = 1
MAX_BYTES = 1 << 20

Flaw = Literal["malformed", "oversized", "non-finite", "unknown-version"]
M = TypeVar("M", bound=Message)


class WireError(Exception):
    """A payload is not a message. The detail is short and printable, whatever the payload held."""

    def __init__(self, reason: Flaw, detail: str) -> None:
        self.reason = reason
        self.detail = "".join(char if char.isprintable() else "?" for char in detail[:200])
        super().__init__(f"{reason}: {self.detail}")


def encode(message: Message) -> bytes:
    return f'{{"version":{VERSION},{message.model_dump_json()[1:]}'.encode()


def decode(kind: type[M], payload: bytes) -> M:
    """The message in a payload. Nothing is coerced, and only `WireError` is ever raised."""
    check_size(payload)
    _check_envelope(payload)
    try:
        return kind.model_validate_json(payload, strict=True)
    except ValidationError as error:
        first = error.errors(include_url=False, include_input=False)[0]
        field = ".".join(map(str, first["loc"])) or "the message"
        reason: Flaw = "non-finite" if first["type"] == "finite_number" else "malformed"
        raise WireError(reason, f"{field}: {first['msg']}") from None


def check_size(payload: bytes) -> None:
    if len(payload) > MAX_BYTES:
        raise WireError("oversized", f"{len(payload)} bytes, where the limit is {MAX_BYTES}")


def _check_envelope(payload: bytes) -> None:
    """The version comes first, since another version's fields may mean anything."""
    try:
        fields = json.loads(payload.decode(), parse_float=_finite, parse_constant=_finite)
    except (ValueError, RecursionError) as error:
        raise WireError("malformed", f"not JSON in UTF-8: {error}") from None
    if not isinstance(fields, dict) or "version" not in fields:
        raise WireError("malformed", "not an object with a version")
    version = fields["version"]
    if type(version) is not int:
        raise WireError("malformed", "version: not an integer")
    if version != VERSION:
        raise WireError("unknown-version", f"only version {VERSION} is known, not {version}")


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise WireError("non-finite", f"{text} is not a finite number")
    return number
