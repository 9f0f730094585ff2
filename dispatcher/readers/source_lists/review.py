"""The list as a whole: repeated names, close neighbours, and sources that cannot be observed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from dispatcher.readers.findings import Findings
from dispatcher.settings import Settings
from dispatcher.sky.geometry import separation_deg, unit_vectors
from dispatcher.sky.limits import ever_observable
from dispatcher.sky.source import Source
from dispatcher.text.names import spelling_key
from dispatcher.text.plain import counted, listed, quoted

SAME_PLACE_DEG = 0.1 / 3600
# Well inside the 157″ beam, and wider than the errors of the old survey positions.
SAME_BEAM_DEG = 1 / 60
NAMES_SHOWN = 20


def without_repeats(rows: Sequence[tuple[int, Source]], findings: Findings) -> tuple[Source, ...]:
    """An identical repeat is merged. Any other second use of a name is a problem."""
    firsts: dict[str, tuple[int, Source]] = {}
    merged = []
    for line, source in rows:
        first_line, first = firsts.setdefault(spelling_key(source.name), (line, source))
        if first is source:
            continue
        apart_deg = separation_deg(first.ra_deg, first.dec_deg, source.ra_deg, source.dec_deg)
        also = f"{quoted(source.name)} is also on {findings.at([first_line])}"
        if apart_deg > SAME_PLACE_DEG:
            findings.problem(f"{also}, at a different position ({apart_deg:.3g}° away)", line)
        elif _values(source) != _values(first):
            findings.problem(f"{also}, with other values", line)
        else:
            both = replace(first, aliases=first.aliases + source.aliases)
            firsts[spelling_key(source.name)] = first_line, both
            merged.append(f"{source.name} ({findings.at([first_line, line])})")
    if merged:
        findings.note(f"identical repeats were merged: {listed(merged, NAMES_SHOWN)}")
    return tuple(source for _, source in firsts.values())


def _values(source: Source) -> Source:
    return replace(source, name="", ra_deg=0, dec_deg=0, aliases=())


def review(sources: Sequence[Source], settings: Settings, findings: Findings) -> None:
    """Note what is lawful, but probably not what the list's author had in mind."""
    if pairs := [f"{a.name} / {b.name}" for a, b in _near_duplicates(sources)]:
        findings.note(f"near-duplicates, within 1′ and all kept: {listed(pairs, NAMES_SHOWN)}")
    if names := [source.name for source in _never_observable(sources, settings)]:
        findings.note(
            f"{counted(len(names), 'source')} can never be observed within the elevation limits "
            f"(kept in the list): {listed(names, NAMES_SHOWN)}"
        )
    if settings.calibration.pointing and all(source.flux_jy is None for source in sources):
        findings.note(
            "warning: the list has no fluxes, so pointing sources are chosen without knowing "
            "their brightness, and some pointings may fail"
        )


def _near_duplicates(sources: Sequence[Source]) -> list[tuple[Source, Source]]:
    """Each source with one close neighbour, found by a sweep along a line through the sphere."""
    vectors = unit_vectors([s.ra_deg for s in sources], [s.dec_deg for s in sources])
    along = vectors @ (0.48, 0.6, 0.64)  # askew, so that no row of a survey's grid lies across it
    order = np.argsort(along, kind="stable")
    vectors, along = vectors[order], along[order]
    reach = math.radians(SAME_BEAM_DEG)
    pairs: list[list[int]] = []
    searching, step = np.arange(len(sources)), 0
    while searching.size:
        step += 1
        searching = searching[searching + step < len(sources)]
        searching = searching[along[searching + step] - along[searching] <= reach]
        close = np.linalg.norm(vectors[searching + step] - vectors[searching], axis=1) <= reach
        pairs += np.sort(order[searching[close, None] + (0, step)]).tolist()
        searching = searching[~close]
    return [(sources[first], sources[second]) for first, second in sorted(pairs)]


def _never_observable(sources: Sequence[Source], settings: Settings) -> list[Source]:
    @cache
    def observable(dec_deg: float) -> bool:
        latitude_deg = settings.site.latitude_deg
        return ever_observable(settings.mount, latitude_deg, dec_deg, settings.timing.flux_s)

    def is_lost(dec_deg: float) -> bool:
        """Only a degree that holds a boundary is worth the slow test for each source."""
        below, above = observable(math.floor(dec_deg)), observable(math.ceil(dec_deg))
        return not (below if below == above else observable(dec_deg))

    return [source for source in sources if is_lost(source.dec_deg)]
