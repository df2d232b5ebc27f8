"""What makes one schedule better than another. Whatever ranks schedules, ranks them by this."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple, Protocol, Self


class Rated(Protocol):
    """A schedule, or anything else that states a schedule's totals."""

    @property
    def lateness(self) -> float | None: ...
    @property
    def makespan(self) -> float | None: ...


class Objective(NamedTuple):
    """A schedule's value, in seconds. Less is better: first the lateness, and then the cost: an instance's makespan."""

    lateness: float
    cost: float

    @classmethod
    def of(cls, rated: Rated) -> Self:
        """The value of a schedule, a `Progress` or a batch's `Result`, as in `min(schedules, key=Objective.of)`."""
        cost = getattr(rated, "cost", None)
        return cls(rated.lateness or 0, (rated.makespan if cost is None else cost) or 0)

    def meets(self, bound: float) -> bool:
        """Whether a lower bound on the cost proves it optimal. It never does so for a late schedule."""
        return self <= (0, bound)


def relative_deviations(values: Sequence[Objective]) -> list[float]:
    """The percent by which each is above the best of them: with equal lateness, the paper's RPD (Eq. 25).

    A later one has its extra lateness added to its cost, and on top whatever it takes to rank behind all that are
    less late. So the deviations are in the objective's order.
    """
    ranked = sorted(set(values))
    charged = dict[Objective, float]()
    for _, group in groupby(ranked, key=lambda value: value.lateness):
        equally_late = list(group)
        first = equally_late[0]
        charge = equally_late[0].lateness - ranked[0].lateness
        if charged:
            worst = next(reversed(charged))
            charge = max(charge, charged[worst] + first.lateness - worst.lateness - first.cost)
        charged |= {value: value.cost + charge for value in equally_late}
    return [100 * (charged[value] / ranked[0].cost - 1) if ranked[0].cost else 0 for value in values]
