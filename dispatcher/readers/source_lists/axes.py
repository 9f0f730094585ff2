"""Which columns of a table hold its positions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress, islice

from dispatcher.errors import InputError
from dispatcher.readers.source_lists.frames import GALACTIC, ICRS, frame_named, frames_mentioned
from dispatcher.readers.tables.table import Column, Table, heading_key
from dispatcher.settings.source_list import CatalogSettings
from dispatcher.text.angles import Unit
from dispatcher.text.numbers import is_blank
from dispatcher.text.plain import listed

FRAME_TAG = r"[jb]?(?:18|19|20)\d\d0?|icr[sf]|fk[45]"
_UNITS: dict[Unit, str] = {
    "hms": r"h+m+s+",
    "dms": r"d+m+s+",
    "deg": r"deg(?:rees?)?|dd?",
    "hours": r"hourangle|hours?|hrs?|hh?",
    "rad": r"rad(?:ians?)?",
}
_COUNTERPART = "counterpart|assoc|ctpt?|cpt?"
_TAG = re.compile(
    rf"{FRAME_TAG}|{_COUNTERPART}|{'|'.join(_UNITS.values())}|decimal|sexagesimal|sexa?|str|in"
)
# The stems of headings: those of a longitude, and those of the latitude that goes with it.
_STEMS = {
    "equatorial": ("rightascension|rightasc|ra", "declination|decl|dec|de"),
    "greek": ("alpha|\u03b1", "delta|\u03b4"),
    GALACTIC: (
        "galacticlongitude|gall?ong?|glong?|gall|lii|gl|l",
        "galacticlatitude|gall?at|glat|galb|bii|gb|b",
    ),
    "joined": ("radec|coordinates|coords?\\d?|position|pos",) * 2,
}
_PREFIX = rf"(?P<prefix>s|src|source|obj|object|target|radio|coord|{_COUNTERPART}|{FRAME_TAG})??"
_MOST_AXES = 60  # more than any catalogue has, and few enough to compare each with each
_UCDS = {
    "equatorial": (r"pos[._]eq[._]ra(?:_main)?", r"pos[._]eq[._]dec(?:_main)?"),
    GALACTIC: (r"pos\.galactic\.lon|pos_gal_lon", r"pos\.galactic\.lat|pos_gal_lat"),
}


@dataclass(frozen=True)
class Axis:
    """A column of longitudes or latitudes, with the unit and frame that the file states."""

    column: Column
    family: str
    is_latitude: bool
    stem: str = ""
    unit: Unit | None = None
    frame: str | None = None
    is_counterpart: bool = False


Pair = tuple[Axis, Axis]


def has_positions(columns: Sequence[Column], options: CatalogSettings) -> bool:
    """Whether these are the columns of a source list."""
    named = [heading_key(name) for name in (options.ra_column, options.dec_column) if name]
    if len(named) == 2 and {column.key for column in columns}.issuperset(named):
        return True
    if len(named) == 1 and any(column.key == named[0] for column in columns):
        return any(axis.column.key != named[0] for axis in _axes(columns))
    return len(columns) > 1 and next(_pairs(_axes(columns)), None) is not None


def has_several_frames(table: Table) -> bool:
    """Whether it gives its positions at more than one equinox."""
    return len({lon.frame for lon, _ in _pairs(_axes(table.columns))} - {GALACTIC}) > 1


def choose_axes(table: Table, options: CatalogSettings, used: list[Column]) -> Pair:
    """The longitudes and latitudes to read. Their columns are added to ``used``."""
    axes = _axes(table.columns)
    pairs = sorted(_pairs(axes), key=lambda pair: _rank(pair, options))
    if options.ra_column or options.dec_column:
        lon, lat = _named_pair(table, axes, pairs, options)
    else:
        lon, lat = pairs[0]
    used += [table.only(lon.column), table.only(lat.column)]
    others = [p for p in pairs if p[0].column not in used and p[1].column not in used]
    if others:
        unused = listed(list(dict.fromkeys(f"{a.column}/{b.column}" for a, b in others)))
        table.findings.note(
            f"{lon.column}/{lat.column} were preferred to {unused}; --ra-column chooses"
        )
    if lon.is_counterpart and others and _can_stand_in(others[0][0], lon):
        return _filled_in(table, (lon, lat), others[0])
    return lon, lat


def _can_stand_in(other: Axis, axis: Axis) -> bool:
    is_alike = (other.frame or ICRS, other.unit or "deg") == (
        axis.frame or ICRS,
        axis.unit or "deg",
    )
    return is_alike and other.family == axis.family != "joined"


def _filled_in(table: Table, counterparts: Pair, own: Pair) -> Pair:
    """A source with no counterpart keeps its own position. Some lists write 0, 0 for none."""
    places = zip(*(axis.column.cells for axis in counterparts), strict=True)
    lacks = [all(is_blank(cell) or not cell.strip("0.") for cell in place) for place in places]
    if not any(lacks):
        return counterparts
    lines = table.findings.at(list(compress(table.lines, lacks)))
    table.findings.note(f"{lines}: no counterpart, so {own[0].column}/{own[1].column} were read")

    def filled(axis: Axis, other: Axis) -> Axis:
        rows = zip(axis.column.cells, other.column.cells, lacks, strict=True)
        cells = [theirs if lack else cell for cell, theirs, lack in rows]
        return replace(axis, column=replace(axis.column, cells=cells))

    return filled(counterparts[0], own[0]), filled(counterparts[1], own[1])


def _rank(pair: Pair, options: CatalogSettings) -> tuple[bool, ...]:
    lon = pair[0]
    ucd = lon.column.ucd.lower()
    return (
        options.frame is not None and lon.frame != frame_named(options.frame),
        not all(any(not is_blank(cell) for cell in axis.column.cells) for axis in pair),
        not lon.is_counterpart,  # a gamma-ray or X-ray position can be beams away from the source
        "main" not in ucd,
        lon.family == GALACTIC,
        lon.frame not in (ICRS, None),
        lon.family != "equatorial",
        lon.frame is None,
        lon.unit is None,
        lon.unit == "deg" and pair[1].unit not in ("deg", None),
        (lon.unit is None) != (pair[1].unit is None),
    )


def _named_pair(
    table: Table, axes: list[Axis], pairs: list[Pair], options: CatalogSettings
) -> Pair:
    def named(name: str | None, is_latitude: bool) -> Axis | None:
        if name is None:
            return None
        column = table.named(name)
        known = (a for a in axes if a.column is column and a.is_latitude == is_latitude)
        return next(known, None) or _described(column, "equatorial", is_latitude, "", "")

    lon, lat = named(options.ra_column, False), named(options.dec_column, True)
    if lon and lat:
        return lon, lat
    given = lon or lat
    assert given is not None
    for pair in (*pairs, *_pairs([*axes, given])):
        if given in pair:
            return pair
    raise InputError(f"no column goes with {given.column}; give both --ra-column and --dec-column")


def _pairs(axes: Sequence[Axis]) -> Iterator[Pair]:
    latitudes = [axis for axis in axes if axis.is_latitude]
    for lon in (axis for axis in axes if not axis.is_latitude):
        partners = [lat for lat in latitudes if lat.family == lon.family]
        if lon.family == "joined":
            partners = [lat for lat in partners if lat.column is lon.column]
        partners = [lat for lat in partners if lat.is_counterpart == lon.is_counterpart] or partners
        alike = [lat for lat in partners if lat.frame == lon.frame]
        partners = alike or [lat for lat in partners if None in (lat.frame, lon.frame)]
        if partners:
            yield lon, min(partners, key=lambda lat: _distance(axes, lon, lat))


def _distance(axes: Sequence[Axis], lon: Axis, lat: Axis) -> tuple[bool, bool, int]:
    """A latitude is marked as its longitude is, and usually follows it."""
    step = axes.index(lat) - axes.index(lon)
    return ("main" in lon.column.ucd) != ("main" in lat.column.ucd), step < 0, abs(step)


def _axes(columns: Sequence[Column]) -> list[Axis]:
    axes = (
        _described(column, *meaning)
        for column in columns
        if column.name.strip() not in ("DE-", "DE_")
        for meaning in _meanings(column.key, column.ucd.lower().partition(";")[0])
    )
    return list(islice(axes, _MOST_AXES))


@lru_cache(maxsize=1000)
def _meanings(key: str, ucd: str) -> list[tuple[str, bool, str, str]]:
    """What a heading may be: its family, whether a latitude, its stem, and the tags after it."""
    meanings: list[tuple[str, bool, str, str]] = []
    if not ucd and (len(key) > 60 or not key.strip("0123456789")):
        return meanings
    for family, stems in _STEMS.items():
        for is_latitude, stem in zip((False, True), stems, strict=True):
            pattern = rf"(?P<stem>{_PREFIX}(?:{stem}))(?P<tags>(?:{_TAG.pattern}){{0,4}})"
            if match := re.fullmatch(pattern, key):
                tags = f"{match['prefix'] or ''} {match['tags']}"
                meanings.append((family, is_latitude, match["stem"], tags))
    for family, ucds in _UCDS.items():
        for is_latitude, pattern in zip((False, True), ucds, strict=True):
            if re.fullmatch(pattern, ucd) and not any(
                m[:2] == (family, is_latitude) for m in meanings
            ):
                return [(family, is_latitude, key, "")]
    # What the file says a column is outranks what it happens to be called.
    return meanings if not ucd or ucd.startswith("pos") else []


def _described(column: Column, family: str, is_latitude: bool, stem: str, tags: str) -> Axis:
    words = _TAG.findall(tags)
    units = [unit for word in (heading_key(column.unit), *words) if (unit := _unit_named(word))]
    if "fk5" in words and any(re.fullmatch(r"j\d+", word) for word in words):
        words.remove("fk5")  # it is J2000 only if no other equinox is given
    frames = [frame_named(word[:5] if word[0] in "jb" else word[:4]) for word in words]
    described = frames_mentioned(f"{column.unit} {column.description}")
    stated = [frame_named(column.frame), *frames, *(described if len(described) == 1 else ())]
    frame = GALACTIC if family == GALACTIC else next(filter(None, stated), None)
    is_counterpart = family != GALACTIC and bool(
        re.search(_COUNTERPART, tags)
        or re.search(r"(?i)counterpart|associated", column.description)
    )
    unit = units[0] if units else None
    return Axis(column, family, is_latitude, stem, unit, frame, is_counterpart)


def _unit_named(word: str) -> Unit | None:
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), None)
