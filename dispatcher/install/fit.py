"""Whether the settings describe one telescope, and whether the list suits it."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from dispatcher.install.verdict import Verdict
from dispatcher.readers.source_lists.load import Catalog
from dispatcher.settings import Settings
from dispatcher.sky.geometry import nearest_turn, separation_deg
from dispatcher.sky.limits import ever_observable
from dispatcher.sky.source import Source
from dispatcher.text.plain import counted, listed

_ZONE_REACH_DEG = 50  # no place lies further than this from its time zone's meridian


def site_verdicts(settings: Settings) -> Iterator[Verdict]:
    site, ovro = settings.site, Settings()
    equipment = {
        "pointing scans": settings.calibration.pointing,
        "noise diode": settings.calibration.diode,
        "weather station": settings.weather.station,
    }
    lacks = listed([f"no {name}" for name, is_there in equipment.items() if not is_there])
    found = (
        f"{site.name}, at latitude {site.latitude_deg:.3f}°, longitude {site.longitude_deg:.3f}°"
    )
    yield Verdict("ok", "site", f"{found}, with {lacks}" if lacks else found)

    places = [(each.longitude_deg, each.latitude_deg) for each in (site, ovro.site)]
    unset = [f"[{t}]" for t in ("mount", "timing") if getattr(settings, t) == getattr(ovro, t)]
    if unset and separation_deg(*places[0], *places[1]) > 1:
        found = f"it is not at Owens Valley, yet has the 40 m's {listed(unset)}"
        yield Verdict("warn", "site", found, "give this dish's own limits and timings")

    now = datetime.now(ZoneInfo(site.time_zone))
    standard_offset = (now.utcoffset() or timedelta()) - (now.dst() or timedelta())
    meridian_deg = nearest_turn(360 * standard_offset / timedelta(days=1), site.longitude_deg)
    if site.time_zone != "UTC" and abs(meridian_deg - site.longitude_deg) > _ZONE_REACH_DEG:
        found = f"its longitude is far from the time zone {site.time_zone}"
        yield Verdict("warn", "site", found, "check both; a longitude to the west is negative")


def list_verdict(catalog: Catalog, settings: Settings) -> Verdict:
    def is_lost(sources: list[Source]) -> bool:
        mount, latitude_deg, flux_s = (
            settings.mount,
            settings.site.latitude_deg,
            settings.timing.flux_s,
        )
        reached = (ever_observable(mount, latitude_deg, each.dec_deg, flux_s) for each in sources)
        return bool(sources) and not any(reached)

    calibrators = [source for source in catalog.sources if source.is_calibrator]
    size = (
        f"{counted(len(catalog.sources), 'source')}, with {counted(len(calibrators), 'calibrator')}"
    )
    found = "\n".join([size, *catalog.notes])
    if is_lost([source for source in catalog.sources if not source.is_calibrator]):
        cure = "check site.latitude_deg, which is negative in the south, and the limits of [mount]"
        return Verdict("FAIL", "list", f"{found}\nnone of its targets comes within reach", cure)
    if is_lost(calibrators):
        cure = "mark calibrators that this site can see, in the list's role column"
        return Verdict("warn", "list", f"{found}\nno calibrator comes within reach", cure)
    return Verdict("warn" if "\nwarning" in found else "ok", "list", found)
