"""Plays one day out. The dispatcher is told each thing when a terminal would learn it, and no sooner."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from railgpu.checking.days.totals import totalled
from railgpu.checking.judging import require_valid
from railgpu.dispatching.dispatcher import Dispatcher
from railgpu.errors import SolverError
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.days.noise import Noise
from railgpu.model.fields import milliseconds, seconds
from railgpu.search.listeners import never
from railgpu.simulation.draws import DAY, NOTICE, Draws, as_it_was
from railgpu.simulation.gantries import Gantries

MOST_MOVES = 100  # Of a container, on average. A run with more is going round in circles.


class Played(NamedTuple):
    """The day as it really was, and what was done. That keeps every rule, with no move excused as a fact."""

    day: Day
    schedule: DaySchedule


class _News(NamedTuple):
    time: int
    tell: Callable[[], object]


def play(dispatcher: Dispatcher, noise: Noise, draws: Draws, pulse: Callable[[], object] = never) -> Played:
    """`pulse` is called at every step."""
    day = dispatcher.day
    gantries = Gantries(day, draws.handlings, noise.handling)
    news = deque(sorted(_news(dispatcher, gantries, draws), key=lambda each: each.time))
    last_news = max([*(each.time for each in news), *_booked_times(day)], default=0)
    while not dispatcher.is_finished:
        now = gantries.now
        while news and news[0].time <= now:
            news.popleft().tell()
        beginner, look = gantries.follow(dispatcher.orders(seconds(now), gantries.positions))
        if beginner is not None:
            dispatcher.move_begun(beginner + 1, seconds(now))
            last_news = max(last_news, milliseconds(gantries.moves[-1].end))
        if now > last_news + DAY or len(gantries.moves) > MOST_MOVES * len(day.containers):
            raise SolverError("the simulated cranes get no further; please report this with the day and the seed")
        later = min(look, milliseconds(dispatcher.next_look), news[0].time if news else look)
        for crane in gantries.advance_to(later):
            dispatcher.move_ended(crane + 1, seconds(later))
        pulse()
    for crane in range(len(day.cranes)):
        gantries.repair(crane)  # A breakdown that outlasts the work counts until its end.
    real = as_it_was(day, draws, gantries.breaks)
    return Played(real, require_valid(real, totalled(real, gantries.moves)))


def _booked_times(day: Day) -> Iterator[int]:
    for crane in day.problem.cranes:
        yield max([crane.ready, *(pause.end for pause in crane.breaks)])
    for train in day.problem.trains:
        yield max(train.arrival, train.departure or 0) + day.problem.shunting


def _news(dispatcher: Dispatcher, gantries: Gantries, draws: Draws) -> Iterator[_News]:
    day = dispatcher.day
    for visit, arrival in draws.trucks.items():
        container = day.containers[visit[0].container].id
        yield _News(arrival, partial(dispatcher.truck_came, container, seconds(arrival)))
    for train, arrival in zip(day.trains, draws.trains, strict=True):
        booked = milliseconds(train.arrival)
        if arrival != booked:
            yield _News(max(0, booked - NOTICE), partial(dispatcher.train_expected, train.name, seconds(arrival)))
    for crane, breakdowns in enumerate(draws.breakdowns):
        for start, end in breakdowns:
            yield _News(start, partial(gantries.break_down, crane))
            yield _News(start, partial(dispatcher.crane_stopped, crane + 1))
            yield _News(end, partial(gantries.repair, crane))
            yield _News(end, partial(dispatcher.crane_resumed, crane + 1))
