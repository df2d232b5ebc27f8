"""Plans at equal time, from the GPU and from all the host's cores."""

from functools import partial
from statistics import mean
from typing import Any

import railgpu
from bench.common import run_of
from bench.gpu_report.context import Context, table
from railgpu.model.scenario import Scenario


def compare(context: Context) -> None:
    scale = context.scale
    on_gpu = {"device": context.device}
    contenders: dict[str, dict[str, Any]] = {
        "CPU, default chains": {"backend": "threads"},
        f"GPU, {scale.chains:,} chains": on_gpu | {"chains": scale.chains},
        "GPU, default chains": on_gpu,
    }
    method = (
        f"`solve` for {scale.time_limit:g} s; mean seconds over the first {scale.seeds} seeds. Lateness counts first."
    )
    table(method, "Instance", *contenders)
    for label, instance in context.instances().items():
        context.row([label], [partial(_result, context, instance, options) for options in contenders.values()])


def _result(context: Context, instance: Scenario, options: dict[str, Any]) -> str:
    seeds = range(context.scale.seeds)
    schedules = [railgpu.solve(instance, time_limit=context.scale.time_limit, seed=seed, **options) for seed in seeds]
    if any(schedule.was_interrupted for schedule in schedules):
        raise railgpu.BackendError("a search ended early")
    lateness, cost = map(mean, zip(*map(railgpu.Objective.of, schedules), strict=True))
    steps = mean(run_of(each).iterations for each in schedules)
    name = "cost" if instance.kind == "day" else "makespan"
    return f"{lateness:,.0f} late, {name} {cost:,.1f} ({steps:,.0f} steps a chain)"
