"""The coming hours, simulated and made ready for a template."""

from collections.abc import Callable
from pathlib import Path

from dispatcher.export.fields import Fields, scan_fields, source_fields
from dispatcher.export.names import plain_names
from dispatcher.protocol.event import Event
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.settings import Settings
from dispatcher.simulation.trial import Conditions, Trial
from dispatcher.text.plain import counted, listed, quoted


def schedule(
    settings: Settings, state_dir: Path | None, conditions: Conditions, tell: Callable[[str], None]
) -> dict[str, list[Fields]]:
    """A template's ``scans`` and ``sources``."""
    trial = Trial.of(with_nearest_wrap(settings), state_dir)
    if state_dir and not trial.past.measured_at:
        tell(f"{state_dir} holds no measurements, so every source is due")
    requested = [request.source for request in trial.past.memory.orders.opportunities]
    sources = {source.name: source for source in (*requested, *trial.programme.sources)}
    names = plain_names(sources.values())
    if renamed := [f"{quoted(own)} as {name}" for own, name in names.items() if name != own]:
        tell(f"Names that are not safe in a command are written as positions: {listed(renamed)}")

    scans: list[Scan] = []
    regions: list[str] = []

    def note_region(event: Event) -> None:
        if event.kind == Kind.SCAN_DONE.label:
            regions.append(str(event.data["region"]))

    trial.run(conditions, scans.append, note_region)
    made = [scan for scan in scans if scan.outcome == "ok"]
    measured = {scan.source for scan in made if scan.is_measurement}
    tell(
        f"Scheduled {counted(len(made), 'scan')}, which measure {counted(len(measured), 'source')}"
    )
    steps = [
        (scan, sources[scan.source], region) for scan, region in zip(made, regions, strict=True)
    ]
    return {
        "scans": list(scan_fields(steps, names, trial.programme.mount, conditions.start)),
        "sources": [source_fields(source, names[own]) for own, source in sources.items()],
    }


def with_nearest_wrap(settings: Settings) -> Settings:
    """A file that tracks by name cannot choose the wrap, unless the settings say that it does."""
    if "wrap" in settings.mount.model_fields_set:
        return settings
    mount = settings.mount.model_copy(update={"wrap": "nearest"})
    return settings.model_copy(update={"mount": mount})
