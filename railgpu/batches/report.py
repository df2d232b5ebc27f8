"""A batch's report.html, and the tables that the command prints too."""

from collections import Counter
from collections.abc import Sequence
from math import inf

from railgpu.batches.results import Result
from railgpu.batches.statistics import Summary
from railgpu.checking.figures import WIDEST_GAP
from railgpu.support.text import figure

Table = list[tuple[object, ...]]


def method_table(summary: Summary) -> Table:
    header = ("Method", "Runs", "Failed", "Optimal", "Late", "RPD %", "To best %", "To bound %", "Seconds")
    return [
        header,
        *(
            (*line[:5], *map(figure, line[5:7]), _gap(line.gap_to_bound), figure(line.seconds))
            for line in summary.methods
        ),
    ]


def instance_table(summary: Summary) -> Table:
    """Where two instances have one name, each is shown with its source."""
    names = Counter(name for name, _ in {(line.instance, line.source) for line in summary.lines})
    header = ("Instance", "Method", "Runs", "Mean", "Best", "Deviation", "Lateness", "RPD %", "To best %", "To bound %")
    rows: Table = [header]
    for line in summary.lines:
        name = line.instance if names[line.instance] == 1 else f"{line.instance} ({line.source})"
        rows.append((name, line.method, line.runs, *map(figure, line[4:-1]), _gap(line.gap_to_bound)))
    return rows


def _gap(percent: float | None) -> str:
    return f"> {WIDEST_GAP}" if percent and percent > WIDEST_GAP else figure(percent)


def report_page(results: Sequence[Result], summary: Summary) -> str:
    from railgpu.reports.rendering import render

    failures = [(r.instance, r.method, r.seed, r.error) for r in results if r.status == "failed"]
    return render(
        "batch.html",
        title="Batch report",
        runs=len(results),
        methods=method_table(summary),
        instances=instance_table(summary),
        failures=[("Instance", "Method", "Seed", "Reason"), *failures] if failures else None,
        plot=_comparison(summary) if summary.lines else None,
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
