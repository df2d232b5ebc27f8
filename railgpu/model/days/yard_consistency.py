"""What must hold of a day's kinds, bays and stock. All names of rows, trains and containers are known by now."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from railgpu.errors import InputProblem
from railgpu.model import limits
from railgpu.model.days.lowering import metre
from railgpu.model.days.parts import Unit
from railgpu.model.days.stacks import Stacks, opening_stock
from railgpu.model.days.yard import Yard
from railgpu.model.messages import place_of_item
from railgpu.support.faults import InputPlace
from railgpu.support.names import folded
from railgpu.support.text import choose_from, counted, shown

if TYPE_CHECKING:
    from railgpu.model.days.day import Day

Problems = Iterator[InputProblem]
NO_BAYS = "is in a row with no bays; give x instead, or give that row bays in the terminal's storage"


class _Fault(NamedTuple):
    """What is wrong with one of a container's places. With a value, `words` complete a sentence that begins with it."""

    field: str
    value: object
    words: str


def _problem(index: int, unit: Unit, end: str, fault: _Fault) -> InputProblem:
    where = place_of_item("containers", index, {"id": unit.id}, *filter(None, (end, fault.field)))
    return where.problem(fault.words) if fault.value is None else where.complaint(fault.value, fault.words)


def _rows_and_kinds(day: "Day") -> Problems:
    rows = day.yard.rows
    if (bays := sum(row.bays for row in rows.values())) > limits.MAX_BAYS:
        message = f"{bays:,} bays in all are past the limit of {limits.MAX_BAYS:,}; use fewer"
        yield InputPlace("storage", "storage").problem(message, bays)
    for name, kind in day.kinds.items():
        where = f"kinds, {shown(name)}"
        if [folded(other) for other in day.kinds].count(folded(name)) > 1:
            yield InputPlace("kinds", "kinds").complaint(name, "is the name of another kind too; rename one")
        if kind.handling == 0:
            yield InputPlace(f"{where}, handling", "handling").complaint(0, "is too small; use more than 0")
        for row in (row for row in kind.rows or () if row not in day.storage):
            cure = choose_from(row, day.storage)
            yield InputPlace(f"{where}, rows", "rows").complaint(row, f"is not a storage row; {cure}")


def _kinds_of_containers(day: "Day") -> Problems:
    cure_for = cache(lambda kind: choose_from(kind, day.kinds) if day.kinds else "add it under 'kinds', or remove it")
    for index, unit in enumerate(day.containers):
        if unit.kind is None and day.kinds:
            words = f"is missing, and the day has kinds; use one of {', '.join(day.kinds)}"
            yield _problem(index, unit, "", _Fault("kind", None, words))
        elif unit.kind is not None and unit.kind not in day.kinds:
            yield _problem(index, unit, "", _Fault("kind", unit.kind, f"is not a kind; {cure_for(unit.kind)}"))


def _places(day: "Day") -> Problems:
    staying = {unit.id for unit in day.containers if unit.target.at == "stay"}
    has_destination = cache(lambda *place: bool(day.yard.destinations(*place)))
    for index, unit in enumerate(day.containers):
        faults = [("from", fault) for fault in _faults_of_origin(day.yard, unit)]
        target = unit.target
        if target.tier is not None:
            faults.append(("to", _Fault("tier", target.tier, "is for the schedule to choose; remove it")))
        if target.at == "stay" and unit.origin.at != "storage":
            words = f"only what is in storage can stay, and this comes by {unit.origin.at}; send it to storage"
            faults.append(("to", _Fault("", None, words)))
        elif target.at == "storage" and (target.bay or target.row in day.yard.rows or not day.yard.unlimited_rows):
            x = None if target.x is None else metre(target.x)
            if not has_destination(unit.kind, target.row, target.bay, x):
                faults.append(("to", _fault_of_target(day.yard, unit)))
        for end, place in (("from", unit.origin), ("to", target)):
            for name in (name for name in place.after if unit.id in staying or name in staying):
                words = "cannot be waited for, since a container that stays has no part in 'after'; remove it"
                faults.append((end, _Fault("after", name, words)))
        yield from (_problem(index, unit, end, fault) for end, fault in faults)


def _faults_of_origin(yard: Yard, unit: Unit) -> Iterator[_Fault]:
    place = unit.origin
    if place.at == "stay":
        yield _Fault("", "stay", "says where a container goes; give the storage row in which it stands")
    elif place.leaves is not None:
        yield _Fault("leaves", place.leaves, "goes with where a container ends the day; move it to 'to'")
    elif place.at != "storage":
        return
    elif place.row is None or place.row not in yard.rows:
        for field, value in (("bay", place.bay), ("tier", place.tier)):
            if value is not None:
                yield _Fault(field, value, NO_BAYS)
    elif place.bay is None:
        yield _Fault("bay", None, "is missing, and a crane has to know where the container stands; add it")
    elif place.x is not None and metre(place.x) != (x := yard.x_of(yard.spot(unit.kind, place.row, place.bay))):
        yield _Fault("x", place.x, f"is not where bay {place.bay} puts it, at {x} m; remove it, or correct the bay")


