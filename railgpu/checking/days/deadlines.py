"""The departures and due times of a day that are certain to be missed."""

from railgpu.checking.missed import MissedTime
from railgpu.model.days.day import Day
from railgpu.model.fields import seconds
from railgpu.support.text import printable, shown


def missed_times(day: Day) -> list[MissedTime]:
    """Judge by when each container can be had, and by its handling. Trains count from 1 in the day's order."""
    problem = day.problem
    show = day.clock.show
    worst: dict[str | int, MissedTime] = {}  # By container or by train.
    for transfer in problem.transfers:
        name = shown(transfer.id)
        for end in (transfer.origin, transfer.target):
            earliest = seconds(max(transfer.origin.release, end.release) + transfer.handling)
            if end.due is None or earliest <= (due := seconds(end.due)):
                continue
            if end.train is None:
                message = f"{name} is due at {show(due)}, but its move cannot end before {show(earliest)}"
                worst[transfer.id] = MissedTime(message, transfer.id, 0, due, earliest)
            elif end.train not in worst or earliest > worst[end.train].earliest:
                departs = f"train {printable(problem.trains[end.train].name)} departs at {show(due)}"
                message = f"{departs}, but {name} cannot be moved before {show(earliest)}"
                worst[end.train] = MissedTime(message, None, end.train + 1, due, earliest)
    return list(worst.values())
