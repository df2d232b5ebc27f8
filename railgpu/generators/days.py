"""Realistic days: trains that take turns on their tracks, wagons of several lengths, booked trucks, and breaks."""

import random
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from railgpu.generators.drawing import below, sample
from railgpu.generators.yards import FIRST_X, PASSING_PER_TRACK, STORED_SHARE, YardTraffic, yard_fields
from railgpu.model import limits
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Unit
from railgpu.support.arguments import require_between, require_whole
from railgpu.support.faults import refusal
from railgpu.support.values import plain

Fields = dict[str, Any]

FIRST_START = datetime(2026, 3, 2, 4)
HOUR = 3600
YARD_METRES_PER_WAGON = 26
WAGON_LENGTHS = (19.7, 19.7, 26.7, 29.6, 34.2)
GAP = 35
SHUNTING = 900
TRAIN_CYCLE = 6 * HOUR  # About so long from one train of a track to the next.
SHIFT = 8 * HOUR
BREAK = 1800
CONTAINERS_PER_TRAIN = 72
TRAILERS = 0.2  # their share; a trailer takes longer to handle
STORED_WITHIN = 80  # metres of its wagon, for a unit that waits in storage for its train
CHOICES = 4

# Of the units on trains, the share that go through storage rather than by truck; and of all, those that see no train.
STORED = 0.3
LANDSIDE = 0.17


