"""One object holds the options, and the keywords, the flags and a batch's key follow from it."""

import dataclasses
import inspect

import pytest

import railgpu
from railgpu.solver.options import ABOUT
from tests.released import describing
from tests.support.instances import morning

NAMES = [field.name for field in dataclasses.fields(railgpu.Options)]
OTHER_VALUES = {
    "method": "psa",
    "backend": "cuda",
    "alpha": 0.5,
    "temperature": 1,
    "cooling": 0.5,
    "objective": "makespan=1",
}


@pytest.mark.parametrize("name", NAMES)
def test_an_option_is_a_keyword_and_a_flag_and_in_the_key_unless_it_is_hardware(name):
    flags = describing.commands()
    assert all(
        name in inspect.signature(function).parameters for function in (railgpu.solve, railgpu.replan, railgpu.Solver)
    )
    assert all(f"--{name.replace('_', '-')}" in flags[command]["flags"] for command in ("solve", "replan", "batch"))
    usual, changed = railgpu.Options(method="sa"), railgpu.Options.of({"method": "sa", name: OTHER_VALUES.get(name, 3)})
    assert (usual.deciding == changed.deciding) == ABOUT[name].is_hardware == (name in ("backend", "workers", "device"))


def test_a_misspelt_option_is_named_by_every_function(tmp_path):
    instance = morning()
    schedule = railgpu.solve(instance, iterations=1)
    for call in (
        lambda **typo: railgpu.solve(instance, **typo),
        lambda **typo: railgpu.replan(instance, schedule, 0, **typo),
        lambda **typo: railgpu.compare_cranes(instance, [1], **typo),
        lambda **typo: railgpu.batch(instance, tmp_path, **typo),
        lambda **typo: railgpu.tune([instance], tmp_path, **typo),
        railgpu.Solver,
    ):
        with pytest.raises(railgpu.InputError, match="'timelimit' is not an option here; did you mean 'time_limit'"):
            call(timelimit=1)


def test_tune_and_replan_take_every_option_of_solve(tmp_path):
    instance = railgpu.generate_terminal(wagons=8, trucks=0.3)
    poor, good = (railgpu.solve(instance, iterations=steps) for steps in (0, 20_000))
    assert railgpu.Objective.of(good) < railgpu.Objective.of(poor)
    with_start, without = (railgpu.replan(instance, poor, 0, start_from=start, iterations=0) for start in (good, None))
    assert railgpu.Objective.of(with_start) <= railgpu.Objective.of(good) < railgpu.Objective.of(without)
    tuning = railgpu.tune(
        [instance], tmp_path, seed=1, alpha=0.3, temperatures=[1, 2], cooling=0.9, start_from=good, iterations=1
    )
    assert [each[1:5] for each in tuning.observations] == [(0.3, 1, 0.9, 1), (0.3, 2, 0.9, 1)]
    assert {result.makespan for result in tuning.batch.results} == {good.makespan}


def test_every_type_that_reaches_a_program_is_exported(tmp_path, monkeypatch):
    monkeypatch.setattr("railgpu.throughput.measures.REFERENCE_STEPS", 100)
    assert describing.types_inside(describing.results(tmp_path)) == {}
