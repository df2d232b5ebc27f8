"""The rules of the yard: a container is set down only where there is room, and lifted only from the top."""

from collections.abc import Iterator

from railgpu.checking.violation import Violation
from railgpu.model.days.stacks import Stacks
from railgpu.model.days.yard import Spot
from railgpu.support.text import shown
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.stacking import StackEvent, Stacking


def stack_violations(timeline: DayTimeline) -> Iterator[Violation]:
    """Stop at the first move that breaks a rule, since all stacks are in doubt from then on. Facts break none."""
    stacking = Stacking(timeline.geometry)
    for event in stacking.play(stop.move for stop in timeline.moves):
        spot = stacking.spot_of(event)
        if spot is None or (timeline.state and timeline.state.is_fact(event.move)):
            continue
        judge = _lift if event.is_lift else _set_down
        if violation := judge(timeline, stacking.stacks, event, spot):
            yield violation
            return


def _broken(timeline: DayTimeline, rule: str, event: StackEvent, complaint: str, *others: str) -> Violation:
    container = event.move.container
    verb = "lifted from" if event.is_lift else "set down in"
    where = f"bay {event.point.bay} of row {shown(event.point.row)} at {timeline.day.clock.show(event.time / 1000)}"
    return Violation(rule, f"{shown(container)} is {verb} {where}, but {complaint}", (container, *others))


def _lift(timeline: DayTimeline, stacks: Stacks, event: StackEvent, spot: Spot) -> Violation | None:
    container = event.move.container
    if stacks.spots.get(container) != spot:
        return _broken(timeline, "journey", event, "it is not there then")
    if above := stacks.above(container):
        return _broken(timeline, "top", event, f"{shown(above[0])} stands on it", above[0])
    return _misplaced(timeline, event, spot, stacks.tier_of(container))


def _set_down(timeline: DayTimeline, stacks: Stacks, event: StackEvent, spot: Spot) -> Violation | None:
    container = event.move.container
    kind = timeline.geometry.units[container].kind
    if not timeline.day.yard.may_use(kind, spot.row):
        return _broken(timeline, "room", event, f"that is no row for the kind {shown(kind)}")
    if obstacle := stacks.obstacle(container, spot):
        return _broken(timeline, "room", event, obstacle)
    return _misplaced(timeline, event, spot, len(stacks.stack_on(spot)) + 1)


def _misplaced(timeline: DayTimeline, event: StackEvent, spot: Spot, tier: int) -> Violation | None:
    x = timeline.day.yard.x_of(spot)
    if event.point.x != x:
        return _broken(timeline, "room", event, f"there its x is {x} m, and not {event.point.x} m")
    if event.point.tier != tier:
        return _broken(timeline, "room", event, f"there its tier is {tier}, and not {event.point.tier}")
    return None
