"""The bound's thread counts against `workers`."""

import threading

import pytest

import railgpu
from railgpu.backends.cpu import Share
from railgpu.bounds import flow

TRUCKS = railgpu.generate_terminal(wagons=20, trucks=0.3)


@pytest.mark.parametrize("workers", [1, 2, 3])
def test_no_more_threads_than_workers_are_at_work_and_the_moves_stay_the_same(workers, monkeypatch):
    at_work, seen, rounds_beside_bound = set(), [], []
    run_round = Share.run_round

    def watched(share, order):
        if order.span[1] > order.span[0]:
            at_work.add(share)
            seen.append(len(at_work))
        run_round(share, order)
        at_work.discard(share)

    def endless(program, seconds, is_over):
        first = len(seen) + 2 * workers  # the round under way was shared out before the core was lent
        while not is_over():
            if len(seen) > first:
                at_work.add("bound")
                rounds_beside_bound.append(len(seen))
                seen.append(len(at_work))
                threading.Event().wait(0.002)
                at_work.discard("bound")
        return -1, None

    def on_progress(progress):
        if len(rounds_beside_bound) > 60 and rounds_beside_bound[-1] - rounds_beside_bound[0] > 120:
            solver.cancel()

    monkeypatch.setattr(Share, "run_round", watched)
    monkeypatch.setattr(flow, "minimise", endless)
    with railgpu.Solver(backend="threads", workers=workers, chains=6, time_limit=10_000) as solver:
        schedule = solver.solve(TRUCKS, on_progress=on_progress)
    assert max(seen) <= workers
    monkeypatch.undo()
    assert railgpu.solve(TRUCKS, chains=6, iterations=schedule.run.iterations).moves == schedule.moves


def test_exact_on_one_core_still_gets_its_proof_from_the_bound():
    instance = railgpu.generate_paper(cranes=2, trains=1, inbound=16, outbound=16, seed=1)
    schedule = railgpu.solve(instance, method="exact", workers=1, iterations=200_000, time_limit=200)
    assert (schedule.run.stopped_by, schedule.lower_bound) == ("optimal", schedule.makespan)
