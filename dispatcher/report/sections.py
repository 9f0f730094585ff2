"""The figures and plots that the report and the plan's page both show."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from dispatcher.protocol.scan import Scan
from dispatcher.report import charts, skyplots
from dispatcher.report.figure import USE_COLOURS
from dispatcher.report.record import Record
from dispatcher.report.time_use import USES, TimeUse


@dataclass(frozen=True)
class Gaps:
    """The times between targets' measurements, each beside the cadence that it should meet."""

    seconds: list[float]
    cadences_s: list[float]

    @classmethod
    def of(cls, record: Record) -> "Gaps":
        targets = [source.name for source in record.sources if not source.is_calibrator]
        pairs = [(gap, record.cadence_s[name]) for name in targets for gap in record.gaps_s(name)]
        return cls([gap for gap, _ in pairs], [cadence for _, cadence in pairs])

    def percentile_s(self, percent: float) -> float | None:
        return float(np.percentile(self.seconds, percent)) if self.seconds else None

    def share_within(self, cadences: float) -> float | None:
        shares = np.divide(self.seconds, self.cadences_s)
        return fmean(shares <= cadences) if self.seconds else None

    def image(self) -> str | None:
        return charts.cadence_histogram(self.seconds, self.cadences_s) if self.seconds else None


def time_spent(record: Record, time_use: TimeUse) -> dict[str, object]:
    length_s = record.end - record.start
    totals_s = time_use.totals_s([record.start, record.end])
    rows = {
        use: {"name": USES[use], "colour": USE_COLOURS[use], "s": s[0], "share": s[0] / length_s}
        for use, s in totals_s.items()
    }
    return {"uses": rows, "image": charts.time_spent(record, time_use)}


def paper_plots(record: Record) -> dict[str, object]:
    """Sources per region, a region's tour in both frames, and the path over a cycle.

    A dish that needs no pointing has none of these.
    """
    sizes = _region_sizes(record) if record.settings.calibration.pointing else {}
    plots: dict[str, object] = {
        "regions": len(sizes),
        "sizes": charts.sources_per_region(sizes) if sizes else None,
        "tour": None,
    }
    if record.tours:
        typical = sorted(record.tours, key=len)[len(record.tours) * 3 // 4]
        pointings = _last_cycle(record)
        plots["tour"] = {"scans": typical, "image": skyplots.tour(record, typical)}
        plots["cycle"] = {"scans": pointings, "image": skyplots.cycle(record, pointings)}
    return plots


def _region_sizes(record: Record) -> dict[str, int]:
    """Without a plan, a region is all that one pointing source has served."""
    if record.regions:
        return Counter(record.regions.values())
    served: defaultdict[str, set[str]] = defaultdict(set)
    for pointing, *measurements in record.tours:
        served[pointing.source].update(scan.source for scan in measurements)
    return {name: len(sources) for name, sources in served.items()}


def _last_cycle(record: Record) -> list[Scan]:
    """The pointings of the last stretch as long as the commonest cadence."""
    [(cadence_s, _)] = Counter(record.cadence_s.values()).most_common(1)
    pointings = [tour[0] for tour in record.tours]
    return [scan for scan in pointings if scan.start > pointings[-1].start - cadence_s]
