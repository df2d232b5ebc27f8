"""The GPU has to end every run just as the CPU does: with the same outputs of every round, and the same best plan."""

from dataclasses import replace
from functools import partial

import numpy as np

import railgpu
from bench.gpu_report.context import Context, table
from railgpu.backends.threads import Threads
from railgpu.methods import algorithm_for
from railgpu.methods.anneal import ANNEAL
from railgpu.model.scenario import Scenario
from railgpu.solver.bare_runs import fingerprint
from railgpu.solver.encodings import encoded_of
from railgpu.support.machine import usable_cores
from tools.random_days import random_day
from tools.random_instances import random_instance

# Between them: both interference rules, ranges, ready times, pairs, releases, due times, a timetable, precedence.
SEEDS = (10, 3, 9)
METHOD = "The outputs of every round and the best plan are compared with the CPU's."


def small_instance(seed: int) -> railgpu.Instance:
    return random_instance(seed, containers=10, cranes=3)


def of_annealer(context: Context) -> None:
    table(METHOD, "Instance", "Launch shapes", "Result")
    for seed in SEEDS:
        label = f"every rule, seed {seed}"
        in_every_shape = seed == SEEDS[0]
        compare = partial(_compare, context, "anneal", small_instance(seed), in_every_shape)
        context.row([label, "each in turn" if in_every_shape else "as tuned"], [compare])
    for label, instance in list(context.instances().items())[:4]:
        context.row([label, "as tuned"], [partial(_compare, context, "anneal", instance)])
    context.row(["a day with every rule", "as tuned"], [partial(_compare, context, "anneal", random_day(1, 12, 3))])
    with_yard = railgpu.generate_day(tracks=1, trains=2, containers=48, stock=40)
    context.row(["a day with a yard", "as tuned"], [partial(_compare, context, "anneal", with_yard)])
    context.row(["a timed run, replayed on the CPU", "as tuned"], [partial(_replay, context)])


def of_other_kernels(context: Context) -> None:
    table(METHOD, "Kernel", "Result")
    many_cranes = random_instance(7, containers=context.scale.containers[1], cranes=9)
    context.row(["anneal, with 9 cranes"], [partial(_compare, context, "anneal", many_cranes)])
    context.row(["price"], [partial(_compare_prices, context)])
    for method in ("psa", "sa", "dabc", "grasp"):
        context.row([method], [partial(_compare, context, method, small_instance(SEEDS[0]))])


def _compare(context: Context, method: str, instance: Scenario, in_every_shape: bool = False) -> str:
    gpu = context.gpu
    encoded = encoded_of(instance)
    algorithm = algorithm_for(method, instance.kind)
    algorithm.compile()
    steps = context.scale.steps if algorithm is ANNEAL else context.scale.steps // 32
    state_on = partial(fingerprint, algorithm=algorithm, problem=encoded, count=context.scale.chains + 3, steps=steps)
    expected = state_on(Threads(usable_cores()))
    shapes = gpu.occupancy(algorithm.programs[-1]).shapes
    tried = shapes if in_every_shape else [None]
    differing = [shape for shape in tried if state_on(replace(gpu, launch_shape=shape)) != expected]
    return _equal(not differing, f" in {differing}" if in_every_shape else "")


def _replay(context: Context) -> str:
    instance = small_instance(SEEDS[0])
    chains = context.scale.chains // 4
    timed = railgpu.solve(instance, device=context.device, chains=chains, time_limit=context.scale.seconds / 5)
    assert timed.run and not timed.was_interrupted
    replayed = railgpu.solve(instance, backend="threads", chains=chains, iterations=timed.run.iterations)
    return _equal(replayed.moves == timed.moves)


def _compare_prices(context: Context) -> str:
    instance = next(iter(context.instances().values()))
    rng = np.random.default_rng(0)
    size = (context.scale.chains + 3, len(instance.containers))
    orders = np.argsort(rng.random(size))
    cranes = rng.integers(1, len(instance.problem.cranes) + 1, size)
    on_gpu = railgpu.price(instance, orders, cranes, device=context.device)
    return _equal(np.array_equal(on_gpu, railgpu.price(instance, orders, cranes, backend="threads")))


def _equal(is_equal: bool, where: str = "") -> str:
    if not is_equal:
        raise railgpu.BackendError(f"the GPU DIFFERS from the CPU{where}")
    return "equal"
