"""What is to be observed and by which rules: all that a reload replaces."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dispatcher.planning.build import retimed
from dispatcher.planning.plan import Plan
from dispatcher.policy.interface import Policy
from dispatcher.policy.registry import make_policy
from dispatcher.settings import Settings
from dispatcher.settings.observing import MountLimits
from dispatcher.settings.timing import Timing
from dispatcher.sky.geometry import angles_deg, unit_vectors
from dispatcher.sky.mount import Mount
from dispatcher.sky.source import Source
from dispatcher.text.names import name_key


class Programme:
    """Slow to make and never changed afterwards, so threads may share it."""

    def __init__(self, settings: Settings, plan: Plan, *, synthetic: bool = False) -> None:
        self.settings = self.configured = settings
        """They differ once the settings follow what has been measured of the dish."""
        self.plan = plan
        self.synthetic = synthetic
        self.sources = plan.sources
        self.mount = Mount(settings)
        self.policy: Policy = make_policy(plan, settings)
        self.index = {source.name: index for index, source in enumerate(self.sources)}
        self.calibrators = [source for source in self.sources if source.is_calibrator]
        self.cadence_s = np.array([source.cadence_s(settings) for source in self.sources])
        self.planned = np.asarray(plan.region_of) >= 0
        listing = [(source, self.region_name(source.name)) for source in self.sources]
        digest = hashlib.sha256(repr(listing).encode() + self.cadence_s.tobytes())
        self.list_id = digest.hexdigest()[:12]
        self._vectors = unit_vectors(
            [source.ra_deg for source in self.sources], [source.dec_deg for source in self.sources]
        )
        self._by_key = by_key(self.sources)

    def for_dish(self, timing: Timing, mount: MountLimits) -> "Programme":
        """The same regions, with tours and a policy for the dish as it has been found to be."""
        settings = self.configured.model_copy(update={"timing": timing, "mount": mount})
        programme = Programme(settings, retimed(self.plan, settings), synthetic=self.synthetic)
        programme.configured = self.configured
        return programme

    def listed(self, name: str) -> Source | None:
        """The source with exactly this name."""
        return self.sources[self.index[name]] if name in self.index else None

    def find(self, name: str) -> Source | None:
        """The one source that a typed name or alias means, whatever its case and spacing."""
        alike = self._by_key.get(name_key(name), [])
        return self.listed(name) or (alike[0] if len(alike) == 1 else None)

    def at(self, place: Source) -> Source | None:
        """The listed source, if any, that is in the beam when the dish points at a place."""
        return next(iter(self.neighbours(place, self.settings.calibration.beam_radius_deg)), None)

    def region_name(self, name: str) -> str | None:
        index = self.index[name]
        return self.plan.regions[self.plan.region_of[index]].name if self.planned[index] else None

    def neighbours(self, source: Source, radius_deg: float) -> list[Source]:
        """The listed sources within a distance, nearest first."""
        apart_deg = angles_deg(self._vectors, unit_vectors(source.ra_deg, source.dec_deg))
        near = np.flatnonzero(apart_deg < radius_deg)
        return [self.sources[index] for index in near[np.argsort(apart_deg[near])]]


def by_key(sources: Sequence[Source]) -> dict[str, list[Source]]:
    """The sources that each `name_key` may mean. A name comes before another source's alias."""
    named: dict[str, list[Source]] = defaultdict(list)
    aliased: dict[str, list[Source]] = defaultdict(list)
    for source in sources:
        named[name_key(source.name)].append(source)
        for key in set(map(name_key, source.aliases)):
            aliased[key].append(source)
    return {**aliased, **named}
