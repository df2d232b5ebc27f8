"""What HiGHS has proved, however it ends."""

import threading

import numpy as np
import pytest
from scipy import sparse

import railgpu
from railgpu.bounds.highs import Constraint, Program, minimise


def market_split():
    """After Cornuéjols and Dawande: no solver soon finds a solution, or that there is none. Its bound is over 10."""
    weights = np.random.default_rng(0).integers(1, 100, (6, 50))
    halves = weights.sum(axis=1) // 2
    return Program(np.ones(50), [Constraint(sparse.csr_array(weights), halves, halves)], 0, 1, np.ones(50))


def test_a_bound_survives_an_end_with_no_solution():
    asked = iter(range(10**9))
    bound, optimum = minimise(market_split(), 10_000, lambda: next(asked) > 200)
    assert optimum is None and 10 < bound < 50


def test_only_infeasibility_is_a_proof():
    at_least_3 = [Constraint(sparse.csr_array([[1.0, 1.0]]), 3)]
    assert minimise(Program(np.ones(2), at_least_3, 0, 2), 10, lambda: False).bound == pytest.approx(3)
    assert minimise(Program(np.ones(2), at_least_3, 0, 1), 10, lambda: False).bound == np.inf
    faulty = [Constraint(sparse.csr_array([[1e30, 1.0]]), 3)]
    with pytest.raises(railgpu.SolverError, match="refused the model"):
        minimise(Program(np.ones(2), faulty, 0, 2), 10, lambda: False)


def test_the_bounds_thread_is_stopped_in_the_middle_of_a_program(monkeypatch):
    is_solving = threading.Event()

    def endless(program, seconds, is_over):
        return minimise(market_split(), 10_000, lambda: is_solving.set() or is_over())

    monkeypatch.setattr("railgpu.bounds.flow.minimise", endless)
    monkeypatch.setattr("railgpu.bounds.prover.HURRIED_SECONDS", 100)
    with railgpu.Solver(time_limit=10_000) as solver:
        solver.solve(
            railgpu.generate_terminal(trucks=0.3), on_progress=lambda _: is_solving.is_set() and solver.cancel()
        )
    assert not [thread for thread in threading.enumerate() if thread.name == "railgpu-prover"]


def test_a_solve_that_has_time_left_outwaits_a_deaf_program(monkeypatch):
    is_solving = threading.Event()

    def deaf(program, seconds, is_over):
        is_solving.set()
        while not is_over():
            threading.Event().wait(0.01)
        threading.Event().wait(0.5)
        return -1, None

    monkeypatch.setattr("railgpu.bounds.flow.minimise", deaf)
    instance = railgpu.generate_terminal(trucks=0.3)
    railgpu.solve(instance, iterations=1000, workers=2, on_progress=lambda _: is_solving.wait(60))
    assert is_solving.is_set()
    assert not [thread for thread in threading.enumerate() if thread.name == "railgpu-prover"]


def test_highs_prints_nothing_into_a_programs_output(capfd):
    for seed in range(3):
        railgpu.solve(railgpu.generate_paper(wagons=8, seed=seed), method="exact", time_limit=1.6, workers=1)
    assert capfd.readouterr() == ("", "")
