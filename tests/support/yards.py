"""A small yard with a valid schedule, and the fewest digs of a bay by plain search."""

from collections import deque

import railgpu


def stored(bay, tier=None, row="A"):
    return {"at": "storage", "row": row, "bay": bay, "tier": tier}


def on_wagon(wagon):
    return {"at": "train", "train": "41850", "wagon": wagon}


L1 = {"at": "truck", "truck": "L1", "arrival": 300}
YARD = {
    "name": "yard",
    **{"gantry_speed": 120, "trolley_speed": 60, "handling": 60, "gap": 30, "rails": [0, 100]},
    **{"reserve": 600, "cut_off": 900, "tracks": {"1": 0}, "road": 12},
    "storage": {"A": {"y": 18, "bays": 8, "bay_length": 6.5, "tiers": 2}},
    "kinds": {
        "20ft": {"length": 6.06},
        "40ft": {"length": 12.19},
        "trailer": {"length": 13.6, "stacks": False, "handling": 90},
    },
    "cranes": [{"x": 20}],
    "trains": [{"name": "41850", "track": "1", "departure": 3600, "wagons": 3}],
    "containers": [
        {"id": "P", "kind": "40ft", "from": stored(1), "to": L1},
        {"id": "Q", "kind": "40ft", "from": stored(1, 2), "to": {"at": "stay", "leaves": 90000}},
        {"id": "R", "kind": "20ft", "from": L1, "to": on_wagon(1)},
        {"id": "S", "kind": "trailer", "from": {"at": "truck", "arrival": 3000}, "to": on_wagon(2)},
    ],
}
# Q is dug out before P's truck comes, and S misses the cut-off.
MOVES = {
    "Q": (6.5, 73, ("A", 7, 1, 2), ("A", 20, 3, 1)),
    "R": (300, 372, ("road", 10), ("1", 10)),
    "P": (492, 558, ("A", 7, 1, 1), ("road", 7)),
    "S": (3000, 3096, ("road", 36), ("A", 36, 5, 1)),
}


def yard(**changes):
    return railgpu.Day(**YARD | changes)


def yard_with(**units):
    """Each keyword changes the container of that id, or adds it. None removes it."""
    known = {unit["id"]: unit for unit in YARD["containers"]}
    changed = {name: own and known.get(name, {"id": name}) | own for name, own in units.items()}
    return yard(containers=[unit for unit in (known | changed).values() if unit])


def plan_of(day=None, **changes):
    """The schedule with the totals that its moves give. Each keyword replaces a container's move."""

    def point(fields):
        return dict(zip(("row", "x", "bay", "tier"), fields, strict=False))

    moves = [
        {"container": name, "crane": 1, "start": move[0], "end": move[1], "from": point(move[2]), "to": point(move[3])}
        for name, move in (MOVES | changes).items()
        if move
    ]
    return railgpu.price(day or yard(), moves).schedule


def bay_to_empty(stacks, tiers):
    """A day on which containers 1, 2, … are fetched in that order. Each stack is listed from the ground up."""
    containers = [
        {"id": number, "from": stored(bay, tier), "to": {"at": "truck", "after": [str(number - 1)] * (number > 1)}}
        for bay, stack in enumerate(stacks, 1)
        for tier, number in enumerate(stack, 1)
    ]
    row = {"y": 0, "bays": len(stacks), "bay_length": 2, "tiers": tiers}
    speeds = {"gantry_speed": 6000, "trolley_speed": 6000, "handling": 600}
    layout = {"gap": 1, "rails": [0, 2 * len(stacks)], "tracks": {}, "road": 0, "storage": {"A": row}}
    return railgpu.Day(
        **speeds, **layout, cranes=[{"x": 0}], trains=[], containers=containers, objective={"makespan": 1}
    )


def fewest_digs(stacks, tiers):
    """By breadth-first search, in which any container on top may go to any other stack."""

    def emptied(state):
        while any(state) and (first := min(map(min, filter(None, state)))) in (stack[-1] for stack in state if stack):
            state = [tuple(number for number in stack if number != first) for stack in state]
        return tuple(sorted(state))

    queue = deque([(emptied(list(map(tuple, stacks))), 0)])
    seen = set()
    while any(state := queue[0][0]):
        digs = queue.popleft()[1]
        for one in range(len(state)):
            for other in range(len(state)):
                if one != other and state[one] and len(state[other]) < tiers:
                    moved = list(state)
                    moved[other] += state[one][-1:]
                    moved[one] = state[one][:-1]
                    if (following := emptied(moved)) not in seen:
                        seen.add(following)
                        queue.append((following, digs + 1))
    return queue[0][1]
