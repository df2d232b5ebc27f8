"""What really happens in one run. Times are milliseconds.

Each kind of thing, and each crane, draws from a stream of its own. So a run is the same for any number of cranes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import log
from random import Random
from typing import NamedTuple

from railgpu.dispatching.arrivals import window_of
from railgpu.model.days.day import Day
from railgpu.model.days.noise import Noise
from railgpu.model.days.parts import Break
from railgpu.model.days.visits import Visit
from railgpu.model.fields import milliseconds, seconds
from railgpu.support.faults import silenced

DAY = 86_400_000
NOTICE = 1_800_000  # So long before a train's booked arrival, its delay is known.


class Breakdown(NamedTuple):
    start: int
    end: int


@dataclass(frozen=True)
class Draws:
    trucks: dict[Visit, int]  # The arrival of each truck that comes by itself.
    handlings: list[int]  # By container.
    trains: list[int]  # Their arrivals.
    breakdowns: list[list[Breakdown]]  # By crane, in order.


def drawn(day: Day, noise: Noise, seed: int) -> Draws:
    """Only `Random.random` is used, which gives the same numbers in every release of Python."""
    handling = Random(f"{seed}/handling")
    planned = [milliseconds(day.handling_of(unit)) for unit in day.containers]
    trucks = _truck_arrivals(day, noise, Random(f"{seed}/trucks"))
    trains = _train_arrivals(day, noise, Random(f"{seed}/trains"))
    departures = (milliseconds(train.departure or 0) for train in day.trains)
    horizon = max([DAY, *trucks.values(), *trains, *departures])
    return Draws(
        trucks=trucks,
        handlings=[time + int(time * noise.handling * (2 * handling.random() - 1)) for time in planned],
        trains=trains,
        breakdowns=[list(_breakdowns(noise, horizon, Random(f"{seed}/crane {k}"))) for k in range(len(day.cranes))],
    )


def _truck_arrivals(day: Day, noise: Noise, random: Random) -> dict[Visit, int]:
    """A truck that would come before the day begins is there when it does."""
    spread = milliseconds(noise.truck)
    arrivals = {}
    taken = set[tuple[str | None, int]]()
    for visit in day.visits:
        if window := window_of(day, visit, spread):
            place = visit[0].place_in(day.containers)
            opens, closes = window
            if place.until is None:
                opens = closes - 2 * spread
            arrival = max(0, opens + int(random.random() * (closes - opens)))
            while place.truck and (place.truck, arrival) in taken:  # Two visits would turn into one.
                arrival += 1
            taken.add((place.truck, arrival))
            arrivals[visit] = arrival
    return arrivals


def _train_arrivals(day: Day, noise: Noise, random: Random) -> list[int]:
    """A train does not overtake the one before it on its track."""
    delays = [noise.train_delays[int(random.random() * len(noise.train_delays))] for _ in day.trains]
    arrivals = [milliseconds(train.arrival + delay) for train, delay in zip(day.trains, delays, strict=True)]
    latest: dict[str, int] = {}
    for index, train in sorted(enumerate(day.trains), key=lambda each: each[1].arrival):
        arrivals[index] = max(arrivals[index], latest.get(train.track, -1) + 1)
        latest[train.track] = arrivals[index]
    return arrivals


def _breakdowns(noise: Noise, horizon: int, random: Random) -> Iterator[Breakdown]:
    """Both the time to the next and its length are exponential, so the past says nothing about either."""
    time = 0
    while noise.breakdowns:
        start = time + 1 + int(-log(1 - random.random()) * DAY / noise.breakdowns)
        if start > horizon:
            return
        time = start + 1 + int(-log(1 - random.random()) * milliseconds(noise.repair))
        yield Breakdown(start, time)


def as_it_was(day: Day, draws: Draws, breaks: Sequence[Sequence[Break]]) -> Day:
    """Return the day with its true times, and with the breaks and breakdowns of each crane as it took them."""
    units = [
        unit.model_copy(update={"handling": seconds(handling)})
        for unit, handling in zip(day.containers, draws.handlings, strict=True)
    ]
    for visit, arrival in draws.trucks.items():
        for errand in visit:
            place = errand.place_in(units).model_copy(update={"arrival": seconds(arrival), "until": None})
            units[errand.container] = errand.with_place(units[errand.container], place)
    with silenced():
        return day.replace(
            containers=units,
            trains=[train.replace(arrival=seconds(time)) for train, time in zip(day.trains, draws.trains, strict=True)],
            cranes=[crane.replace(breaks=own) for crane, own in zip(day.cranes, breaks, strict=True)],
        )
