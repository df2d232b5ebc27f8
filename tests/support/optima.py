"""The best schedule of a tiny day, by trying them all. It shares nothing with the search."""

import random
from itertools import product
from math import inf

import railgpu

LENGTH = 3  # The rails have the metres 0 to this.
ROWS = {"T": 0, "road": 1, "S": 2}
GAP, HANDLING = 1, 2  # A metre takes a second, both ways. So all times are whole seconds.


def tiny_day(seed):
    """Two cranes and three or four containers between a train and trucks that stand at given places."""
    rng = random.Random(f"tiny/{seed}")
    containers = []
    for number in range(3 + seed % 2):
        wagon = 1 + number // 2
        on_train = {"at": "train", "train": "N", "wagon": wagon, "x": wagon}
        truck = {"at": "truck", "arrival": rng.randint(0, 12), "x": rng.randint(1, LENGTH - 1)}
        ends = (truck, on_train) if number % 2 else (on_train, truck)
        containers.append({"id": str(number), "from": ends[0], "to": ends[1]})
    return railgpu.Day(
        **{"gantry_speed": 60, "trolley_speed": 60, "handling": HANDLING, "gap": GAP, "rails": [0, LENGTH]},
        **{"tracks": {"T": ROWS["T"]}, "road": ROWS["road"], "storage": {"S": ROWS["S"]}},
        cranes=[{"x": 0}, {"x": LENGTH}],
        trains=[{"name": "N", "track": "T", "wagons": [1.5, 1.5], "departure": rng.choice([12, 18, 100])}],
        containers=containers,
    )


def optimum(day, most_stored=1):
    """The least lateness and cost over all cranes, orders and places, with at most so many containers in storage."""
    best = (inf, inf)
    ways = [list(_ways(unit)) for unit in day.containers]
    for chosen in product(*ways):
        if sum(len(way) == 2 for way in chosen) <= most_stored:
            best = _best_completion(day, [leg for way in chosen for leg in way], [], best)
    return best


def _ways(unit):
    """Each is a list of legs: the container, its two places as row and x, and whether it is the first and the last."""
    origin, target = (("T" if place.train else "road", int(place.x)) for place in (unit.origin, unit.target))
    yield [(unit, origin, target, True, True)]
    for x in range(LENGTH + 1):
        yield [(unit, origin, ("S", x), True, False), (unit, ("S", x), target, False, True)]


def _best_completion(day, legs, made, best):
    """Give each of the legs in turn to either crane, as early as those that are made allow."""
    value = _value(day, made)
    if value >= best:
        return best
    if not legs:
        return value
    for leg, crane in product(legs, (0, 1)):
        ready = _ready(day, leg, made)
        if ready is not None and all(crane * GAP <= x <= LENGTH - (1 - crane) * GAP for _, x in leg[1:3]):
            move = _earliest(day, leg, crane, ready, made)
            best = _best_completion(day, [other for other in legs if other is not leg], [*made, move], best)
    return best


def _trip(origin, target):
    return max(abs(ROWS[origin[0]] - ROWS[target[0]]), abs(origin[1] - target[1]))


def _ready(day, leg, made):
    """None if the leg waits for one that has not been made."""
    unit, _, _, is_first, is_last = leg
    picked_up = {other[0].id: end for other, _, _, end in made if other[3]}
    awaited = [] if is_first else [unit.id]
    if is_last and unit.target.train:
        awaited += [other.id for other in day.containers if other.origin.wagon == unit.target.wagon]
    if not set(awaited) <= set(picked_up):
        return None
    arrivals = [(unit.origin.arrival or 0) * is_first, (unit.target.arrival or 0) * is_last]
    return int(max(*arrivals, 0, *(picked_up[name] for name in awaited)))


def _path(leg, start, end):
    """The crane's x at each second of the move."""
    (_, origin), (_, target) = leg[1:3]
    for time in range(start, end + 1):
        gone = min(max(0, time - start - HANDLING // 2), abs(target - origin))
        yield time, origin + (gone if target > origin else -gone)


def _earliest(day, leg, crane, start, made):
    own = [move for move in made if move[1] == crane]
    place, free = (own[-1][0][2], own[-1][3]) if own else (("road", int(day.cranes[crane].x)), 0)
    start, duration = max(start, free + _trip(place, leg[1])), HANDLING + _trip(*leg[1:3])
    others = [(0, day.cranes[1 - crane].x)]
    others += [point for other, by, begins, ends in made if by != crane for point in _path(other, begins, ends)]
    side = 1 if crane == 0 else -1
    while any(
        side * (x - other_x) + GAP > abs(time - other_time)
        for time, x in _path(leg, start, start + duration)
        for other_time, other_x in others
    ):
        start += 1
    return leg, crane, start, start + duration


def _value(day, made):
    """Lateness and cost, with the usual weights. Neither falls when a move is added."""
    lateness = trucks = backlog = crane_time = 0
    places = [("road", int(crane.x)) for crane in day.cranes]
    for (unit, origin, target, is_first, is_last), crane, start, end in made:
        touched = [unit.origin] * is_first + [unit.target] * is_last
        lateness += sum(max(0, end - day.trains[0].departure) for place in touched if place.train)
        trucks += sum(end - place.arrival for place in touched if not place.train)
        backlog += end - unit.origin.arrival if is_last and unit.target.train else 0
        crane_time += _trip(places[crane], origin) + end - start
        places[crane] = target
    return lateness, 100 * trucks + 30 * crane_time + 10 * max([0, *(end for *_, end in made)]) + backlog
