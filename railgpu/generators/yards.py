"""Gives a generated day a real yard: rows of bays, kinds, stock, and trucks that both bring and fetch."""

import random
from collections.abc import Sequence
from itertools import zip_longest
from math import ceil
from typing import Any, NamedTuple

from railgpu.generators.drawing import below
from railgpu.model.days.parts import Unit

Fields = dict[str, Any]

DAY = 24 * 3600
RESERVE = 900
CUT_OFF = 1800
FIRST_X = 25
ROW_METRES = 3
STORED_SHARE = 0.2  # Of the containers to move, about so many come from storage, and as many go there.
PASSING_PER_TRACK = 25  # About so many wait in storage between a truck and a train.
USUAL_FILL = 0.75
MOST_AT_USUAL_HEIGHT = 1000  # A yard for more containers stacks them a tier higher.
DUAL_SHARE = 0.35  # Of the trucks that bring a container, so many fetch one too,
DUAL_WITHIN = 1200  # if another's truck was to come up to so many seconds before.
WITHOUT_LEAVES = 0.1  # The share of the stock of which nobody knows when it is fetched.
STACKING_CHANCE = 0.7
CHOICES = 4


class KindOfRow(NamedTuple):
    """A kind of container, with the rows that are laid out for it."""

    name: str
    share: float
    fields: Fields
    letter: str
    bay_length: float
    tiers: int
    may_use: str  # The letters of those rows.


KINDS = (
    KindOfRow("40ft", 0.52, {"length": 12.19}, "A", 13, 3, "AB"),
    KindOfRow("20ft", 0.21, {"length": 6.06}, "B", 6.5, 3, "AB"),
    KindOfRow("swap body", 0.23, {"length": 7.82, "stacks": False, "handling": 95}, "S", 8.3, 1, "ABST"),
    KindOfRow("trailer", 0.04, {"length": 13.6, "stacks": False, "handling": 110}, "T", 15, 1, "T"),
)


def _standing_shares(end: int) -> list[float]:
    """Return each kind's share of the containers that begin or end in storage, if the last train leaves at `end`.

    Swap bodies and trailers do not stand for days, and so a week has hardly more of them than a day.
    """
    weights = [kind.share * (1 if kind.tiers > 1 else DAY / max(DAY, end)) for kind in KINDS]
    return [weight / sum(weights) for weight in weights]


