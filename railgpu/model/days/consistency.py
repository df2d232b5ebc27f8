"""What must hold between a day's fields, before it can be lowered. `feasibility.py` goes on from there."""

from collections.abc import Collection, Iterator
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

from railgpu.errors import InputProblem
from railgpu.model.consistency import note_twins
from railgpu.model.days.feasibility import FEASIBILITY
from railgpu.model.days.lowering import ROAD, metre, on_wagons, wagon_ends
from railgpu.model.days.parts import Place as DayPlace
from railgpu.model.days.yard_consistency import YARD_CONSISTENCY
from railgpu.model.limits import MAX_PRECEDENCES
from railgpu.model.messages import place_of_item
from railgpu.support.faults import InputPlace, error_for
from railgpu.support.names import canonical, folded
from railgpu.support.text import choose_from, counted, decimal, shown, suggestion

if TYPE_CHECKING:
    from railgpu.model.days.day import Day

Problems = Iterator[InputProblem]
MOST_SUGGESTIONS = 5


def require_consistent(day: "Day") -> None:
    """Raise an `InputError` for the faults of the first search that finds any. Later ones rely on there being none."""
    for find in (_terminal, _trains, _tracks, _ids, _places, _slots, _precedences, *YARD_CONSISTENCY, *FEASIBILITY):
        if problems := list(find(day)):
            raise error_for(problems)
    note_twins("id", [container.id for container in day.containers])


def _terminal(day: "Day") -> Problems:
    if day.rails[0] > day.rails[1]:
        yield InputPlace("rails", "rails").problem(
            f"{list(day.rails)} runs backwards; give the lower x first", day.rails
        )
    if not day.storage:
        yield InputPlace("storage", "storage").problem("there is no row; give at least one, as in A = 18", {})
    if not day.cranes:
        yield InputPlace("cranes", "cranes").problem("the list is empty; give at least one crane", ())
    taken = {ROAD}
    for field, rows in (("tracks", day.tracks), ("storage", day.storage)):
        for name in rows:
            if folded(name) in taken or (field == "storage" and folded(name) == "truck"):
                yield InputPlace(field, field).complaint(
                    name, "is the name of another row, or of a kind of place; rename it"
                )
            taken.add(folded(name))


def _of_train(number: int, name: str, field: str) -> InputPlace:
    return InputPlace(f"train {shown(name)}, {field}", field, number + 1)


def _trains(day: "Day") -> Problems:
    reserved = {"truck", "storage", *map(folded, day.storage)}
    seen = set()
    for number, train in enumerate(day.trains):
        if (key := folded(train.name)) in reserved or key in seen:
            other = "another train" if key in seen else "a storage row, or a kind of place"
            yield _of_train(number, train.name, "name").complaint(train.name, f"names {other} too; rename it")
        seen.add(key)
        if train.track not in day.tracks:
            cure = choose_from(train.track, day.tracks) if day.tracks else "add it under 'tracks'"
            yield _of_train(number, train.name, "track").complaint(train.track, f"is not a track; {cure}")


def _tracks(day: "Day") -> Problems:
    show = day.clock.show
    in_turn = sorted(enumerate(day.trains), key=lambda each: (each[1].track, each[1].arrival))
    for (_, first), (number, second) in pairwise(in_turn):
        if first.track == second.track and first.arrival == second.arrival:
            message = (
                f"at {show(second.arrival)} train {shown(first.name)} is on track {shown(first.track)}, as it comes"
                " then too; change a time, or a track"
            )
            yield _of_train(number, second.name, "arrival").problem(message, second.arrival)


def _ids(day: "Day") -> Problems:
    numbers: dict[str, int] = {}
    for index, container in enumerate(day.containers):
        if (first := numbers.setdefault(canonical(container.id), index)) != index:
            place = place_of_item("containers", index, {"id": container.id}, "id")
            yield place.complaint(container.id, f"is the id of container no. {first + 1} too; rename one")


