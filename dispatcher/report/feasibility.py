"""Whether a list fits its cadence, found by observing it in simulation."""

from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from statistics import fmean

from dispatcher.core.programme import Programme
from dispatcher.planning.plan import Plan
from dispatcher.protocol.scan import Scan
from dispatcher.readers.wind import read_wind, warn_of_gaps
from dispatcher.report.activity import Stop
from dispatcher.report.record import Record
from dispatcher.settings import Settings
from dispatcher.settings.observing import Avoidance
from dispatcher.simulation.summary import Figures
from dispatcher.simulation.trial import Conditions, Trial
from dispatcher.text.iso import span
from dispatcher.text.plain import counted
from dispatcher.units import DAY

START = 1804118400.0  # any date would do, and a fixed one gives the same verdict every time

_CADENCES = 3
_LONGEST_CADENCE_S = 14 * DAY  # longer ones would take minutes to try
_WIND_S = 30 * DAY  # a shorter run would meet too few gales to judge by
_SLACK = 1.02  # a region is seldom visited at the very minute that it falls due
_WELL_SHORT = 1.25


@dataclass(frozen=True)
class Feasibility:
    record: Record
    figures: Figures
    fits: bool
    verdict: str


def conditions_for(
    plans: list[Plan],
    settings: Settings,
    wind: Path | None,
    start: float | None,
    days: float | None,
) -> Conditions:
    """Unless told otherwise: three cadences, or the first month of a wind file if that is more."""
    cadences_s = (s.cadence_s(settings) for plan in plans for s in plan.sources)
    length_s = _CADENCES * max([DAY, *(each for each in cadences_s if each <= _LONGEST_CADENCE_S)])
    length_s = days * DAY if days else length_s
    readings = read_wind(wind, settings.wind_file) if wind else []
    if start is None:
        start = readings[0].time if readings else START
    if readings and not days:
        length_s = max(length_s, min(_WIND_S, readings[-1].time - start))
    if wind:
        warn_of_gaps(wind, readings, start, start + length_s)
    return Conditions(start, start + length_s, readings)


def assess(plan: Plan, settings: Settings, conditions: Conditions) -> Feasibility:
    """From an empty history, with no Sun or Moon, so that only the list is tested."""
    settings = settings.model_copy(update={"avoidance": Avoidance(sun_deg=0, moon_deg=0)})
    programme = Programme(settings, plan)
    sources = list(compress(plan.sources, programme.planned))
    cadence_s = {source.name: source.cadence_s(settings) for source in sources}
    targets = [source for source in sources if not source.is_calibrator] or sources
    longest_s = (conditions.end - conditions.start) / 2
    tested = [source.name for source in targets if cadence_s[source.name] <= longest_s]
    scans: list[Scan] = []
    figures = Trial(programme).run(conditions, scans.append).figures()
    regions = {plan.sources[i].name: region.name for region in plan.regions for i in region.members}
    stops: list[Stop] | None = None if conditions.wind else []
    record = Record(
        settings, conditions.start, conditions.end, sources, cadence_s, scans, stops, regions
    )
    weather = "simulation with the wind file" if conditions.wind else "simulated clear weather"
    return Feasibility(record, figures, *_judge(record, tested, figures, weather))


def _judge(record: Record, tested: list[str], figures: Figures, weather: str) -> tuple[bool, str]:
    load = figures.load
    demand = f"The list asks for about {load:.0%} of the dish's time"
    if figures.spare_share < 0:
        demand += f" and can have {load + figures.spare_share:.0%}, so the dish is overloaded"
    trial = f"{span(record.end - record.start)} of {weather}"
    if not tested:
        fits = load <= 1
        return (
            fits,
            f"{_opening(fits)} {demand}; its cadences are too long to try in this simulation.",
        )
    if short := sum(not record.gaps_s(name) for name in tested):
        missed = f"{counted(short, 'source')} did not get a second measurement"
        return False, f"{_opening(False)} {demand}. In {trial}, {missed}."
    paces = {name: fmean(record.gaps_s(name)) / record.cadence_s[name] for name in tested}
    # Each counts as often as it is wanted, so that early slow sources hide no late quick ones.
    pace = fmean(paces.values(), [1 / record.cadence_s[name] for name in paces])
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
