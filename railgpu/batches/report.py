"""A batch's report.html, and the tables that the command prints too."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import inf

from railgpu.batches.results import Result
from railgpu.batches.statistics import Summary
from railgpu.checking.instances.figures import WIDEST_GAP
from railgpu.support.text import figure

Table = list[tuple[object, ...]]


def method_table(summary: Summary) -> Table:
    rows = [
        {
            "Method": line.method,
            "Runs": line.runs,
            "Failed": line.failed,
            "Optimal": line.optimal,
            "Late": line.late,
            "RPD %": figure(line.rpd),
            "To best %": figure(line.gap_to_best),
            "To bound %": _gap(line.gap_to_bound),
            "Seconds": figure(line.seconds),
        }
        for line in summary.methods
    ]
    return _table(rows, left_out=[] if _has_instances(summary) else ["To bound %"])


def instance_table(summary: Summary) -> Table:
    """Where two instances have one name, each is shown with its source."""
    names = Counter(name for name, _ in {(line.instance, line.source) for line in summary.lines})
    rows = [
        {
            "Instance": line.instance if names[line.instance] == 1 else f"{line.instance} ({line.source})",
            "Method": line.method,
            "Cranes": line.cranes,
            "Runs": line.runs,
            "Mean": figure(line.mean),
            "± 95%": figure(interval[1] - line.mean if (interval := line.interval) else None),
            "Best": figure(line.least),
            "Deviation": figure(line.deviation),
            "Lateness": figure(line.lateness),
            "Truck time": figure(line.truck_mean),
            "Least margin": figure(line.least_margin),
            "RPD %": figure(line.rpd),
            "To best %": figure(line.gap_to_best),
            "To bound %": _gap(line.gap_to_bound),
        }
        for line in summary.lines
    ]
    left_out = [] if _has_days(summary) else ["Truck time", "Least margin"]
    return _table(rows, left_out + ([] if _has_instances(summary) else ["To bound %"]))


def _table(rows: Sequence[Mapping[str, object]], left_out: Sequence[str]) -> Table:
    header = tuple(heading for heading in (rows[0] if rows else ()) if heading not in left_out)
    return [header, *(tuple(row[heading] for heading in header) for row in rows)]


def _has_days(summary: Summary) -> bool:
    return any(result.is_day for line in summary.lines for result in line.results)


def _has_instances(summary: Summary) -> bool:
    """Only those have a lower bound."""
    return any(not result.is_day for line in summary.lines for result in line.results)


def _gap(percent: float | None) -> str:
    return f"> {WIDEST_GAP}" if percent and percent > WIDEST_GAP else figure(percent)


def report_page(results: Sequence[Result], summary: Summary) -> str:
    from railgpu.reports.rendering import render

    failures = [(r.instance, r.method, r.seed, r.error) for r in results if r.status == "failed"]
    # With one method the plot shows the gaps to the bound, which days and late runs do not have.
    is_comparable = len({line.method for line in summary.lines}) > 1
    has_gaps = any(line.gap_to_bound is not None for line in summary.lines)
    return render(
        "batch.html",
        title="Batch report",
        runs=len(results),
        methods=method_table(summary),
        instances=instance_table(summary),
        failures=[("Instance", "Method", "Seed", "Reason"), *failures] if failures else None,
        plot=_comparison(summary) if is_comparable or has_gaps else None,
        has_days=_has_days(summary),
        has_instances=_has_instances(summary),
    )


def _comparison(summary: Summary) -> str:
    """For each method, the share of the instances on which it is within so many percent."""
    from railgpu.reports.drawing import LINES, colour, drawing, saved

    methods = list(dict.fromkeys(line.method for line in summary.lines))
    with drawing(8, 3.6) as canvas:
        axes = canvas.subplots()
        gaps = {
            method: [
                line.rpd if len(methods) > 1 else inf if line.gap_to_bound is None else line.gap_to_bound
                for line in summary.lines
                if line.method == method
            ]
            for method in methods
        }
        most = inf if len(methods) > 1 else WIDEST_GAP
        widest = max([0.1, *(gap for values in gaps.values() for gap in values if gap <= most)]) * 1.05
        for index, (method, values) in enumerate(gaps.items()):
            shown = sorted(gap for gap in values if gap <= most)
            shares = [100 * rank / len(values) for rank in range(len(shown) + 1)]
            style = {"color": colour(index), "linestyle": LINES[index % len(LINES)], "label": method}
            axes.step([0, *shown, widest], [*shares, shares[-1]], where="post", **style)  # type: ignore[arg-type]
        reference = "the best run on the instance (RPD)" if len(methods) > 1 else "the lower bound"
        axes.set(xlabel=f"At most so many % above {reference}", ylabel="% of instances", ylim=(0, 103))
        axes.legend(loc="lower right")
        return saved(canvas, "svg").decode()
