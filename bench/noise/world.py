"""A day as it really goes, and what the planner knows of it at each moment."""

import random
from typing import Any

import railgpu

HANDLING = 0.25  # each container's is off by up to this share
TRUCKS = 900  # seconds by which a truck may be early or late
TRAIN, ANNOUNCED = 2700, 1800  # the delay of one train, and how long before its booked arrival that is known
RESERVE = 600  # the planner aims to have each train done so long before it leaves
BREAKDOWN = 3600
CLEAR_OF_BREAKS = 600


class World:
    """`real` has the true times. `news` are the moments at which something becomes known."""

    def __init__(self, booked: railgpu.Day, seed: int) -> None:
        rng = random.Random(seed)
        self.booked = booked
        self._late = rng.choice([train for train in booked.trains if train.arrival > ANNOUNCED] or booked.trains)
        trains = [t.replace(arrival=t.arrival + TRAIN) if t is self._late else t for t in booked.trains]
        self.real = booked.replace(trains=trains, containers=[self._noisy(c, rng) for c in booked.containers])
        self._broken, self._breakdown = self._draw_breakdown(rng)
        self._believed: dict[str, tuple[float, railgpu.Unit]] = {}
        trucks = (place.arrival for unit in self.real.containers for place in (unit.origin, unit.target))
        others = max(0, self._late.arrival - ANNOUNCED), self._breakdown
        self.news = sorted({*(time for time in trucks if time is not None), *others})

    def _noisy(self, unit: railgpu.Unit, rng: random.Random) -> railgpu.Unit:
        handling = (unit.handling or self.booked.handling) * rng.uniform(1 - HANDLING, 1 + HANDLING)
        booked = arrival_of(unit)
        arrival = None if booked is None else max(0, booked + rng.randint(-TRUCKS, TRUCKS))
        return with_arrival(unit, arrival).replace(handling=round(handling, 1))

    def _draw_breakdown(self, rng: random.Random) -> tuple[int, float]:
        """While trains are there, and not in that crane's own breaks."""
        last = max(train.departure or 0 for train in self.booked.trains)
        while True:
            crane = rng.randrange(len(self.booked.cranes))
            start = round(rng.uniform(0.1, 0.8) * last)
            span = start - CLEAR_OF_BREAKS, start + BREAKDOWN + CLEAR_OF_BREAKS
            if all(pause.end < span[0] or span[1] < pause.start for pause in self.booked.cranes[crane].breaks):
                return crane, start

    def known_at(self, now: float) -> railgpu.Day:
        """A truck that has not come is expected in the middle of the time in which it still may."""
        trains = (self.real if now >= self._late.arrival - ANNOUNCED else self.booked).trains
        changes: dict[str, Any] = {
            "trains": [t.replace(departure=t.departure and t.departure - RESERVE) for t in trains]
        }
        if now >= self._breakdown:
            cranes = list(self.booked.cranes)
            pause = {"start": self._breakdown, "end": self._breakdown + BREAKDOWN}
            cranes[self._broken] = cranes[self._broken].replace(breaks=[*cranes[self._broken].breaks, pause])
            changes["cranes"] = cranes
        units = []
        for unit, real in zip(self.booked.containers, self.real.containers, strict=True):
            booked = arrival_of(unit)
            came = arrival_of(real)
            if booked is not None and came is not None and now >= min(came, booked - TRUCKS):
                arrival = came if came <= now else (now + booked + TRUCKS) // 2 + 1
                if self._believed.get(unit.id, (None,))[0] != arrival:
                    self._believed[unit.id] = arrival, with_arrival(unit, arrival)
                unit = self._believed[unit.id][1]
            units.append(unit)
        return self.booked.replace(containers=units, **changes)


def arrival_of(unit: railgpu.Unit) -> float | None:
    return unit.target.arrival if unit.origin.arrival is None else unit.origin.arrival


def with_arrival(unit: railgpu.Unit, arrival: float | None) -> railgpu.Unit:
    end = "target" if unit.origin.arrival is None else "origin"
    return unit if arrival is None else unit.replace(**{end: getattr(unit, end).replace(arrival=arrival)})
