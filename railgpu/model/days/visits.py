"""What a day's timetable means for its containers: trucks' visits, booked slots, and the cut-off."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from railgpu.model.days.parts import Place, Unit
from railgpu.model.fields import milliseconds, seconds

if TYPE_CHECKING:
    from railgpu.model.days.day import Day

ANYWHERE_IN_STORAGE = Place(at="storage")


class Errand(NamedTuple):
    """A container that a truck brings or fetches."""

    container: int  # Its index in the day.
    fetches: bool

    def place_in(self, units: Sequence[Unit]) -> Place:
        unit = units[self.container]
        return unit.target if self.fetches else unit.origin


Visit = tuple[Errand, ...]  # In their turn: what the truck brings, and then what it fetches.


def visits_of(units: Sequence[Unit]) -> list[Visit]:
    """Return them in the order of their first containers. A truck with no name has one errand."""
    by_truck = defaultdict[object, list[Errand]](list)
    for index, unit in enumerate(units):
        for place, fetches in ((unit.origin, False), (unit.target, True)):
            if place.at == "truck":
                by_truck[place.truck or index, place.arrival].append(Errand(index, fetches))
    return [tuple(sorted(errands, key=lambda errand: errand.fetches)) for errands in by_truck.values()]


def with_expected_arrivals(units: Sequence[Unit], visits: Sequence[Visit]) -> list[Unit]:
    """Return the containers with the trucks of each booked slot spread evenly over it."""
    by_slot = defaultdict[tuple[int, int], list[Visit]](list)
    for visit in visits:
        place = visit[0].place_in(units)
        if place.arrival is not None and place.until is not None:
            by_slot[milliseconds(place.arrival), milliseconds(place.until)].append(visit)
    expected = list(units)
    for (opens, closes), booked in by_slot.items():
        for number, visit in enumerate(booked):
            arrival = seconds(opens + (2 * number + 1) * (closes - opens) // (2 * len(booked)))
            for errand in visit:
                place = errand.place_in(units).model_copy(update={"arrival": arrival})
                end = "target" if errand.fetches else "origin"
                expected[errand.container] = units[errand.container].model_copy(update={end: place})
    return expected


def too_late_for_their_trains(day: "Day", units: Sequence[Unit]) -> list[str]:
    """Return the ids of those that miss the cut-off. What is there when the day begins never does."""
    if day.cut_off is None:
        return []
    trains = {train.name: train for train in day.trains}
    missed = []
    for unit in units:
        departure = trains[unit.target.train].departure if unit.target.train else None
        if departure is None:
            continue
        arrival = trains[unit.origin.train].arrival if unit.origin.train else unit.origin.arrival or 0
        if milliseconds(arrival) > max(0, milliseconds(departure) - milliseconds(day.cut_off)):
            missed.append(unit.id)
    return missed


def sent_to_storage(units: Sequence[Unit], left_behind: Sequence[str]) -> list[Unit]:
    """Return the containers with those going to storage, and with no delivery waiting for them."""
    behind = set(left_behind)
    changed = []
    for unit in units:
        target = unit.target
        if unit.id in behind:
            target = ANYWHERE_IN_STORAGE
        elif not behind.isdisjoint(target.after):
            target = target.model_copy(update={"after": tuple(name for name in target.after if name not in behind)})
        changed.append(unit if target is unit.target else unit.model_copy(update={"target": target}))
    return changed
