"""The quay crane benchmarks' text format: bracketed lists of integers.

In order: a header (the task count first, the travel time and the safety margin last), processing times, bays, the
cranes' ready times, their start bays, and then precedence pairs.
"""

import re
from typing import Any

from railgpu.errors import InputError
from railgpu.formats.json_files import default_name
from railgpu.model.instance import Instance
from railgpu.support.faults import InputPlace, error_for, notice
from railgpu.support.text import counted

LISTS = ("header", "processing times", "bays", "crane ready times", "crane start bays")
_PRECEDENCE = InputPlace("precedence", "precedence")


def instance_from_text(text: str, name: str, counted_from: int | None) -> Instance:
    """`counted_from` says whether the precedence pairs count tasks from 0 or 1; by default the file must show it."""
    lists = _lists(text)
    if len(lists) < len(LISTS) or len(lists[0]) < 3:
        raise InputError(f"this is not a quay crane file; it should have lists in [ ] for the {', '.join(LISTS)}")
    (count, *_, travel, safety), times, bays, ready, stands = lists[: len(LISTS)]
    if len(times) == len(bays) != count:
        notice(f"the header says {counted(count, 'task')}, but the lists have {len(times)}, and those are read")
        count = len(times)
    for label, values, length in zip(LISTS[1:], lists[1:], (count, count, len(stands), len(ready)), strict=False):
        if len(values) != length:
            message = f"{len(values)} values, where there should be {length}; correct the list"
            raise error_for([InputPlace(label, label).problem(message, values)])
    pairs = _pairs(lists[len(LISTS) :])
    first = _first_number(pairs, bays) if counted_from is None else counted_from
    shift = int(0 in bays + stands)  # bays, too, may count from 0
    fields: dict[str, Any] = {
        "trains": 1,
        "wagons": max([1, *bays, *stands]) + shift,
        "wagon_time": travel,
        "track_time": 0,
        "safety": safety,
        "cranes": [{"wagon": bay + shift, "ready": time} for bay, time in zip(stands, ready, strict=True)],
        "containers": _tasks(times, [bay + shift for bay in bays], [(a - first, b - first) for a, b in pairs], first),
    }
    return Instance(name=default_name(name), **fields)


def _lists(text: str) -> list[list[int]]:
    lists = []
    for match in re.finditer(r"\[([^\[\]]*)\]", text):
        words = re.findall(r"[^\s,;()]+", match[1])
        for word in words:
            if not re.fullmatch(r"\d{1,9}", word):
                line = text.count("\n", 0, match.start()) + 1
                complaint = "is not a whole number; a quay crane file has only those"
                raise error_for([InputPlace(f"line {line}", row=line).complaint(word, complaint)])
        lists.append([int(word) for word in words])
    if text.count("[") != text.count("]"):
        raise InputError("a bracket is not closed, so the file may have been cut off; complete it")
    return lists


def _pairs(lists: list[list[int]]) -> list[tuple[int, int]]:
    """A list may hold several pairs, but a pair never goes on in the next."""
    for numbers in (numbers for numbers in lists if len(numbers) % 2):
        message = f"[{','.join(map(str, numbers[:20]))}] is not made of pairs; give two tasks in each"
        raise error_for([_PRECEDENCE.problem(message, numbers)])
    return [pair for numbers in lists for pair in zip(numbers[::2], numbers[1::2], strict=True)]


def _first_number(pairs: list[tuple[int, int]], bays: list[int]) -> int:
    """By the numbers' range; failing that, by the benchmarks' rule that only tasks of one bay precede each other."""
    numbers = [number for pair in pairs for number in pair]
    if not numbers or 0 in numbers:
        return 0
    if max(numbers) >= len(bays):
        return 1
    fitting = [sum(bays[a - first] == bays[b - first] for a, b in pairs) for first in (0, 1)]
    first = fitting.index(most := max(fitting))
    cure = "say which with convert --counted-from"
    if fitting[0] == fitting[1] or 2 * most <= len(pairs):
        raise error_for([_PRECEDENCE.problem(f"the tasks could count from 0 or from 1; {cure}")])
    if most < len(pairs):
        kept = f"which keeps {most} of the {len(pairs)} pairs in one bay"
        notice(f"precedence: the tasks are counted from {first}, {kept}; if they count from {1 - first}, {cure}")
    return first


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
            message = f"{pair} names no task; use {first} to {len(tasks) - 1 + first}"
            raise error_for([_PRECEDENCE.problem(message, pair)])
        tasks[later]["after"].append(tasks[earlier]["id"])
    return tasks
