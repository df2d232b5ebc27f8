"""Of an instance's many equally good plans, one that keeps the drivers' next moves. A day's plans seldom tie."""

from collections.abc import Sequence

from railgpu.model.schedule import Move
from railgpu.solver.replanning.hints import Key, Retimer, keyed

EFFORT, MOST_TRIES = 12_000, 40  # the first is in moves timed, over all tries


def steadied(retimer: Retimer, old: Sequence[Move], new: Sequence[Move]) -> Sequence[Move]:
    """The longest beginning of `old` that costs nothing, and then as many of its next moves as do not."""
    was, now = keyed(old), keyed(new)
    keys, tries = [key for key in was if key in now], min(MOST_TRIES, EFFORT // max(1, len(new)))
    if not (keys and tries):
        return new
    best, kept = retimer.solution(new), list[Key]()

    def keeps(wanted: list[Key]) -> bool:
        nonlocal best, kept, tries
        plan = now | {key: was[key] for key in wanted}
        in_order = sorted(wanted, key=lambda key: max(was[key].start, retimer.release_of(key, plan)))
        solution, tries = retimer.solution(retimer.led_by(in_order, plan)), tries - 1
        if is_as_good := solution.cost <= best.cost:
            best, kept = solution, wanted
        return is_as_good

    count = len(keys)
    while count and tries and not keeps(keys[:count]):
        count //= 2
    for key in keys[len(kept) :][:tries]:
        keeps([*kept, key])
    return retimer.moves_of(best) if kept else new