def generate_day(
    *,
    cranes: int = 3,
    tracks: int = 4,
    trains: int = 12,
    containers: int | None = None,
    transfers: float = 0.06,
    outage: float = 0,
    seed: int = 0,
    stock: int | None = None,
    number: int = 1,
    opening: Sequence[Unit] | None = None,
) -> Day:
    """A rail-road terminal on which each train stays for five to six hours.

    Args:
        containers: By default 72 for each train. With more, the trains get longer.
        transfers: The share that go from train to train. With 1 it is a hub, whose trains come in bundles, and whose
            objective is the makespan first.
        outage: The hours for which one crane is broken down.
        stock: With this, the day has a real yard, a reserve and a cut-off, and so many containers stay in it all day.
        number: Of the day in a series. Each begins 24 hours after the last, and has ids of its own.
        opening: The `closing_stock` of the day before, which had the same options but for `seed` and `number`. It
            takes the place of a random stock.
    """
    for name, value, most in (("cranes", cranes, limits.MAX_CRANES), ("tracks", tracks, 100), ("trains", trains, 1000)):
        require_whole(name, value, 1, min(most, 50 * tracks) if name == "trains" else most)
    require_between("transfers", transfers, 0, 1)
    require_between("outage", outage, 0, 24)
    require_whole("number", number, 1, 10_000)
    if opening is not None and stock is None:
        raise refusal("stock", stock, "leaves no yard for the opening stock; give the number that the day before had")
    is_hub = transfers == 1
    count = trains * (25 if is_hub else CONTAINERS_PER_TRAIN) if containers is None else containers
    require_whole("containers", count, 0, limits.MAX_CONTAINERS)
    require_whole("stock", stock or 0, 0, limits.MAX_CONTAINERS - count)
    rng = random.Random(plain(seed))
    wagons = max(22, 4 * cranes, -(-count * (2 if is_hub else 1) // (trains * 3 + 1)) - 3 * (not is_hub))
    listed = _trains(rng, tracks, trains, wagons, is_hub)
    length = 20 * round(max(sum(train["wagons"]) for train in listed) / 20) + 60
    yard_length = YARD_METRES_PER_WAGON * wagons  # It must not depend on the seed.
    if stock is not None:
        length = max(length, yard_length + 2 * FIRST_X)
    for train in listed:
        train["head"] = length - 20 if train["reversed"] else 20
    road = 5 * tracks + 2
    end = max(train.get("departure", 0) for train in listed)
    kind = "hub" if is_hub else "outage" if outage else "day"
    fields: Fields = {
        "name": f"{kind}-{cranes}-{trains}-{count}",
        "start": FIRST_START + timedelta(days=number - 1),
        "gantry_speed": 150,
        "trolley_speed": 100,
        "handling": 60,
        "gap": GAP,
        "rails": (-GAP, length + GAP),
        "shunting": SHUNTING,
        "tracks": {str(track + 1): 5 * track for track in range(tracks)},
        "road": road,
        "storage": {"A": road + 6, "B": road + 9},
        "objective": {"makespan": 10, "crane_time": 1} if is_hub else None,
        "cranes": _cranes(rng, cranes, length, end, round(outage * HOUR)),
        "trains": listed,
        "containers": _Traffic(rng, listed, length, end).containers(count, transfers),
    }
    if number > 1:
        for unit in fields["containers"]:
            unit["id"] = f"{unit['id']}-{number}"
    if stock is not None:
        fields["name"] += f"+{stock}"
        usual_end = TRAIN_CYCLE * -(-trains // tracks)  # The yard must not depend on the seed.
        standing = stock + STORED_SHARE * count
        fields |= yard_fields(yard_length, road + 6, standing, PASSING_PER_TRACK * tracks, usual_end)
        traffic = YardTraffic(rng, fields["storage"], listed, stock, usual_end)
        fields["containers"] = traffic.containers(fields["containers"], opening)
        if is_hub:
            fields["reserve"] = 0  # Its trains have no departures.
    return Day(**fields)


def _trains(rng: random.Random, tracks: int, count: int, wagons: int, is_hub: bool) -> list[Fields]:
    trains = []
    free = [2400 * (track % 8) for track in range(tracks)]
    for number in range(count):
        track = number % tracks
        arrival = number // tracks * 3 * HOUR if is_hub else free[number % tracks]
        departure = arrival + 300 * (57 + below(rng, 16))
        free[track] = departure + SHUNTING + 300 * (1 + below(rng, 6))
        lengths = [WAGON_LENGTHS[below(rng, len(WAGON_LENGTHS))] for _ in range(wagons - 2 + below(rng, 5))]
        train = {"name": str(41000 + 2 * number), "track": str(track + 1), "arrival": arrival, "wagons": lengths}
        trains.append(train | {"reversed": rng.random() < 0.4} | ({} if is_hub else {"departure": departure}))
    return trains


def _cranes(rng: random.Random, count: int, length: int, end: int, outage: int) -> list[Fields]:
    """The drivers take their breaks in turn. A crane that has broken down stands where it starts."""
    cranes = []
    broken = below(rng, count)
    for k in range(count):
        starts = range(3 * HOUR + 2400 * (k % 4), end - HOUR, SHIFT)
        breaks = [(start, start + BREAK) for start in starts]
        if outage and k == broken:
            start = 300 * below(rng, max(1, end - outage) // 300) + 300
            breaks = sorted([(start, start + outage), *(b for b in breaks if b[1] < start or b[0] > start + outage)])
        cranes.append({"x": (2 * k + 1) * length // (2 * count), "breaks": [{"start": a, "end": b} for a, b in breaks]})
    return cranes


def _x_of(train: Fields, wagon: int) -> float:
    return train["head"] + sum(train["wagons"][:wagon]) * (-1 if train["reversed"] else 1)


class _Traffic:
    """Each wagon has two slots, for what comes and again for what leaves."""

    def __init__(self, rng: random.Random, trains: list[Fields], length: int, end: int) -> None:
        self._rng = rng
        self._trains = trains
        self._length = length
        self._end = max(end, HOUR)
        slots = [2 * len(train["wagons"]) for train in trains]
        self._free = {way: [sample(rng, count, count) for count in slots] for way in ("from", "to")}
        for own in (*self._free["from"], *self._free["to"]):
            own.sort(key=lambda _: rng.random())

    def containers(self, count: int, transfers: float) -> list[Fields]:
        rng = self._rng
        made = list[Fields]()
        for number in range(1, count + 1):
            ends = (rng.random() < transfers and self._transfer()) or (rng.random() > LANDSIDE and self._by_rail())
            origin, target = ends or self._landside()
            made.append({"id": f"U{number:05}", "from": origin, "to": target})
            if rng.random() < TRAILERS:
                made[-1] |= {"handling": 95, "notes": {"Type": "trailer"}}
        return made

    def _slot(self, way: str, among: list[int], near: float | None = None) -> tuple[Fields, Fields] | None:
        """As in a good load plan, the nearest of a few that are free."""
        if not (roomy := [number for number in among if self._free[way][number]]):
            return None
        number = roomy[below(self._rng, len(roomy))]
        train = self._trains[number]
        free = self._free[way][number]
        chosen = (
            free[-1] if near is None else min(free[-CHOICES:], key=lambda slot: abs(_x_of(train, slot // 2 + 1) - near))
        )
        free.remove(chosen)
        wagon, slot = divmod(chosen, 2)
        return train, {"at": "train", "train": train["name"], "wagon": wagon + 1, "slots": [slot + 1]}

    def _near(self, number: int) -> list[int]:
        return list(range(max(0, number - 8), min(len(self._trains), number + 9)))

    def _transfer(self) -> tuple[Fields, Fields] | None:
        """To another train that is there long enough after this one has come."""
        number = below(self._rng, len(self._trains))
        arrival = self._trains[number]["arrival"]
        others = [
            other
            for other in self._near(number)
            if other != number
            and self._trains[other].get("departure", self._trains[other]["arrival"] + 2 * HOUR) >= arrival + 2 * HOUR
        ]
        if not (any(self._free["to"][other] for other in others) and (origin := self._slot("from", [number]))):
            return None
        target = self._slot("to", others, _x_of(origin[0], origin[1]["wagon"]))
        return target and (origin[1], target[1])

    def _by_rail(self) -> tuple[Fields, Fields] | None:
        rng = self._rng
        way = "from" if self._rng.random() < 0.5 else "to"
        if not (found := self._slot(way, self._near(below(rng, len(self._trains))))):
            return None
        train, place = found
        arrival, departure = train["arrival"], train.get("departure", train["arrival"] + 2 * HOUR)
        if way == "from":
            return place, {"at": "storage"} if rng.random() < STORED else self._truck(arrival, departure + 2 * HOUR)
        x = round(_x_of(train, place["wagon"])) + below(rng, 2 * STORED_WITHIN) - STORED_WITHIN
        return self._stored(x) if rng.random() < STORED else self._truck(arrival - 2 * HOUR, departure - 2700), place

    def _landside(self) -> tuple[Fields, Fields]:
        truck = self._truck(0, self._end)
        stored = self._stored(below(self._rng, self._length))
        return (truck, stored) if self._rng.random() < 0.5 else (stored, truck)

    def _truck(self, earliest: int, latest: int) -> Fields:
        earliest = max(0, earliest)
        return {"at": "truck", "arrival": earliest + 10 * below(self._rng, (latest - earliest) // 10)}

    def _stored(self, x: int) -> Fields:
        return {"at": "storage", "row": "AB"[below(self._rng, 2)], "x": min(max(0, x), self._length)}
