"""Whether a list fits its cadence, found by observing it in simulation."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean

from dispatcher.core.programme import Programme
from dispatcher.planning.plan import Plan
from dispatcher.policy.shared.demand import Demand
from dispatcher.protocol.scan import Scan
from dispatcher.report.record import Record
from dispatcher.settings import Settings
from dispatcher.settings.observing import Avoidance
from dispatcher.simulation.run import simulate
from dispatcher.text.iso import span
from dispatcher.text.plain import counted
from dispatcher.units import DAY

START = 1804118400.0  # any date would do, and a fixed one gives the same verdict every time

_CADENCES = 3
_LONGEST_CADENCE_S = 14 * DAY  # longer ones would take minutes to try
_SLACK = 1.02  # a region is seldom visited at the very minute that it falls due
_WELL_SHORT = 1.25


@dataclass(frozen=True)
class Feasibility:
    record: Record
    load: float
    """About what share of the dish's time the list asks for."""
    fits: bool
    verdict: str


def assess(plan: Plan, settings: Settings, progress: Callable[[int, int], None]) -> Feasibility:
    """Three cadences with no weather, Sun or Moon, so that only the list is tested."""
    settings = settings.model_copy(update={"avoidance": Avoidance(sun_deg=0, moon_deg=0)})
    sources = [s for index, s in enumerate(plan.sources) if index not in plan.unplanned]
    cadence_s = {source.name: source.cadence_s(settings) for source in sources}
    targets = [source for source in sources if not source.is_calibrator] or sources
    tested = [s.name for s in targets if cadence_s[s.name] <= _LONGEST_CADENCE_S]
    length_s = _CADENCES * max([DAY, *(cadence_s[name] for name in tested)])
    scans: list[Scan] = []

    def scanned(scan: Scan) -> None:
        scans.append(scan)
        progress(int(scan.end - START), int(length_s))

    simulate(Programme(settings, plan), START, START + length_s, on_scan=scanned)
    regions = {plan.sources[i].name: region.name for region in plan.regions for i in region.members}
    record = Record(settings, START, START + length_s, sources, cadence_s, scans, [], regions)
    load = Demand.of(plan, settings).load
    return Feasibility(record, load, *_judge(record, tested, load))


def _judge(record: Record, tested: list[str], load: float) -> tuple[bool, str]:
    length_s = record.end - record.start
    demand = f"The list asks for about {load:.0%} of the dish's time"
    trial = f"{span(length_s)} of simulated clear weather"
    if not tested:
        fits = load <= 1
        return fits, f"{_opening(fits)} {demand}; its cadences are too long to try in simulation."
    if short := sum(not record.gaps_s(name) for name in tested):
        missed = f"{counted(short, 'source')} did not get a second measurement"
        return False, f"{_opening(False)} {demand}, and in {trial} {missed}."
    paces = {name: fmean(record.gaps_s(name)) / record.cadence_s[name] for name in tested}
    pace = fmean(paces.values())
    slow = sum(own > _WELL_SHORT for own in paces.values())
    slowest = max(paces, key=paces.__getitem__)
    late = f" {counted(slow, 'source')} fell well short, such as {slowest}." if slow else ""
    fits = pace <= _SLACK
    shared_s = {record.cadence_s[name] for name in tested}
    mean = f", or {span(pace * shared_s.pop())}" if len(shared_s) == 1 else ""
    return fits, (
        f"{_opening(fits)} In {trial}, the mean time between measurements was "
        f"{pace:.0%} of the cadence{mean}.{late} {demand}."
    )


def _opening(fits: bool) -> str:
    return "The list fits its cadence." if fits else "The list does not fit its cadence."
