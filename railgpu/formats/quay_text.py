"""The quay crane benchmarks' text format: bracketed lists of integers.

In order: a header (the task count first, the travel time and the safety margin last), processing times, bays, the
cranes' ready times, their start bays, and then precedence pairs.
"""

import re
from typing import Any

from railgpu.errors import InputError
from railgpu.formats.json_files import instance_from
from railgpu.model.instance import Instance
from railgpu.support.text import shown

LISTS = ("header", "processing times", "bays", "crane ready times", "crane start bays")


def instance_from_text(text: str, name: str, counted_from: int | None) -> Instance:
    """`counted_from` says whether the precedence pairs count tasks from 0 or 1; by default the file must show it."""
    lists = _lists(text)
    if len(lists) < len(LISTS) or len(lists[0]) < 3:
        raise InputError(f"this is not a quay crane file; it should have lists in [ ] for the {', '.join(LISTS)}")
    (count, *_, travel, safety), times, bays, ready, stands = lists[: len(LISTS)]
    for label, values, length in zip(LISTS[1:], lists[1:], (count, count, len(stands), len(ready)), strict=False):
        if len(values) != length:
            raise InputError(f"{label}: {len(values)} values, where there should be {length}; correct the list")
    numbers = [number for values in lists[len(LISTS) :] for number in values]
    if len(numbers) % 2:
        raise InputError("precedence: a pair is incomplete; give two tasks in each")
    pairs = list(zip(numbers[::2], numbers[1::2], strict=True))
    first = _first_number(pairs, bays) if counted_from is None else counted_from
    shift = int(0 in bays + stands)  # bays, too, may count from 0
    fields = {
        "trains": 1,
        "wagons": max([1, *bays, *stands]) + shift,
        "wagon_time": travel,
        "track_time": 0,
        "safety": safety,
        "cranes": [{"wagon": bay + shift, "ready": time} for bay, time in zip(stands, ready, strict=True)],
        "containers": _tasks(times, [bay + shift for bay in bays], [(a - first, b - first) for a, b in pairs], first),
    }
    return instance_from(fields, name)


def _lists(text: str) -> list[list[int]]:
    lists = []
    for match in re.finditer(r"\[([^\[\]]*)\]", text):
        words = re.findall(r"[^\s,;()]+", match[1])
        for word in words:
            if not re.fullmatch(r"\d{1,9}", word):
                line = text.count("\n", 0, match.start()) + 1
                raise InputError(f"line {line}: {shown(word)} is not a whole number; a quay crane file has only those")
        lists.append([int(word) for word in words])
    if text.count("[") != text.count("]"):
        raise InputError("a bracket is not closed, so the file may have been cut off; complete it")
    return lists


def _first_number(pairs: list[tuple[int, int]], bays: list[int]) -> int:
    """By the numbers' range; failing that, by the benchmarks' rule that only tasks of one bay precede each other."""
    numbers = [number for pair in pairs for number in pair]
    if not numbers or 0 in numbers:
        return 0
    if max(numbers) >= len(bays):
        return 1
    fitting = [first for first in (0, 1) if all(bays[a - first] == bays[b - first] for a, b in pairs)]
    if len(fitting) != 1:
        raise InputError("precedence: the tasks could count from 0 or from 1; say which with convert --counted-from")
    return fitting[0]


def _tasks(times: list[int], bays: list[int], pairs: list[tuple[int, int]], first: int) -> list[dict[str, Any]]:
    slots: dict[int, int] = {}
    tasks: list[dict[str, Any]] = []
    for number, (time, bay) in enumerate(zip(times, bays, strict=True), 1):
        slots[bay] = slots.get(bay, 0) + 1
        place = {"train": 1, "wagon": bay, "slot": slots[bay]}
        tasks.append({"id": f"T{number}", "direction": "outbound", "handling": time, "after": [], **place})
    for earlier, later in pairs:
        if not (0 <= earlier < len(tasks) and 0 <= later < len(tasks)):
            pair = [earlier + first, later + first]
            raise InputError(f"precedence: {pair} names no task; use {first} to {len(tasks) - 1 + first}")
        tasks[later]["after"].append(tasks[earlier]["id"])
    return tasks
