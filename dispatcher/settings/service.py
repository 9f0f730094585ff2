"""The service around the schedule: its broker, its patience, its state and its console."""

from pathlib import Path

from pydantic import Field, PositiveFloat, PositiveInt

from dispatcher.settings.section import Section


class BusSettings(Section):
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(1883, ge=1, le=65535)
    prefix: str = Field("ovro40m", pattern=r"^[A-Za-z0-9_-]+(/[A-Za-z0-9_-]+)*$")
    keepalive_s: PositiveInt = 5
    username: str | None = None
    password_file: Path | None = None
    tls: bool = False
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None


class Supervision(Section):
    status_timeout_s: PositiveFloat = 30.0
    ack_timeout_s: PositiveFloat = 10.0
    start_patience_s: PositiveFloat = 120.0
    result_timeout_s: PositiveFloat = 120.0
    clock_tolerance_s: PositiveFloat = 10.0
    backoff_s: PositiveFloat = 1800.0
    backoff_max_s: PositiveFloat = 86400.0
    failures_to_alarm: PositiveInt = 3


class StateSettings(Section):
    directory: Path = Path("state")
    event_retention_days: PositiveFloat = 400.0


class ConsoleSettings(Section):
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(8040, ge=0, le=65535)
    token_file: Path | None = None
