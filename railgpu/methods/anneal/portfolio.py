"""Chooses each cycle. Styles take turns, and those that find the best plans get most of the effort."""

from dataclasses import dataclass

from railgpu.methods import starts
from railgpu.methods.anneal import styles
from railgpu.methods.anneal.cycle import Cycle, Outcome
from railgpu.methods.anneal.styles import Style
from railgpu.solving.plans import Solution, priced, with_courtesy
from railgpu.solving.search import Search
from railgpu_kernels.layout import LOWER, NEVER, NOBODY, UPPER

FIRST_STEPS_PER_JOB = 32
GROWTH = 150
LONGEST_STRICT = 4000


@dataclass
class _Account:
    """What a style has been given, and has found."""

    style: Style
    start: Solution
    best: Solution
    steps: int
    cycles: int = 0
    effort: int = 0


class Portfolio:
    def __init__(self, search: Search, given: Solution | None) -> None:
        self._search = search
        packed = search.packed
        zones = starts.job_zones(packed)
        firsts = [starts.paper_start(packed), starts.sweep(packed, zones)]
        if packed.yard.timed:
            firsts.append(starts.timed_sweep(packed, zones))
        if given:
            firsts.append(priced(packed.yard, with_courtesy(given.plan, NOBODY)))
        first = min(firsts, key=lambda start: start.cost)
        openings = [(styles.WINDOWS if packed.yard.timed else styles.ROUTES, first), (styles.TANGLES, first)]
        if packed.yard.crane_count > 1:
            openings.append((styles.UPWARD, starts.sweep(packed, zones, 1, UPPER)))
            openings.append((styles.DOWNWARD, starts.sweep(packed, starts.job_zones(packed, -1), -1, LOWER)))
        steps = FIRST_STEPS_PER_JOB * packed.yard.job_count
        # Precedence can make a sweep impossible.
        self._accounts = {s: _Account(s, start, start, steps) for s, start in openings if start.cost.makespan < NEVER}
        for account in self._accounts.values():
            search.offer(account.start)

    def next_cycle(self) -> Cycle:
        account = min(self._accounts.values(), key=self._turn)
        style = account.style
        if account.cycles % 2 == 0 and style is not styles.TANGLES:
            return Cycle(style, [account.start if style.strict else account.best], account.steps, style.hot)
        best = account.best if style.sweep else self._leading().best
        return Cycle(style, [best], account.steps, style.warm if account.cycles % 2 else style.hot)

    def learn(self, cycle: Cycle, outcome: Outcome) -> None:
        account = self._accounts[cycle.style]
        account.best = min(outcome.best, account.best, key=lambda solution: solution.cost)
        account.cycles += 1
        account.effort += outcome.effort
        account.steps = account.steps * GROWTH // 100
        if cycle.style.strict:
            account.steps = min(account.steps, LONGEST_STRICT * self._search.packed.yard.job_count)

    def _leading(self) -> _Account:
        return min(self._accounts.values(), key=lambda account: account.best.cost)

    def _turn(self, account: _Account) -> int:
        """The effort that the style will have had after its next cycle, counted the dearer the worse it does."""
        jobs = self._search.packed.yard.job_count
        expected = account.steps * (1 + jobs // 100 if account.style.strict else 1)
        return (account.effort + expected) * self._price(account)

    def _price(self, account: _Account) -> int:
        best, own = self._leading().best.cost, account.best.cost
        if account.style is styles.TANGLES:
            return 16
        if own == best:
            return 1
        return 4 if own.lateness == best.lateness and 100 * own.makespan <= 101 * best.makespan else 16
