"""How far a day's reality may be from its bookings."""

from typing import Annotated, Any

from pydantic import Field

from railgpu.errors import InputError
from railgpu.model.fields import NUMERIC, Seconds, at_most
from railgpu.model.record import Record
from railgpu.support.faults import read_field
from railgpu.times.clock import Clock
from railgpu.times.reader import TimeReader

MOST_BREAKDOWNS = 24
MOST_DELAYS = 100_000


class Noise(Record):
    """What may go wrong in a simulated day. Times are seconds."""

    truck: Seconds = 900
    """A truck comes up to so long before or after its `arrival`, evenly. One with a slot comes at any time in it."""
    handling: Annotated[float, Field(ge=0, lt=1), NUMERIC] = 0.25
    """Each container's handling is off by up to this share, evenly."""
    train_delays: Annotated[tuple[Seconds, ...], at_most(MOST_DELAYS)] = (
        *(0, 0, 0, 0),
        *(300, 600, 1200, 2700),
    )
    """Each train draws one of these, which is known half an hour before it was to come."""
    breakdowns: Annotated[float, Field(ge=0, le=MOST_BREAKDOWNS), NUMERIC] = 0.2
    """So many on average, for each crane and 24 hours."""
    repair: Seconds = 3600
    """The mean length of a breakdown. The true one is known only at its end."""

    @classmethod
    def _resolved(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """Read times that are given with a unit, such as "15 min"."""
        reader = TimeReader(Clock(None, None))

        def in_seconds(field: str, value: object) -> object:
            return read_field(field, value, reader.duration) if isinstance(value, str) else value

        read: dict[str, object] = {
            field: in_seconds(field, fields[field]) for field in ("truck", "repair") if field in fields
        }
        if isinstance(delays := fields.get("train_delays"), list | tuple) and len(delays) <= MOST_DELAYS:
            read["train_delays"] = [in_seconds("train_delays", delay) for delay in delays]
        if read.get("train_delays") == []:
            raise InputError("train_delays: the list is empty; give at least one delay, such as [0]")
        return fields | read
