"""What a new source list changes. A source is the same object under any name."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from dispatcher.core.programme import by_key
from dispatcher.sky.geometry import angles_deg, unit_vectors
from dispatcher.sky.source import Source
from dispatcher.text.names import name_key
from dispatcher.text.plain import listed

_MANY_DROPPED = 0.1  # of the old list
_NAMESAKE_DEG = 1.0  # what was measured farther than this from an alias was something else


class Move(NamedTuple):
    old: Source
    new: Source

    def __str__(self) -> str:
        return f"{self.new.name} by {self.old.separation_deg(self.new):.3g}°"


@dataclass
class ListChanges:
    """``moved`` is by more than the beam; ``edited`` is in any other way, such as its cadence."""

    added: list[str] = field(default_factory=list)
    dropped: list[Source] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)
    """Each old name's new one."""
    moved: list[Move] = field(default_factory=list)
    edited: list[str] = field(default_factory=list)
    before: int = 0
    """The length of the old list."""

    def names(self) -> dict[str, list[str]]:
        """Each kind of change that there is, with its sources."""
        kinds = {
            "added": self.added,
            "dropped": [source.name for source in self.dropped],
            "renamed": [f"{old} to {new}" for old, new in self.renamed.items()],
            "moved": [str(move) for move in self.moved],
            "edited": self.edited,
        }
        return {kind: names for kind, names in kinds.items() if names}

    def __str__(self) -> str:
        parts = (f"{kind} {listed(names)}" for kind, names in self.names().items())
        return "; ".join(parts) or "no source has changed"

    def warnings(self) -> Iterator[tuple[str, str | None]]:
        """What looks like a slip of the keyboard, and the source that it concerns."""
        for old, new in self.moved:
            warning = f"{new.name} has moved by {old.separation_deg(new):.3g}°"
            if old.dec_deg * new.dec_deg < 0:
                warning += ", and its declination has changed sign"
            yield f"{warning}; if that is not meant, mend the list and reload", new.name
        for source in self.dropped:
            if source.is_calibrator:
                yield f"The flux calibrator {source.name} is dropped", source.name
        if len(self.dropped) > max(_MANY_DROPPED * self.before, 1):
            yield f"{len(self.dropped):,} of the {self.before:,} sources are dropped", None


def compare(
    old: Sequence[Source],
    new: Sequence[Source],
    beam_deg: float,
    unlisted: Mapping[str, tuple[float, float] | None] | None = None,
) -> ListChanges:
    """Pair each old source with a new one by name and position, else position, else name.

    ``unlisted`` has the other names with a history, each with its position if that is known.
    Such a history goes to the source that has come in its place, or that has it as an alias.
    """
    changes, free = ListChanges(before=len(old)), {source.name: source for source in new}
    pairs: dict[Source, Source] = {}
    for source in old:
        if (same := free.get(source.name)) and source.separation_deg(same) <= beam_deg:
            pairs[source] = free.pop(source.name)
    pairs |= _take_by_position([source for source in old if source not in pairs], free, beam_deg)
    pairs |= {s: free.pop(s.name) for s in old if s not in pairs and s.name in free}
    known_as = by_key(new)
    for source in (source for source in old if source not in pairs):
        alike = known_as.get(name_key(source.name), [])
        if len(alike) != 1:
            changes.dropped.append(source)
        elif alike[0].name in free:
            pairs[source] = free.pop(alike[0].name)
        else:
            changes.renamed[source.name] = alike[0].name  # two rows have become one
    changes.added = list(free)
    for source, same in pairs.items():
        if source.name != same.name:
            changes.renamed[source.name] = same.name
        if source.separation_deg(same) > beam_deg:
            changes.moved.append(Move(source, same))
        elif replace(source, name=same.name) != same:
            changes.edited.append(same.name)

    in_a_list = {source.name for source in (*old, *new)}
    strays = {name: place for name, place in (unlisted or {}).items() if name not in in_a_list}
    placed = [Source(name, *place) for name, place in strays.items() if place]
    for name, place in strays.items():
        alike = known_as.get(name_key(name), [])
        apart_deg = Source(name, *place).separation_deg(alike[0]) if place and alike else 0
        if len(alike) == 1 and apart_deg < _NAMESAKE_DEG:
            changes.renamed[name] = alike[0].name
    for source, same in _take_by_position(placed, free, beam_deg).items():
        changes.renamed[source.name] = same.name
    return changes


def _take_by_position(
    sources: Sequence[Source], free: dict[str, Source], beam_deg: float
) -> dict[Source, Source]:
    """Pair sources with the nearest of ``free`` within the beam, and take those out of it."""
    others, pairs = list(free.values()), {}
    vectors = unit_vectors([each.ra_deg for each in others], [each.dec_deg for each in others])
    for source in sources if others else ():
        apart_deg = angles_deg(vectors, unit_vectors(source.ra_deg, source.dec_deg))
        near = [others[index] for index in np.flatnonzero(apart_deg <= beam_deg)]
        if near := [other for other in near if other.name in free]:
            pairs[source] = free.pop(min(near, key=source.separation_deg).name)
    return pairs
