"""How a work list holds a replan's state: a `status` for each move, and a row for each crane that says where it was."""

import re
from collections.abc import Iterable

from railgpu.formats.tables.rows import Row
from railgpu.model.state import DECIMALS, DONE, UNDER_WAY, Position, State
from railgpu.support.faults import Faults

STATUS = "status"
REPLANNED = "replanned"
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")


def position_in_words(words: str, at: Position) -> str:
    x, y = (f"{number:.{DECIMALS}f}".rstrip("0").rstrip(".") for number in (at.x, at.y))
    return f"{REPLANNED} {words.format(x=x, y=y)}"


def is_position(row: Row) -> bool:
    return "container" not in row.cells and str(row.cells.get(STATUS)).casefold().startswith(REPLANNED)


def state_in(rows: Iterable[tuple[Row, int, float]], faults: Faults) -> State | None:
    """From all rows, each with its crane and its start."""
    rows = list(rows)
    positions = {}
    at = None
    for row, crane, start in (each for each in rows if is_position(each[0]) and each[0].is_sound):
        at = start if at is None else at
        numbers = _NUMBER.findall(str(row.cells[STATUS]))
        if len(numbers) != 2 or start != at or crane in positions or max(map(len, numbers)) > 7 + DECIMALS + 1:
            row.fault(STATUS, "this row says where a crane was at a replan, and has been changed; put it back")
        else:
            positions[crane] = numbers
    faults.settle()
    if at is None:
        return None
    begun = {crane for row, crane, start in rows if start == at and row.cells.get(STATUS) in (DONE, UNDER_WAY)}
    cranes = (Position(x=float(x), y=float(y), has_begun=k in begun) for k, (x, y) in sorted(positions.items()))
    return State(at=at, cranes=tuple(cranes))
