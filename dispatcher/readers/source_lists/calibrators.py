"""The standard flux calibrators, for a list that marks none of its own."""

from collections.abc import Sequence
from dataclasses import replace

from dispatcher.errors import InputError
from dispatcher.readers.source_lists.review import SAME_BEAM_DEG
from dispatcher.settings.source_list import Calibrator
from dispatcher.sky.geometry import angles_deg, unit_vectors
from dispatcher.sky.source import Source
from dispatcher.text.names import name_key


def with_calibrators(
    sources: Sequence[Source], standards: Sequence[Calibrator]
) -> tuple[Source, ...]:
    """The sources and the standards. One at a standard's position takes its role, and an alias."""
    merged = list(sources)
    by_name = {name_key(source.name): index for index, source in enumerate(sources)}
    taken = {name_key(name) for source in sources for name in (source.name, *source.aliases)}
    places = unit_vectors([s.ra_deg for s in sources], [s.dec_deg for s in sources])
    for standard in standards:
        offsets_deg = angles_deg(places, unit_vectors(standard.ra_deg, standard.dec_deg))
        nearest = int(offsets_deg.argmin())
        namesake = by_name.get(name_key(standard.name))
        if offsets_deg[nearest] <= SAME_BEAM_DEG:
            if namesake is not None and offsets_deg[namesake] <= SAME_BEAM_DEG:
                nearest = namesake
            own = sources[nearest]
            aliases = own.aliases + (() if name_key(standard.name) in taken else (standard.name,))
            merged[nearest] = replace(own, role="calibrator", aliases=aliases)
        elif namesake is not None:
            raise InputError(
                f"the list puts {sources[namesake].name} {offsets_deg[namesake]:.2f}° from the "
                "standard calibrator of that name; check its position and frame, or mark the "
                "list's own calibrators in a role column"
            )
        else:
            merged.append(Source(**standard.model_dump(), role="calibrator"))
    return tuple(merged)
