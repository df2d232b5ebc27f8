"""What a day's timetable means for its containers: trucks' visits, booked slots, and the cut-off."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from railgpu.model.days.parts import Place, Unit
from railgpu.model.fields import milliseconds, seconds

if TYPE_CHECKING:
    from railgpu.model.days.day import Day

ANYWHERE_IN_STORAGE = Place(at="storage")
OVERDUE = 300_000  # Milliseconds. A truck whose slot is over is expected in so long.


class Errand(NamedTuple):
    """A container that a truck brings or fetches."""

    container: int  # Its index in the day.
    fetches: bool

    def place_in(self, units: Sequence[Unit]) -> Place:
        unit = units[self.container]
        return unit.target if self.fetches else unit.origin

    def with_place(self, unit: Unit, place: Place) -> Unit:
        """Return the container with another place for this errand."""
        return unit.model_copy(update={"target" if self.fetches else "origin": place})


Visit = tuple[Errand, ...]  # In their turn: what the truck brings, and then what it fetches.


def visits_of(units: Sequence[Unit]) -> list[Visit]:
    """Return them in the order of their first containers. A truck with no name has one errand."""
    by_truck = defaultdict[object, list[Errand]](list)
    for index, unit in enumerate(units):
        for place, fetches in ((unit.origin, False), (unit.target, True)):
            if place.at == "truck":
                by_truck[place.truck or index, place.arrival].append(Errand(index, fetches))
    return [tuple(sorted(errands, key=lambda errand: errand.fetches)) for errands in by_truck.values()]


def shares_of_slots(units: Sequence[Unit], visits: Sequence[Visit]) -> dict[Visit, Fraction]:
    """Spread the visits of each booked slot evenly over it. Return after which share of it each one is expected."""
    by_slot = defaultdict[tuple[float, float], list[Visit]](list)
    for visit in visits:
        place = visit[0].place_in(units)
        if place.arrival is not None and place.until is not None:
            by_slot[place.arrival, place.until].append(visit)
    return {
        visit: Fraction(2 * number + 1, 2 * len(booked))
        for booked in by_slot.values()
        for number, visit in enumerate(booked)
    }


def with_expected_arrivals(units: Sequence[Unit], visits: Sequence[Visit]) -> list[Unit]:
    """Return the containers with the trucks of each booked slot spread evenly over it."""
    expected = list(units)
    for visit, share in shares_of_slots(units, visits).items():
        slot = visit[0].place_in(units)
        opens = milliseconds(slot.arrival or 0)
        arrival = seconds(opens + int(share * (milliseconds(slot.until or 0) - opens)))
        for errand in visit:
            place = errand.place_in(units).model_copy(update={"arrival": arrival})
            expected[errand.container] = errand.with_place(expected[errand.container], place)
    return expected


def cut_offs(day: "Day") -> dict[str, int]:
    """Return by train the last millisecond at which a container may come for it. Some trains have none."""
    if day.cut_off is None:
        return {}
    leaving = ((train.name, train.departure) for train in day.trains if train.departure is not None)
    return {name: max(0, milliseconds(departure) - milliseconds(day.cut_off)) for name, departure in leaving}


def too_late_for_their_trains(day: "Day", units: Sequence[Unit]) -> list[str]:
    """Return the ids of those that miss the cut-off. What is there when the day begins never does."""
    cut_off_of = cut_offs(day)
    trains = {train.name: train for train in day.trains}
    missed = []
    for unit in units:
        if unit.target.train not in cut_off_of:
            continue
        arrival = trains[unit.origin.train].arrival if unit.origin.train else unit.origin.arrival or 0
        if milliseconds(arrival) > cut_off_of[unit.target.train]:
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
