"""Quality against time on the same cores, for `anneal`, the paper's `psa` and plain CP-SAT; and against the chains."""

import argparse
import time
from pathlib import Path

from ortools.sat.python import cp_model

import railgpu
from bench.common import SUITES, markdown, read_suite, run_of
from railgpu.encoding.arrays import encode
from railgpu.formats.reading import only_instance
from railgpu.methods.exact.model import ExactModel, horizon
from railgpu.model.objective import Objective
from railgpu.reports.drawing import LINES, colour, drawing, plain_log_ticks, saved
from railgpu.solver.options import Options
from railgpu.support.machine import usable_cores
from railgpu_kernels.core.values import Score

PAPER_ROWS = (6, 7, 12, 24)  # of its tables: 64, 97 and twice 194 containers
TRUCK_ROWS = (1, 2)  # of the large set: 168 and 420 containers
CHAINS = (1, 16, 256, 4096)
STEPS = 50_000

Curve = list[tuple[float, Objective]]  # by seconds


def plain_cp_sat(instance: railgpu.Instance, seconds: float) -> Curve:
    """The pairwise model alone, with due times as limits: no warm start, no bound. Building it is not counted."""
    encoded = encode(instance.problem)
    curve = Curve()
    model = ExactModel(encoded, Score(0, 0), horizon(encoded))
    model.add_conflicts(lambda: False)
    model.cp.minimize(model.makespan)

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            curve.append((time.perf_counter() - began, Objective(0, self.objective_value * encoded.tick / 1000)))

    solver = cp_model.CpSolver()
    began = time.perf_counter()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = usable_cores()
    solver.solve(model.cp, Recorder())
    return curve


def curves_of(instance: railgpu.Instance, seconds: float) -> dict[str, Curve]:
    """`psa` cools as much faster as it has less time than the paper gives it, so that it ends as cold."""
    speed_up = max(1, (Options(time_limit="paper").seconds_for(instance.problem) or 0) / seconds)
    cooling = Options(method="psa").parameters["cooling"] ** speed_up
    schedules = {
        "anneal": railgpu.solve(instance, time_limit=seconds),
        "psa": railgpu.solve(instance, method="psa", time_limit=seconds, cooling=cooling),
    }
    curves = {
        method: [(at, Objective(lateness, makespan)) for at, makespan, lateness in run_of(schedule).history]
        for method, schedule in schedules.items()
    }
    return curves | {"plain CP-SAT": plain_cp_sat(instance, seconds)}


def cell(value: Objective | None) -> str:
    if value is None:
        return "none"
    return f"{value.cost:g}" + (f", {value.lateness:,.0f} late" if value.lateness else "")


def by(curve: Curve, seconds: float) -> Objective | None:
    return min((value for at, value in curve if at <= seconds), default=None)


def plot(curves: dict[str, dict[str, Curve]], seconds: float, path: Path) -> None:
    """A curve begins with its first punctual schedule."""
    with drawing(10, 2.6 * -(-len(curves) // 3)) as figure:
        for number, (name, methods) in enumerate(curves.items(), 1):
            axes = figure.add_subplot(-(-len(curves) // 3), 3, number)
            least = min(curve[-1][1] for curve in methods.values() if curve).cost
            for index, (method, curve) in enumerate(methods.items()):
                points = [(max(at, 1e-3), 100 * (value.cost / least - 1)) for at, value in curve if not value.lateness]
                times, gaps = zip(*points, (seconds, points[-1][1]), strict=True) if points else ((), ())
                axes.step(times, gaps, LINES[index], where="post", color=colour(index), label=method)
            axes.set(title=name, xscale="log", xlim=(1e-3, seconds), ylim=(-0.3, 1000))
            axes.set_yscale("symlog", linthresh=1, linscale=0.5)
            plain_log_ticks(axes.xaxis, axes.yaxis)
        figure.axes[0].legend()
        figure.supxlabel("Solving time (s)")
        figure.supylabel("Makespan, % above the best found")
        path.write_bytes(saved(figure, "png"))


def against_time(seconds: float, path: Path) -> None:
    paper = read_suite(SUITES / "paper.jsonl")
    large = read_suite(SUITES / "large.jsonl")
    instances = [paper[row - 1].instance for row in PAPER_ROWS] + [large[row - 1].instance for row in TRUCK_ROWS]
    curves = {instance.name: curves_of(only_instance(instance, "this comparison"), seconds) for instance in instances}
    columns = [("anneal", 0.1), ("anneal", seconds), ("psa", 0.1), ("psa", seconds), ("plain CP-SAT", seconds)]
    rows = [(name, *(cell(by(own[method], at)) for method, at in columns)) for name, own in curves.items()]
    print(markdown(("Instance", *(f"{method}, {at:g} s" for method, at in columns)), rows))
    plot(curves, seconds, path)


def against_chains() -> None:
    rows = []
    for case in read_suite(SUITES / "large.jsonl"):
        schedules = (railgpu.solve(case.instance, chains=chains, iterations=STEPS) for chains in CHAINS)
        rows.append((case.instance.name, *(cell(Objective.of(schedule)) for schedule in schedules)))
    print(markdown((f"{STEPS:,} steps for each of", *(f"{chains} chains" for chains in CHAINS)), rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for each method on each instance")
    parser.add_argument("--plot", type=Path, default=Path("docs/images/headline.png"))
    arguments = parser.parse_args()
    against_time(arguments.seconds, arguments.plot)
    against_chains()


if __name__ == "__main__":
    main()
