"""GCN's two forms of a notice: JSON, and the older VOEvent."""

import json
import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from pydantic import ValidationError

from dispatcher.alerts.notice import Notice
from dispatcher.errors import InputError
from dispatcher.readers.files import Limits, decode, read_bytes
from dispatcher.readers.findings import Findings, reading
from dispatcher.text.plain import printable, quoted
from dispatcher.text.times import parse_time

LIMITS = Limits(megabytes=1, rows=0, cells=0)  # a real notice is a few kilobytes

Fields = dict[str, Any]

_PACKET_KINDS = {"173": "track", "174": "track", "123": "flare", "125": "flare"}
_IVORN_KINDS = {"#ICECUBE_GOLD": "track", "#ICECUBE_BRONZE": "track", "#LAT_Monitor": "flare"}


def read_notice_file(path: Path) -> Notice | None:
    with reading(path):
        return read_notice(read_bytes(path, LIMITS))


def read_notice(data: bytes) -> Notice | None:
    """``None`` if it is neither a track nor a flare. Raises `InputError` if it is malformed."""
    LIMITS.check_size(len(data))
    text = decode(data, Findings()).strip()
    if not text.startswith(("<", "{")):
        raise InputError("it is neither JSON nor a VOEvent")
    fields = _voevent(text) if text.startswith("<") else _json(text)
    if fields is None:
        return None
    try:
        if fields["time"] is not None:
            fields["time"] = parse_time(str(fields["time"])[:100])
        return Notice.model_validate(fields)
    except ValidationError as error:
        fault = error.errors()[0]
        why = fault["msg"].removeprefix("Value error, ")
        if fault["loc"]:
            why = f"its {fault['loc'][0]} is {quoted(str(fault['input']))}: {why.lower()}"
        raise InputError(why) from None


def _json(text: str) -> Fields | None:
    try:
        notice = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not valid JSON ({error})") from None
    origin = " ".join(
        str(notice.get(key, "")).lower() for key in ("$schema", "mission", "instrument")
    )
    name = _first(notice.get("event_name"))
    if "icecube" in origin and str(notice.get("alert_topology", "track")).lower() == "track":
        kind, name, times = "track", _first(notice.get("id")) or name, ["trigger_time"]
    elif "fermi" in origin and re.search(r"\blat\b", origin):
        kind, times = "flare", ["trigger_time", "observation_stop"]
    elif origin.strip():
        return None
    else:
        raise InputError("it names no mission or schema")
    step = notice.get("alert_type") or "initial"
    return {
        "kind": kind,
        "name": _source_name(str(name or "")),
        # Some count their records from 0, and some from 1.
        "revision": 0 if step == "initial" else notice.get("record_number") or 1,
        "is_test": (notice.get("alert_tense") or "current") != "current",
        "is_retraction": step == "retraction",
        "time": next(filter(None, map(notice.get, [*times, "alert_datetime"])), None),
        "ra_deg": notice.get("ra"),
        "dec_deg": notice.get("dec"),
        "radius_deg": _first(notice.get("ra_dec_error")),  # of an ellipse, the semi-major axis
        "signalness": notice.get("p_astro", notice.get("signalness")),
    }


def _voevent(text: str) -> Fields | None:
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise InputError("it defines XML entities, which a VOEvent has no need of")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"it is not valid XML ({printable(str(error))})") from None
    if root.tag.rpartition("}")[2] != "VOEvent":
        raise InputError("it is XML, but not a VOEvent")
    what = {p.get("name", "").lower(): p.get("value", "") for p in root.iterfind(".//{*}Param")}
    by_ivorn = (kind for mark, kind in _IVORN_KINDS.items() if mark in root.get("ivorn", ""))
    kind = _PACKET_KINDS.get(what.get("packet_type", "")) or next(by_ivorn, None)
    if kind is None:
        return None

    def place(tag: str) -> str | None:
        return root.findtext(f".//{{*}}WhereWhen//{{*}}{tag}", "").strip() or None

    def is_set(*flags: str) -> bool:
        return any(what.get(flag, "").lower() in ("true", "1") for flag in flags)

    track = "_".join(filter(None, (what.get("run_id"), what.get("event_id"))))
    cites = [cited.get("cite") for cited in root.iterfind(".//{*}EventIVORN")]
    return {
        "kind": kind,
        "name": track if kind == "track" else _source_name(what.get("sourcename", "")),
        "revision": what.get("rev") or what.get("record_num") or 0,
        "is_test": root.get("role", "observation") != "observation"
        or is_set("test", "internaltest", "test_submission"),
        "is_retraction": is_set("retraction") or "retraction" in cites,
        "time": place("ISOTime"),
        "ra_deg": place("C1"),
        "dec_deg": place("C2"),
        "radius_deg": place("Error2Radius") or what.get("src_error_90"),
        "signalness": what.get("signalness"),
    }


def _first(value: object) -> object:
    return next(iter(value), None) if isinstance(value, list) else value


def _source_name(name: str) -> str:
    """The LAT may give its light curve's file in place of a name: ``OQ334_86400.png``."""
    return re.sub(r"(?:_\d+)?\.(?:png|jpe?g|gif|lc|fits)$", "", name[:300].strip())