def yard_fields(length: int, first_y: int, standing: float, passing: float, end: int) -> Fields:
    """Return a day's fields for a yard of that length, which so many containers fill to about the usual share."""
    rows_by_kind = []
    for kind, standing_share in zip(KINDS, _standing_shares(end), strict=True):
        bays = int(length // kind.bay_length)
        tiers = kind.tiers + (kind.tiers > 1 and standing > MOST_AT_USUAL_HEIGHT)
        count = ceil((standing * standing_share + passing * kind.share) / (USUAL_FILL * bays * tiers))
        row = {"first": FIRST_X, "bays": bays, "bay_length": kind.bay_length, "tiers": tiers}
        rows_by_kind.append([(f"{kind.letter}{number}", row) for number in range(1, count + 1)])
    in_turn = [each for rows in zip_longest(*rows_by_kind) for each in rows if each]
    storage = {name: {"y": first_y + ROW_METRES * number} | row for number, (name, row) in enumerate(in_turn)}
    kinds = {kind.name: kind.fields | {"rows": [row for row in storage if row[0] in kind.may_use]} for kind in KINDS}
    return {"storage": storage, "kinds": kinds, "reserve": RESERVE, "cut_off": CUT_OFF}


class YardTraffic:
    """Turns the containers of a day with no bays into those of a day with that storage."""

    def __init__(self, rng: random.Random, storage: Fields, trains: list[Fields], stock: int, end: int) -> None:
        self._rng = rng
        self._storage = storage
        self._arrivals = {train["name"]: train["arrival"] for train in trains}
        self._stock = stock
        self._end = max(end, DAY)
        self._standing_shares = _standing_shares(end)
        self._heights: dict[tuple[str, int], int] = {}
        self._open_stacks: dict[str, list[tuple[str, int]]] = {kind.name: [] for kind in KINDS}
        self._free_ground = {
            kind.name: [
                (name, bay + 1) for name, row in storage.items() if name[0] == kind.letter for bay in range(row["bays"])
            ]
            for kind in KINDS
        }

    def containers(self, plain: list[Fields], opening: Sequence[Unit] | None) -> list[Fields]:
        """With no `opening`, which is the stock of the day before, the yard is filled at random."""
        units: list[Fields] = [
            {key: each[key] for key in ("id", "from", "to")} | {"kind": self._draw_kind(each)} for each in plain
        ]
        # Each day takes about as many out of storage as it puts in, and so this is how long they stay.
        longest_stay = round(DAY * (1 + 2 * self._stock / max(1, STORED_SHARE * len(units))))
        for unit in units:
            if unit["to"]["at"] == "storage":
                unit["to"] = {"at": "storage", "leaves": self._draw_leaves(longest_stay)}
        self._pair_trucks(units)
        if opening is not None:
            return self._taken_from(opening, units)
        for number in range(1, self._stock + 1):
            leaves = None if self._rng.random() < WITHOUT_LEAVES else self._draw_leaves(longest_stay)
            places = {"from": {"at": "storage"}, "to": {"at": "stay", "leaves": leaves}}
            units.append({"id": f"S{number:05}", "kind": self._draw_kind(places)} | places)
        for unit in sorted(units, key=lambda _: self._rng.random()):
            if unit["from"]["at"] == "storage":
                self._stack(unit)
        return units

    def _draw_kind(self, unit: Fields) -> str:
        stands = "storage" in (unit["from"]["at"], unit["to"]["at"])
        draw = self._rng.random()
        for kind, standing_share in zip(KINDS, self._standing_shares, strict=True):
            draw -= standing_share if stands else kind.share
            if draw < 0:
                return kind.name
        return KINDS[0].name

    def _draw_leaves(self, longest_stay: int) -> int:
        return 600 * ((self._end + below(self._rng, longest_stay)) // 600)

    def _pair_trucks(self, units: list[Fields]) -> None:
        trucks = [(unit, end) for unit in units for end in ("from", "to") if unit[end]["at"] == "truck"]
        last_to_fetch = None
        count = 0
        for unit, end in sorted(trucks, key=lambda each: each[0][each[1]]["arrival"]):
            if end == "to":
                last_to_fetch = unit
                continue
            is_near = last_to_fetch and unit["from"]["arrival"] - last_to_fetch["to"]["arrival"] <= DUAL_WITHIN
            if last_to_fetch and is_near and self._rng.random() < DUAL_SHARE:
                count += 1
                unit["from"] = last_to_fetch["to"] = unit["from"] | {"truck": f"L{count:04}"}
                last_to_fetch = None

    def _stack(self, unit: Fields) -> None:
        """Give it a place in its kind's rows: of a few, the nearest to where the day with no bays had it."""
        rng = self._rng
        if not (self._open_stacks[unit["kind"]] or self._free_ground[unit["kind"]]):
            unit["kind"] = next(kind.name for kind in KINDS if self._free_ground[kind.name])
        stacks = self._open_stacks[unit["kind"]]
        ground = self._free_ground[unit["kind"]]
        among = stacks if stacks and (not ground or rng.random() < STACKING_CHANCE) else ground
        indexes = [below(rng, len(among)) for _ in range(CHOICES)]
        if "x" in unit["from"]:
            indexes.sort(key=lambda index: abs(self._x_of(*among[index]) - unit["from"]["x"]))
        row, bay = among.pop(indexes[0])
        tier = self._heights[row, bay] = self._heights.get((row, bay), 0) + 1
        if tier < self._storage[row]["tiers"]:
            stacks.append((row, bay))
        unit["from"] = {"at": "storage", "row": row, "bay": bay, "tier": tier}

    def _x_of(self, row: str, bay: int) -> float:
        return FIRST_X + (bay - 0.5) * self._storage[row]["bay_length"]

    def _taken_from(self, opening: Sequence[Unit], units: list[Fields]) -> list[Fields]:
        """What is fetched from storage is the stock that was to leave first, in that order."""

        def needed_at(unit: Fields) -> int:
            return unit["to"].get("arrival") or self._arrivals.get(unit["to"].get("train"), 0)

        stock = sorted(opening, key=lambda unit: (unit.target.leaves is None, unit.target.leaves))
        fetched = sorted((unit for unit in units if unit["from"]["at"] == "storage"), key=needed_at)
        made = [unit for unit in units if unit["from"]["at"] != "storage"]
        for stocked, unit in zip(stock, [*fetched, *[None] * len(stock)], strict=False):
            leaves = None if stocked.target.leaves is None else stocked.target.leaves - DAY
            target = unit["to"] if unit else {"at": "stay", "leaves": leaves}
            made.append({"id": stocked.id, "kind": stocked.kind, "from": stocked.origin, "to": target})
        return made
