"""What a replan's moment means for the trucks that have not been served. Times are milliseconds.

A truck that has come keeps its stand, unless a crane that stands still shuts it off. Then it needs time to drive. Those
of a booked slot are spread over what is left of that.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

from railgpu.model.day_schedule import DayMove
from railgpu.model.days.day import Day
from railgpu.model.days.problem import End
from railgpu.model.days.visits import OVERDUE, Errand, Visit, shares_of_slots
from railgpu.model.fields import milliseconds
from railgpu.model.problem import Gantry
from railgpu.timeline.stands import Stand, stands_of


def end_of(day: Day, errand: Errand) -> End:
    transfer = day.problem.transfers[errand.container]
    return transfer.target if errand.fetches else transfer.origin


def ends_in_slots(day: Day, begun: Collection[Visit], now: int) -> Iterator[tuple[Errand, End]]:
    """Yield the errands of the trucks that are now expected later. The rules let none be served any sooner."""
    to_come = [visit for visit in day.visits if visit not in begun]
    for visit, share in shares_of_slots(day.containers, to_come).items():
        slot = visit[0].place_in(day.containers)
        closes = milliseconds(slot.until or 0)
        if milliseconds(slot.arrival or 0) >= now:
            continue
        expected = now + OVERDUE
        if now < closes:
            expected = now + int(share * (closes - now))
        for errand in visit:
            end = end_of(day, errand)
            yield errand, end._replace(release=max(end.release, expected))


class WaitingTrucks:
    """`ahead` has the old plan's moves that have not been made."""

    def __init__(
        self, day: Day, facts: Sequence[DayMove], ahead: Sequence[DayMove], cranes: Sequence[Gantry], now: int
    ) -> None:
        self._day = day
        self._problem = day.problem
        self._cranes = cranes
        self._now = now
        self._stands: Mapping[Errand, Stand] = stands_of(day, facts, ahead, now)

    def ends(self, last_replan: int | None) -> Iterator[tuple[Errand, End]]:
        """Yield their errands whose stands the day leaves open. `last_replan` is the old plan's moment."""
        driving = self._problem.driving
        is_a_crane_held = any(crane.ready > self._now + 2 * driving for crane in self._cranes)
        for errand, stand in self._stands.items():
            end = end_of(self._day, errand)
            if end.x is not None:
                continue
            if self._is_shut_off(errand, stand):
                yield errand, end._replace(release=max(end.release, self._now + driving))
                continue
            # The last replan may have sent it here, and it may still be on its way.
            if is_a_crane_held and last_replan is not None and end.release <= last_replan:
                may_be_there = last_replan + driving
                if milliseconds(stand.move.start) >= may_be_there:
                    end = end._replace(release=may_be_there)
            yield errand, end._replace(x=stand.x)

    def _is_shut_off(self, errand: Errand, stand: Stand) -> bool:
        """Tell whether it would be served sooner if it drove elsewhere."""
        transfer = self._problem.transfers[errand.container]
        other_x = stand.move.origin.x if errand.fetches else transfer.target.x
        if not self._problem.cranes_reaching(stand.x) or not self._problem.relay(stand.x, other_x):
            return True
        if errand.fetches and not self._problem.relay(transfer.origin.x, stand.x):
            return True
        container = [stand.move.origin.x] if errand.fetches else []
        elsewhere = max(self._soonest_at(container), self._now + self._problem.driving)
        return self._soonest_at([stand.x, *container]) > elsewhere + self._problem.driving

    def _soonest_at(self, xs: Sequence[int]) -> int:
        """Return when a crane is first free to work at all those places, as far as they stand still now."""
        soonest = []
        for number in range(len(self._cranes)):
            times = []
            for other, crane in enumerate(self._cranes):
                border = crane.start.x + (number - other) * self._problem.spacing
                if other == number or any(x < border if other < number else x > border for x in xs):
                    times.append(crane.ready)
            soonest.append(max(times))
        return min(soonest)
