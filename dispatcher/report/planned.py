"""A list's regions and tours, as lines of text and as a page."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispatcher.planning.plan import Plan
from dispatcher.planning.timetable import MINUTE_S, MINUTES
from dispatcher.report import sections, skyplots
from dispatcher.report.feasibility import Feasibility
from dispatcher.report.figure import data_address
from dispatcher.report.page import as_csv, render
from dispatcher.report.time_use import TimeUse
from dispatcher.sky.geometry import separation_deg
from dispatcher.sky.source import Source
from dispatcher.text.cells import escape
from dispatcher.text.plain import counted, printable
from dispatcher.units import HOUR, MINUTE

COLUMNS = ("region", "order", "name", "ra_deg", "dec_deg", "is_pointing_source")
ASSIGNMENT_COLUMNS = (
    *("name", "region", "pointing_source", "offset_deg", "shared_pointing_source"),
    *("ra_deg", "dec_deg", "left_out_because"),
)


@dataclass(frozen=True)
class Tour:
    """A region at the sidereal time when it is quickest."""

    region: str
    members: int
    path: list[Source]
    """The pointing source first."""
    duration_s: float
    window_s: float
    """For how much of each day it can be started."""


@dataclass(frozen=True)
class PlanReport:
    plan: Plan
    feasibility: Feasibility

    @cached_property
    def tours(self) -> list[Tour]:
        """Calibrators first, and then round the sky."""
        plan = self.plan
        tours = [_tour(plan, index) for index in range(len(plan.regions))]
        return sorted(tours, key=lambda tour: (tour.region != tour.path[0].name, tour.region))

    @property
    def unplanned(self) -> list[tuple[str, str]]:
        return [(self.plan.sources[i].name, why) for i, why in self.plan.unplanned.items()]


def assignment_csv(plan: Plan) -> str:
    """A row for each source, in the list's order."""
    shared_pointings = {m: shared.stops[0] for shared in plan.shared for m in shared.members}
    rows: list[tuple[object, ...]] = []
    for index, source in enumerate(plan.sources):
        place = source.ra_deg, source.dec_deg
        if index in plan.unplanned:
            rows.append((source.name, "", "", "", "", *place, plan.unplanned[index]))
            continue
        region, pointing = (
            plan.regions[plan.region_of[index]],
            plan.sources[plan.pointing_of(index)],
        )
        offset_deg = round(separation_deg(*place, pointing.ra_deg, pointing.dec_deg), 2)
        shared = plan.sources[shared_pointings[index]].name if index in shared_pointings else ""
        rows.append((source.name, region.name, pointing.name, offset_deg, shared, *place, ""))
    return as_csv(ASSIGNMENT_COLUMNS, rows)


def plan_lines(report: PlanReport) -> Iterator[str]:
    width = max(len("Region"), *(len(tour.region) + 1 for tour in report.tours))
    yield f"{'Region':{width}}  Sources  Minutes  Hours up  Tour, from the pointing source"
    for tour in report.tours:
        names = ", ".join(escape(source.name) for source in tour.path)
        yield printable(
            f"{escape(tour.region):{width}}  {tour.members:7}  {tour.duration_s / MINUTE:7.0f}"
            f"  {tour.window_s / HOUR:8.1f}  {names}"
        )
    yield ""
    for name, why in report.unplanned:
        yield printable(f"In no region: {name}: {why}")
    planned = counted(len(report.feasibility.record.sources), "source")
    yield f"{planned} in {counted(len(report.tours), 'region')}."
    summary = dict(report.feasibility.figures.lines())
    yield from (
        f"{label}: {summary[label]}."
        for label in ("Pointing offset", "On time")
        if label in summary
    )
    yield printable(report.feasibility.verdict)


def plan_page(report: PlanReport, origin: str) -> str:
    record = report.feasibility.record
    rows = (
        (tour.region, order, source.name, source.ra_deg, source.dec_deg, int(order == 1))
        for tour in report.tours
        for order, source in enumerate(tour.path, 1)
    )
    return render(
        "plan.html",
        report=report,
        record=record,
        origin=origin,
        faint=sum(not tour.path[0].is_bright(record.settings) for tour in report.tours),
        sky=skyplots.regions([tour.path for tour in report.tours]),
        gaps=sections.Gaps.of(record),
        time=sections.time_spent(record, TimeUse(record)),
        paper=sections.paper_plots(record),
        table=data_address("text/csv;charset=utf-8", as_csv(COLUMNS, rows).encode("utf-8-sig")),
    )


def _tour(plan: Plan, index: int) -> Tour:
    entries, region = plan.entries[index], plan.regions[index]
    is_open = entries["wait"] == 0
    minute = int(np.argmin(np.where(is_open, entries["duration_s"], np.inf)))
    path = [plan.sources[i] for i in plan.tour(index, (minute + 0.5) * 360 / MINUTES)]
    duration_s = float(entries["duration_s"][minute])
    return Tour(region.name, len(region.members), path, duration_s, int(is_open.sum()) * MINUTE_S)
