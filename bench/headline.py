"""How much sooner `anneal` has the best that `psa` finds within the paper's time limit, and plain CP-SAT too."""

import argparse
import time
from pathlib import Path
from statistics import median

from ortools.sat.python import cp_model

import railgpu
from bench.common import SUITES, markdown, read_suite, run_of, solve_until
from railgpu.encoding.arrays import encode
from railgpu.methods.exact.model import Model, horizon
from railgpu.reports.drawing import LINES, colour, drawing, plain_log_ticks, saved
from railgpu.solver.options import Options
from railgpu.support.machine import usable_cores
from railgpu_kernels.state.layout import Cost

ROWS = (1, 3, 5, 6, 7, 9, 14, 21, 29)  # of the paper's tables: 20 to 97 containers, limits of 4 to 94 s
SEEDS = 5

Curve = list[tuple[float, float]]  # seconds, makespan


def plain_cp_sat(instance: railgpu.Instance, seconds: float) -> Curve:
    """The pairwise model alone: no warm start, no bound, no flows. Building the model is not counted."""
    encoded, curve = encode(instance.problem), Curve()
    model = Model(encoded, Cost(0, 0), horizon(encoded))
    model.add_conflicts(lambda: False)
    model.cp.minimize(model.makespan)

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            curve.append((time.perf_counter() - began, self.objective_value * encoded.tick / 1000))

    solver, began = cp_model.CpSolver(), time.perf_counter()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, usable_cores()
    solver.solve(model.cp, Recorder())
    return curve


def curve_of(schedule: railgpu.Schedule) -> Curve:
    return [(seconds, makespan) for seconds, makespan, _ in run_of(schedule).history]


def plot(curves: dict[str, dict[str, Curve]], ends: dict[str, dict[str, float]], path: Path) -> None:
    with drawing(10, 2.4 * -(-len(curves) // 3)) as figure:
        for number, (name, methods) in enumerate(curves.items(), 1):
            axes = figure.add_subplot(-(-len(curves) // 3), 3, number)
            least = min(curve[-1][1] for curve in methods.values() if curve)
            for index, (method, curve) in enumerate(methods.items()):
                points = [*curve, (ends[name][method], curve[-1][1])] if curve else []
                gaps = [100 * (makespan / least - 1) for _, makespan in points]
                times = [max(seconds, 1e-3) for seconds, _ in points]
                axes.step(times, gaps, LINES[index], where="post", color=colour(index), label=method)
            axes.set(title=name, xscale="log", xlim=(1e-3, 100), ylim=(-0.3, 100))
            axes.set_yscale("symlog", linthresh=1, linscale=0.5)
            plain_log_ticks(axes.xaxis, axes.yaxis)
        figure.axes[0].legend()
        figure.supxlabel("Solving time (s)")
        figure.supylabel("Makespan, % above the best found")
        path.write_bytes(saved(figure, "png"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", type=Path, default=SUITES / "paper.jsonl", help="the 48 rows in the paper's order")
    parser.add_argument("--cp-sat-seconds", type=float, default=10)
    parser.add_argument("--plot", type=Path, default=Path("docs/images/headline.png"))
    arguments = parser.parse_args()
    instances = [case.instance for case in read_suite(arguments.suite)]
    rows, ratios, curves, ends = [], [], {}, {}
    for instance in (instances[row - 1] for row in ROWS):
        limit = Options(time_limit="paper").seconds_for(instance.problem) or 0
        psa = railgpu.solve(instance, method="psa", time_limit=limit)
        runs = [solve_until(instance, railgpu.Objective.of(psa), time_limit=limit, seed=s) for s in range(SEEDS)]
        needed = median(curve_of(run)[-1][0] if run.makespan <= psa.makespan else limit for run in runs)
        anneal, peer = railgpu.solve(instance, time_limit=1), plain_cp_sat(instance, arguments.cp_sat_seconds)
        found_at = curve_of(psa)[-1][0]
        ratios.append(found_at / needed)
        psa_cells = f"{limit:.1f}", psa.makespan, f"{found_at:.2f}"
        anneal_cells = f"{1000 * needed:.1f}", anneal.makespan
        rows.append((instance.name, *psa_cells, *anneal_cells, peer[-1][1] if peer else "none"))
        curves[instance.name] = {"anneal": curve_of(anneal), "psa": curve_of(psa), "plain CP-SAT": peer}
        ends[instance.name] = {"anneal": 1, "psa": limit, "plain CP-SAT": arguments.cp_sat_seconds}
    header = ["Instance", "Limit (s)", "psa", "psa had it at (s)", "anneal has it at (ms)", "anneal, 1 s"]
    print(markdown([*header, f"CP-SAT, {arguments.cp_sat_seconds:g} s"], rows))
    print(f"Median: {median(ratios):,.0f} times sooner than psa first had it.")
    plot(curves, ends, arguments.plot)


if __name__ == "__main__":
    main()