def _places(day: "Day") -> Problems:
    trains = {train.name: train for train in day.trains}
    suggestions = iter(range(MOST_SUGGESTIONS))
    ends_of = cache(lambda name: wagon_ends(trains[name]))

    def cure(name: str, known: Collection[str], otherwise: str) -> str:
        """Suggesting takes long among many names."""
        match = next(suggestions, None) is not None and suggestion(name, known)
        return f"did you mean {shown(match)}?" if match else otherwise

    def faults(place: DayPlace, is_origin: bool) -> Iterator[tuple[str, object, str]]:
        if place.train is not None and place.train not in trains:
            yield "train", place.train, f"is not a train; {cure(place.train, trains, 'add it under trains')}"
        elif place.train is not None and place.wagon is not None:
            yield from _on_its_wagon(place, place.wagon, ends_of(place.train))
        if place.row is not None and place.row not in day.storage:
            yield "row", place.row, f"is not a storage row; {choose_from(place.row, day.storage)}"
        needed = ("row",) if place.row in day.yard.rows or place.bay else ("row", "x")
        for field in needed if is_origin and place.at == "storage" else ():
            if getattr(place, field) is None:
                yield field, None, "is missing, and a crane has to know where the container stands; add it"
        for name in (name for name in place.after if name not in day.ids.exact):
            yield "after", name, f"is not a container; {cure(name, day.ids.exact, 'add it, or remove it here')}"

    for index, container in enumerate(day.containers):
        item = {"id": container.id}
        if container.origin.at == container.target.at == "truck":
            message = "it goes from a truck to a truck, which needs no crane; change one end, or remove it"
            yield place_of_item("containers", index, item, "to").problem(message, "truck")
        if not day.handling_of(container):
            yield place_of_item("containers", index, item, "handling").complaint(0, "is too small; use more than 0")
        for end, place in (("from", container.origin), ("to", container.target)):
            for field, value, complaint in faults(place, end == "from"):
                where = place_of_item("containers", index, item, end, field)
                yield where.problem(complaint) if value is None else where.complaint(value, complaint)


def _on_its_wagon(place: DayPlace, wagon: int, ends: list[int]) -> Iterator[tuple[str, object, str]]:
    if wagon >= len(ends):
        count = len(ends) - 1
        yield (
            "wagon",
            wagon,
            f"is off train {shown(place.train)}, which has {counted(count, 'wagon')}; use 1 to {count}",
        )
    elif place.x is not None:
        low, high = sorted(end / 1000 for end in ends[wagon - 1 : wagon + 1])
        if not metre(low) <= metre(place.x) <= metre(high):
            yield "x", place.x, f"is off wagon {wagon}; use {decimal(low)} to {decimal(high)}, or leave it out"


def _slots(day: "Day") -> Problems:
    owners: dict[object, str] = {}
    for index, container in enumerate(day.containers):
        for end, verb, place in (("from", "comes", container.origin), ("to", "leaves", container.target)):
            for slot in place.slots:
                if (owner := owners.setdefault((end, place.train, place.wagon, slot), container.id)) != container.id:
                    where = f"slot {slot} of wagon {place.wagon} of train {shown(place.train)}"
                    message = f"{shown(owner)} {verb} in {where} too; give one of them another slot"
                    yield place_of_item("containers", index, {"id": container.id}, end, "slots").problem(message, slot)
                    break


def _precedences(day: "Day") -> Problems:
    aboard = on_wagons(day)
    total = sum(
        len(c.origin.after) + len(c.target.after) + len(aboard.get((c.target.train, c.target.wagon), ()))
        for c in day.containers
    )
    if total > MAX_PRECEDENCES:
        count = f"{total:,} entries, with the containers that share a wagon,"
        message = f"{count} are past the limit of {MAX_PRECEDENCES:,}; drop those that others imply"
        yield InputPlace("after", "after").problem(message, total)
