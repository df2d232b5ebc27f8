"""Where the trucks stand that have come. Times and places are the kernels'."""

import numpy as np

from railgpu.dispatching.arrivals import event_of
from railgpu.dispatching.live_day import LiveDay
from railgpu.dispatching.precedences import move_of_event
from railgpu.model.days.visits import Errand, Visit
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.layout import DIRECT, job_of_event, move_of


class Stands:
    """A truck is sent to where the first plan after its arrival serves it. To go elsewhere it needs time to drive.

    So it is after each of its errands, too. A stand that the day gives is never changed.
    """

    def __init__(self, live: LiveDay) -> None:
        self._live = live
        self._errands: dict[Visit, list[Errand]] = {}  # Of the trucks that are there, those that have not begun.
        self._unplaced = set[Errand]()  # Those that the last plan has left without a stand.
        self.places: dict[Errand, int] = {}

    def admit(self, visit: Visit) -> None:
        self._errands[visit] = list(visit)

    def strike_off_begun(self) -> None:
        """Forget the errands whose moves have begun, and the trucks that have no others."""
        for visit, errands in list(self._errands.items()):
            while errands and self._live.has_begun[event_of(errands[0])]:
                self.places.pop(errands.pop(0), None)
            if not errands:
                del self._errands[visit]

    def waiting(self) -> list[Errand]:
        """Return the next errand of each truck that is there."""
        return [errands[0] for errands in self._errands.values()]

    def reopen(self, blocked: list[int], now: int) -> None:
        """Let the next plan choose anew for the trucks that cranes standing at those places keep all others from."""
        gap = self._live.encoded.arrays.gap
        waiting = self.waiting()
        for errand, place in list(self.places.items()):
            if any(abs(place - other) < gap for other in blocked):
                self._set(errand, NONE)
                del self.places[errand]
                self._unplaced.add(errand)
        for errand in self._unplaced.intersection(waiting):
            event = event_of(errand)
            self._live.freed_at[event] = max(self._live.freed_at[event], now + self._live.problem.driving)

    def in_need(self) -> list[Errand]:
        """Return the errands for which a truck is waiting to be given a stand."""
        moves = self._live.encoded.arrays.moves
        open_ones = (each for each in self.waiting() if moves[_field_of(each)][move_of_event(event_of(each))] == NONE)
        return [errand for errand in open_ones if not self._is_being_served(event_of(errand))]

    def take_from(self, legs: Array) -> None:
        """Give a stand to each truck that is waiting for one, if the plan has its move."""
        self._unplaced.clear()
        for errand in self.in_need():
            position = position_of(errand, legs)
            if position is None:
                self._unplaced.add(errand)
            else:
                self.places[errand] = int(legs[_field_of(errand)][position])
                self._set(errand, self.places[errand])

    def _is_being_served(self, event: int) -> bool:
        """Tell whether the truck is still at its errand before this one."""
        driving = self._live.problem.driving
        return any((event, driving) in begun.holds_up for begun in self._live.under_way.values())

    def _set(self, errand: Errand, place: int) -> None:
        event = event_of(errand)
        moves = [move_of_event(event), move_of(job_of_event(event), DIRECT)]
        self._live.encoded.arrays.moves[_field_of(errand)][moves] = place


def position_of(errand: Errand, legs: Array) -> int | None:
    """Return where the plan has the leg that serves the truck."""
    moves = legs["move"]
    own = np.flatnonzero((moves == move_of_event(event_of(errand))) | (moves == move_of(errand.container, DIRECT)))
    return int(own[0]) if len(own) else None


def _field_of(errand: Errand) -> str:
    return "drop" if errand.fetches else "pick"