def _fault_of_target(yard: Yard, unit: Unit) -> _Fault:
    """Say why no spot agrees with the container's target."""
    place = unit.target
    what = "it" if unit.kind is None else f"the kind {shown(unit.kind)}"
    if place.row in yard.unlimited_rows or not yard.rows:
        return _Fault("bay", place.bay, NO_BAYS)
    if place.row is not None and not yard.may_use(unit.kind, place.row):
        return _Fault("row", place.row, f"is not a row for {what}; choose another, or add it to that kind's rows")
    if not yard.destinations(unit.kind, place.row, None, None):
        return _Fault("", None, f"no row there has room for {what}; add bays, or add to that kind's rows")
    if not yard.destinations(unit.kind, place.row, place.bay, None):
        return _Fault("bay", place.bay, f"would put {what} past the end of the row; use a lower one")
    return _Fault("x", place.x, f"is not where {what} would stand in any bay; give the bay instead")


def _opening_stock(day: "Day") -> Problems:
    indexes = {unit.id: index for index, unit in enumerate(day.containers)}
    stacks = Stacks(day.yard, {unit.id: unit for unit in day.containers})
    for unit, spot in opening_stock(day.yard, day.containers):
        tier = unit.origin.tier or 1
        stack = stacks.stack_on(spot)
        where = f"bay {spot.bay} of row {shown(spot.row)}"
        if len(stack) >= tier and stacks.spots[stack[0]] == spot:
            fault = _Fault("tier", tier, f"of {where} is that of {shown(stack[tier - 1])} too; correct one of the two")
        elif obstacle := stacks.obstacle(unit.id, spot):
            fault = _Fault("bay", None, f"it cannot stand in {where}, tier {tier}, since {obstacle}; correct its place")
        elif len(stack) < tier - 1:
            fault = _Fault("tier", tier, f"has nothing under it in {where}; add tier {tier - 1}, or correct this")
        else:
            stacks.put(unit.id, spot)
            continue
        yield _problem(indexes[unit.id], unit, "from", fault)


def _given_closing_spots(day: "Day") -> Problems:
    """The containers that are to end the day in given bays must be able to stand there together."""
    stacks = Stacks(day.yard, {unit.id: unit for unit in day.containers})
    for index, unit in enumerate(day.containers):
        row = unit.target.row
        if row is None or unit.target.bay is None:
            continue
        spot = day.yard.spot(unit.kind, row, unit.target.bay)
        if obstacle := stacks.obstacle(unit.id, spot):
            words = f"has no room for it when the day ends, since {obstacle}; choose another, or leave it out"
            yield _problem(index, unit, "to", _Fault("bay", spot.bay, words))
        else:
            stacks.put(unit.id, spot)


def _closing_stock(day: "Day") -> Problems:
    """Refuse what cannot fit however it is packed. The search finds out about the rest."""
    counts = Counter((unit.kind, rows) for unit in day.units if (rows := _closing_rows(day.yard, unit)))
    row_sets = dict.fromkeys([*(rows for _, rows in counts), tuple(day.yard.rows)])
    for rows in sorted(row_sets, key=len):
        confined = {key: count for key, count in counts.items() if set(key[1]) <= set(rows)}
        needed = sum(count * _least_share(day.yard, kind, own, rows) for (kind, own), count in confined.items())
        if needed > 1:
            kinds = ", ".join(dict.fromkeys(shown(kind) for kind, _ in confined if kind))
            what = counted(sum(confined.values()), "container") + (f" of the kind {kinds}" if kinds else "")
            where = f"row{'s' * (len(rows) > 1)} {', '.join(rows)}"
            message = f"the day ends with {what} that cannot fit into {where}; add bays or tiers, or send some away"
            yield InputPlace("storage", "storage").problem(message)
            return


def _closing_rows(yard: Yard, unit: Unit) -> tuple[str, ...]:
    """Return the rows of bays in which it can end the day, or none if it needs no bay then."""
    target = unit.target
    if target.at not in ("storage", "stay") or target.row in yard.unlimited_rows:
        return ()
    if target.row is not None:
        return (target.row,)
    if yard.unlimited_rows and target.bay is None:
        return ()
    may_stay_in = unit.origin.row if target.at == "stay" else None
    return tuple(row for row in yard.rows if yard.may_use(unit.kind, row) or row == may_stay_in)


def _least_share(yard: Yard, kind: str | None, own_rows: tuple[str, ...], rows: tuple[str, ...]) -> Fraction:
    """Return the least share of all those rows' bays that a container of that kind takes up in one of its own."""
    bays = sum(yard.rows[row].bays for row in rows)
    return min(Fraction(yard.span_of(kind, row), yard.tiers_for(kind, row) * bays) for row in own_rows)


def _visits(day: "Day") -> Problems:
    for visit in day.visits:
        first = visit[0].place_in(day.containers)
        for errand in visit[1:]:
            if errand.place_in(day.containers).until != first.until:
                other = shown(day.containers[visit[0].container].id)
                words = f"truck {shown(first.truck)} has another slot for {other}; give both the same"
                end = "to" if errand.fetches else "from"
                yield _problem(errand.container, day.containers[errand.container], end, _Fault("until", None, words))


YARD_CONSISTENCY = (
    _rows_and_kinds,
    _kinds_of_containers,
    _places,
    _opening_stock,
    _given_closing_spots,
    _visits,
    _closing_stock,
)
