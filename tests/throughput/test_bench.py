"""`railgpu bench`: what it measures, and that its older files still load."""

import json
from pathlib import Path

import numpy as np
import pytest

import railgpu
from railgpu.backends.threads import Threads
from railgpu.encoding.arrays import encode
from railgpu.encoding.plans import evaluated
from railgpu.search.running import Limits
from railgpu.solver.encodings import encoded_of
from railgpu.throughput import measures
from railgpu.throughput.classes import CLASSES
from railgpu_kernels.core.values import NEVER

FORMAT_1 = Path(__file__).with_name("bench-1.json")  # as release 0.1.0 wrote it


@pytest.fixture(autouse=True)
def short_reference(monkeypatch):
    monkeypatch.setattr(measures, "REFERENCE_STEPS", 50_000)


def test_it_measures_compares_and_plots(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(measures, "FULL_BATCH_SECONDS", 0)  # Each larger batch would start the processes anew.
    arguments = ["bench", "--backend", "threads,processes", "--sizes", 20, "--chains", 3, "--seconds", 0.02]
    result = json.loads(cli(*arguments, "--json", "-o", "old.json", "-o", "plot.svg").out)
    assert (result["backends_agree"], len(result["measurements"]), len(result["other_classes"]["trucks"])) == (
        True,
        2,
        2,
    )
    assert all(
        0 < m["evaluations_per_second"]["least"] <= m["evaluations_per_second"]["most"] for m in result["measurements"]
    )
    assert "<svg" in (tmp_path / "plot.svg").read_text()
    printed = cli(*arguments[:2], "threads", *arguments[3:], "--compare", "old.json")
    rows = [line.split() for line in printed.out.splitlines() if line.startswith("threads ")]
    assert [(row[1], row[-1][-1]) for row in rows] == [("paper", "x"), ("trucks", "x"), ("day", "x")]
    assert "of another release" not in printed.out


def test_a_file_of_format_1_loads_whole_and_is_compared_with_the_papers_class_only(cli):
    stored, earlier = json.loads(FORMAT_1.read_text()), railgpu.Benchmark.read(FORMAT_1)
    assert (earlier.format, len(earlier.measurements)) == ("railgpu-bench/1", 12)
    assert all(
        old.items() <= m.to_dict().items() for old, m in zip(stored["measurements"], earlier.measurements, strict=True)
    )
    printed = cli(
        "bench", "--backend", "threads", "--sizes", 64, "--chains", 2, "--seconds", 0.01, "--compare", FORMAT_1
    )
    rows = [line.split() for line in printed.out.splitlines() if line.startswith("threads ")]
    assert [(row[1], row[-1][-1]) for row in rows] == [("paper", "x"), ("trucks", "-"), ("day", "-")]
    assert "of another release" in printed.out


def test_it_waits_for_a_round_that_is_longer_than_a_repeat():
    (measured,) = railgpu.bench(backends=["threads"], sizes=[200], chains=[2000], seconds=0.001).measurements
    assert measured.neighbours_per_second.least > 0


def test_it_notices_back_ends_that_disagree(cli, monkeypatch):
    states = iter("aaaaab")
    monkeypatch.setattr("railgpu.throughput.benchmarking.fingerprint_on", lambda *_: next(states))
    printed = cli("bench", "--backend", "threads,threads", "--sizes", 20, "--chains", 3, "--seconds", 0.01)
    assert (printed.status, "DISAGREED" in printed.out) == (1, True)


def test_an_unknown_class_is_refused(cli):
    printed = cli("bench", "--classes", "truck")
    assert (printed.status, printed.err) == (2, "Error: classes: 'truck' is not known; did you mean 'trucks'?\n")


def test_batches_grow_until_a_call_is_long_whatever_the_chains(monkeypatch):
    """On a clock by which a call costs the host 0.1 ms, and each candidate 10 µs."""
    monkeypatch.setattr(measures, "_batch_rates", lambda *given: [given[3] / (1e-4 + 1e-5 * given[3])])
    (measured,) = railgpu.bench(backends=["threads"], workers=2, sizes=[20], chains=[2], seconds=0.001).measurements
    assert measured.batch_size == 2048
    assert measured.evaluations_per_second.median == pytest.approx(1e5, rel=0.01)


@pytest.mark.parametrize("name", ["paper", "trucks"])
def test_a_batchs_candidates_differ_and_are_all_dispatched_to_the_end(name):
    encoded = encode(CLASSES[name](64).problem)
    plans = measures.candidates(encoded)
    assert len(np.unique(plans, axis=0)) == measures.CANDIDATES
    assert all(evaluated(encoded.arrays, plan).score.cost < NEVER for plan in plans)


@pytest.mark.parametrize("name", CLASSES)
@pytest.mark.parametrize("size", [64, 194, 1000])
def test_no_first_plan_has_the_quality_and_a_search_gets_there(name, size):
    encoded = encoded_of(CLASSES[name](size))
    target = measures.quality_target(encoded)
    with measures.open_for_annealing(Threads(2), encoded, 2) as chains:
        start = measures.anneal(encoded, chains, 2, Limits(None, 0)).best.score
        assert target.needs_search and target.score < start
        assert len(measures.times_to_quality(encoded, chains, 2, target, 100, [0])) == 1
        assert measures.times_to_quality(encoded, chains, 2, target, 0, [0]) == []


def test_where_the_first_plan_is_the_best_no_time_is_claimed(cli, monkeypatch):
    monkeypatch.setattr(measures, "REFERENCE_STEPS", 0)
    printed = cli("bench", "--backend", "threads", "--sizes", 20, "--chains", 2, "--seconds", 0.001)
    assert printed.out.count("needs no search") == 3
