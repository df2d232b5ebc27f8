"""Slow, plain twins of the fast paths. They compare every move with every other."""

from itertools import combinations, permutations, product

from railgpu.checking.instances.totals import totalled
from railgpu.model.fields import seconds
from railgpu.model.schedule import Move
from tests.support.instances import cranes_for


def gap_between(terminal, crane, wagon, other_crane, other_wagon):
    """The time that must part two cranes' moves, or None."""
    (low, low_wagon), (high, high_wagon) = sorted([(crane, wagon), (other_crane, other_wagon)])
    depth = low_wagon - high_wagon + (high - low) * terminal.spacing
    return depth * terminal.wagon_time * terminal.physical if low != high and depth > 0 else None


def dispatch(terminal, order, cranes):
    """(crane from 0, start, end, rehandled) by job, each move as early as those before it allow."""
    done, places = {}, [(crane.wagon, crane.row, crane.ready) for crane in terminal.cranes]
    in_the_way = [(k, crane.wagon, crane.ready) for k, crane in enumerate(terminal.cranes) if terminal.physical]
    for index in order:
        job, crane = terminal.jobs[index], cranes[index] - 1
        rehandled = job.partner is not None and (job.partner in done) != job.inbound
        shape, (wagon, row, free) = terminal.shape(job, rehandled), places[crane]
        limits = [job.release, free + terminal.travel(job.wagon - wagon, shape.pick - row)]
        limits += [done[other][2] for other in (*job.after, job.partner) if other in done]
        for other_crane, other_wagon, end in in_the_way:
            if (gap := gap_between(terminal, crane, job.wagon, other_crane, other_wagon)) is not None:
                limits.append(end + gap)
        end = max(limits) + shape.duration
        done[index], places[crane] = (crane, max(limits), end, rehandled), (job.wagon, shape.drop, end)
        in_the_way.append((crane, job.wagon, end))
    return done


def schedule_of(instance, order, cranes):
    jobs = instance.terminal.jobs
    moves = [
        Move(container=jobs[index].id, crane=crane + 1, start=seconds(start), end=seconds(end), rehandled=rehandled)
        for index, (crane, start, end, rehandled) in dispatch(instance.terminal, order, cranes).items()
    ]
    return totalled(instance, moves)


def optimum(instance):
    """By brute force: the least (lateness, makespan), and the least makespan whatever the lateness."""
    terminal, costs = instance.terminal, []
    jobs = terminal.jobs
    for order in permutations(range(len(jobs))):
        if any(order.index(leader) > place for place, index in enumerate(order) for leader in jobs[index].after):
            continue
        for cranes in product(*(cranes_for(terminal, job) for job in jobs)):
            ends = {index: move[2] for index, move in dispatch(terminal, order, cranes).items()}
            lateness = sum(max(0, end - jobs[index].due) for index, end in ends.items() if jobs[index].due is not None)
            costs.append((lateness, max(ends.values())))
    return tuple(map(seconds, min(costs))), seconds(min(makespan for _, makespan in costs))


def interferes(terminal, moves):
    """Whether any two of these stops, or one and a crane that is not yet ready, are in each other's way."""
    stays = [(move.crane, move.origin.x, move.start, move.end) for move in moves]
    stays += [(k, crane.wagon, -(10**18), crane.ready) for k, crane in enumerate(terminal.cranes) if terminal.physical]
    for one, other in combinations(stays, 2):
        gap = gap_between(terminal, *one[:2], *other[:2])
        if gap is not None and one[3] + gap > other[2] and other[3] + gap > one[2]:
            return True
    return False
