"""Names that cannot be taken for a command, whatever language a template writes.

No one way of quoting suits every control system, so a template is never given a name that would
need any.
"""

import re
from collections.abc import Iterable
from itertools import count

from dispatcher.readers.source_lists.naming import designation
from dispatcher.sky.source import Source
from dispatcher.text.names import name_key

# Words of letters, digits and + - . _, of which none could be read as an option such as -f.
_PLAIN = re.compile(r"[^\W_][\w+.-]*( ([+-]\d|[^\W_])[\w+.-]*)*", re.ASCII)


def is_plain(name: str) -> bool:
    return bool(_PLAIN.fullmatch(name))


def plain_names(sources: Iterable[Source]) -> dict[str, str]:
    """What to call each source: its own name if that is plain, and otherwise its position.

    The names stay distinct even with their spaces taken out.
    """
    names: dict[str, str] = {}
    taken: set[str] = set()
    for source in sorted(sources, key=lambda source: not is_plain(source.name)):
        name = source.name
        if not is_plain(name) or name_key(name) in taken:
            position = f"J{designation(source.ra_deg, source.dec_deg, fields=3)}"
            choices = (position if n == 1 else f"{position}.{n}" for n in count(1))
            name = next(choice for choice in choices if name_key(choice) not in taken)
        names[source.name] = name
        taken.add(name_key(name))
    return names
