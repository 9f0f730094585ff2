"""Which notices from GCN are followed up, how, and where they come from."""

from pathlib import Path

from pydantic import Field, PositiveFloat

from dispatcher.settings.section import Section

GCN_TOPICS = (
    "gcn.notices.icecube.gold_bronze_track_alerts",
    "gcn.classic.voevent.ICECUBE_ASTROTRACK_GOLD",
    "gcn.classic.voevent.ICECUBE_ASTROTRACK_BRONZE",
    "gcn.classic.voevent.FERMI_LAT_MONITOR",
)


class AlertSettings(Section):
    min_signalness: float = Field(0.3, ge=0, le=1)
    max_radius_deg: float = Field(3.0, gt=0, le=30)
    max_age_days: PositiveFloat = 3.0
    cadence_days: float = Field(1.0, ge=0.01, le=365)
    lifetime_days: float = Field(7.0, gt=0, le=365)
    daily_cap_hours: float = Field(2.0, ge=0, le=24)
    client_id: str | None = Field(None, min_length=1)
    client_secret_file: Path | None = None
    topics: tuple[str, ...] = Field(GCN_TOPICS, min_length=1)
    server: str | None = Field(None, pattern=r"^\S+:\d{1,5}$")
