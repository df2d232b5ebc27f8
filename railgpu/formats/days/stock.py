"""The stock that one day leaves to the next, as a list of containers that stay."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from railgpu.model.day_schedule import DayMove
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place, Unit
from railgpu.model.messages import place_of_item
from railgpu.model.record import field_name
from railgpu.model.resolving import as_mapping, value_of
from railgpu.support.faults import error_for, notice
from railgpu.support.names import Names, folded, name_of
from railgpu.support.text import shown
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.stacking import stacks_after
from railgpu.timeline.stops import journeys_of

DAY_SECONDS = 24 * 3600
_FROM = ("from", "from_", "origin")
_PLACE_FIELDS = ("row", "bay", "tier", "x")


def stock_after(day: Day, moves: Sequence[DayMove]) -> tuple[Unit, ...]:
    """Return the containers that those moves leave in storage, in order of their places. Times are the day's."""
    stacks = stacks_after(DayGeometry(day), moves)
    journeys = journeys_of(moves)
    stock = []
    for unit in day.units:
        last = journeys[unit.id][-1].target if unit.id in journeys else unit.origin
        if last.row not in day.storage:
            continue
        if spot := stacks.spots.get(unit.id):
            origin = Place(at="storage", row=spot.row, bay=spot.bay, tier=stacks.tier_of(unit.id))
        else:
            origin = Place(at="storage", row=last.row, x=last.x)
        stock.append(unit.replace(origin=origin, target=Place(at="stay", leaves=unit.target.leaves)))
    rows = list(day.storage)
    return tuple(sorted(stock, key=lambda unit: (rows.index(unit.origin.row or ""), *_along_the_row(unit.origin))))


def _along_the_row(place: Place) -> tuple[float, int]:
    return place.bay or place.x or 0, place.tier or 0


def for_the_next_day(day: Day, stock: Iterable[Unit]) -> tuple[Unit, ...]:
    """With no `start` there are no dates, and so `leaves` has to count from 24 hours later."""

    def shifted(unit: Unit) -> Unit:
        if day.start or unit.target.leaves is None:
            return unit
        return unit.replace(target=unit.target.replace(leaves=unit.target.leaves - DAY_SECONDS))

    return tuple(map(shifted, stock))


def with_stock(containers: Sequence[Any], stock: Sequence[Unit]) -> list[Any]:
    """Return a day's containers, as records or as a file has them, and after them the rest of the stock.

    One that is in the stock too takes its place and its kind from there.
    """
    ids = Names(unit.id for unit in stock)
    left = {unit.id: unit for unit in stock}
    merged = []
    problems = []
    moved = []
    for index, item in enumerate(containers):
        fields = as_mapping(item)
        name = name_of(value_of(fields, "id", "container"))
        stocked = left.pop(ids.find(name), None)
        origin = as_mapping(value_of(fields, *_FROM))
        if stocked is None or not isinstance(origin, Mapping):
            merged.append(item)
        elif folded(str(value_of(origin, "at")).strip()) != "storage":
            cure = "let it come from storage, or take it out of the stock"
            problems.append(
                place_of_item("containers", index, {"id": name}, "from").problem(f"it is in the stock; {cure}")
            )
        else:
            merged.append(_placed_like(fields, origin, stocked))
            if any(value_of(origin, field) not in (None, getattr(stocked.origin, field)) for field in ("bay", "tier")):
                moved.append(name)
    if problems:
        raise error_for(problems)
    if moved:
        more = f" ({len(moved) - 1:,} more like it)" if len(moved) > 1 else ""
        notice(f"{shown(moved[0])} has another place in the stock, and that one counts{more}")
    return [*merged, *left.values()]


def _placed_like(fields: Mapping[Any, Any], origin: Mapping[Any, Any], stocked: Unit) -> dict[Any, Any]:
    place = {key: value for key, value in origin.items() if field_name(key) not in _PLACE_FIELDS}
    place |= {field: getattr(stocked.origin, field) for field in _PLACE_FIELDS}
    taken = {
        "from": place,
        "kind": stocked.kind,
        "handling": value_of(fields, "handling") or stocked.handling,
        "notes": value_of(fields, "notes") or stocked.notes,
    }
    return {key: value for key, value in fields.items() if field_name(key) not in (*taken, *_FROM)} | taken
