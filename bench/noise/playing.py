"""One day, played out with one method."""

from bisect import bisect_right
from math import inf
from typing import Any, NamedTuple

import railgpu
from bench.noise.drivers import Drivers
from bench.noise.world import World
from railgpu.model.fields import milliseconds, seconds

CHAINS = 2
NO_PLAN = railgpu.DaySchedule(makespan=0, cost=0, moves=())


class Outcome(NamedTuple):
    """Times are seconds."""

    truck_mean: float
    truck_95th: float
    train_delay: float  # the sum, over the trains, of the time by which each is done after its departure
    least_margin: float
    replans: int


def play(booked: railgpu.Day, seed: int, method: str, iterations: int) -> Outcome:
    """The first plan gets twenty times the `iterations` of a replan. The rule keeps no plan, and decides anew."""
    world = World(booked, seed)
    drivers = Drivers(world.real)
    now = 0
    replans = 0
    budget: dict[str, Any] = {"chains": CHAINS, "iterations": iterations} if method != "rule" else {}
    with railgpu.Solver(method=method, workers=1, backend="threads", **budget) as solver:
        plan: Any = solver.solve(world.known_at(0), iterations=20 * iterations if budget else None)
        while not drivers.is_finished:
            at = seconds(now)
            replans = replans + 1
            known = world.known_at(at)
            start = NO_PLAN if method == "rule" else None
            plan = solver.replan(known, plan, at, done=drivers.reported_at(at), start_from=start, seed=replans)
            news = world.news[bisect_right(world.news, at) :]
            now = drivers.follow(known, plan, now, milliseconds(news[0]) if news else inf)
    day, carried_out = drivers.as_carried_out()
    if violations := railgpu.check(day, carried_out):
        raise AssertionError(f"what was carried out is not valid: {violations[0]}")
    key = railgpu.figures(day, carried_out)
    delay = sum(max(0, -train.margin) for train in key.trains if train.margin is not None)
    return Outcome(key.truck_mean, key.truck_95th, delay, key.least_margin, replans)
