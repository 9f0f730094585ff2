"""What all messages have in common."""

from datetime import datetime
from typing import Annotated

import pydantic
from pydantic import BaseModel, ConfigDict, Field

from dispatcher.text.iso import END_OF_TIME, iso


def _seconds(value: object, info: pydantic.ValidationInfo) -> object:
    if not isinstance(value, str):
        if info.mode == "json":
            raise ValueError("a time must be ISO 8601 text")
        return value
    moment = datetime.fromisoformat(value)
    if moment.tzinfo is None:
        raise ValueError("a time must state its zone")
    return moment.timestamp()


Instant = Annotated[
    float,
    Field(ge=0, le=END_OF_TIME),
    pydantic.BeforeValidator(_seconds),
    pydantic.PlainSerializer(iso, when_used="json"),
    pydantic.WithJsonSchema({"type": "string", "format": "date-time"}),
]
"""Unix seconds in Python; ISO 8601 with a zone in JSON."""

Id = Annotated[str, Field(pattern=r"^[A-Za-z0-9._:-]{1,64}$")]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Remark = Annotated[str, Field(max_length=1000)]
RightAscension = Annotated[float, Field(ge=0, le=360)]
Declination = Annotated[float, Field(ge=-90, le=90)]


class Message(BaseModel):
    """Immutable and finite. Unknown fields are ignored, so that a later release may add some."""

    model_config = ConfigDict(
        frozen=True, extra="ignore", allow_inf_nan=False, use_attribute_docstrings=True
    )
