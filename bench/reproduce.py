"""Rebuilds the paper's Tables 4 and 5 and Figs. 3 and 6 on look-alike instances. It is a batch, so it resumes."""

import argparse
import csv
from pathlib import Path
from statistics import fmean

import railgpu
from bench.common import markdown
from railgpu.batches.batch import run_batch
from railgpu.batches.statistics import Line
from railgpu.methods import method_named
from railgpu.reports.drawing import LINES, colour, drawing, plain_log_ticks, saved
from railgpu.solver.options import Options
from railgpu_cli.batch_progress import watching_batch

METHODS = ("dabc", "grasp", "sa", "psa", "anneal")
EXACT_SIZES = (4, 6, 8, 10, 12, 16, 20)
EXACT_SECONDS = 30
SHARES = ("25/95", "50/75", "75/50", "95/25")  # of the wagons with an inbound and an outbound container, in Table 5

Lines = dict[tuple[str, str], Line]  # by instance and method


def published() -> dict[str, dict[str, str]]:
    with Path(__file__).with_name("paper_results.csv").open() as file:
        return {row["instance"]: row for row in csv.DictReader(line for line in file if not line.startswith("#"))}


def settings_for(method: str, seed: int, part: int) -> Options:
    """In a part of the time, `sa` and `psa` cool that much faster: they end as cold as in all of it."""
    cooling = method_named(method).parameters.get("cooling")
    return Options(method=method, seed=seed, time_limit=f"paper/{part}", cooling=cooling and round(cooling**part, 9))


def table(names: list[str], lines: Lines) -> str:
    paper = published()
    rows = [
        (name, *(f"{lines[name, m].mean:.1f} ± {lines[name, m].deviation:.1f}" for m in METHODS), paper[name]["psa"])
        for name in names
    ]
    return markdown(("Instance", *METHODS, "The paper's psa"), rows)


def ranking(names: list[str], lines: Lines) -> str:
    """Each method's mean makespan against psa's, here and in the paper."""
    paper = published()
    ours = [fmean(lines[name, m].mean / lines[name, "psa"].mean - 1 for name in names) for m in METHODS]
    theirs = [fmean(float(paper[name][m]) / float(paper[name]["psa"]) - 1 for name in names) for m in METHODS[:-1]]
    rows = [("Here", *(f"{gap:+.1%}" for gap in ours)), ("The paper", *(f"{gap:+.1%}" for gap in theirs), "")]
    return markdown(("Above psa", *METHODS), rows)


def figure_3(folder: Path) -> tuple[bytes, str]:
    instances = [
        railgpu.generate_paper(inbound=size // 2, outbound=size // 2, seed=seed)
        for size in EXACT_SIZES
        for seed in range(3)
    ]
    with watching_batch() as on_progress:
        done = railgpu.batch(instances, folder, method="exact", time_limit=EXACT_SECONDS, on_progress=on_progress)
    sizes = [len(instance.containers) for instance in instances]
    seconds = [r.seconds or 0 for r in done.results]
    with drawing(5.5, 3) as figure:
        axes = figure.subplots()
        axes.plot(sizes, seconds, "o", color=colour(0))
        axes.set(xlabel="Containers (2 cranes)", ylabel="Seconds to the proof", yscale="log", xticks=EXACT_SIZES)
        plain_log_ticks(axes.yaxis)
        proved = sum(result.stopped_by == "optimal" for result in done.results)
        return saved(figure, "png"), f"{proved} of {len(sizes)} proved, the slowest in {max(seconds):.2f} s."


def figure_6(names: list[str], lines: Lines) -> tuple[bytes, str]:
    paper = published()
    series = {m: [fmean(lines[name, m].mean for name in names[i::4]) for i in range(4)] for m in ("psa", "anneal")}
    series["the paper's psa"] = [fmean(float(paper[name]["psa"]) for name in names[i::4]) for i in range(4)]
    with drawing(5.5, 3) as figure:
        axes = figure.subplots()
        for index, (label, means) in enumerate(series.items()):
            axes.plot(SHARES, means, "o" + LINES[index], color=colour(index), label=label)
        axes.set(xlabel="% of wagons with a container to load / to unload", ylabel="Mean makespan (s)")
        axes.legend()
        rows = [(label, *(f"{mean:.1f}" for mean in means)) for label, means in series.items()]
        return saved(figure, "png"), markdown(("Load/unload %", *SHARES), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", type=int, default=500, help="each run gets the paper's time divided by this")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--output", type=Path, default=Path("out/reproduce"))
    arguments = parser.parse_args()
    instances = railgpu.table_set()
    folder = arguments.output
    variants = [settings_for(method, seed, arguments.part) for method in METHODS for seed in range(arguments.seeds)]
    with watching_batch() as on_progress:
        done = run_batch(instances, folder / "tables", variants, on_progress=on_progress)
    if done.failures:
        raise SystemExit(f"{len(done.failures)} runs failed; see {folder / 'tables' / 'report.html'}")
    lines = {(line.instance, line.method): line for line in done.summary.lines}
    names = [i.name for i in instances]
    sections = {
        "Table 4": table(names[:24], lines) + "\n" + ranking(names[:24], lines),
        "Table 5": table(names[24:], lines),
    }
    for number, (picture, text) in ((3, figure_3(folder / "exact")), (6, figure_6(names[24:], lines))):
        (folder / f"figure-{number}.png").write_bytes(picture)
        sections[f"Fig. {number}"] = f"![Fig. {number}](figure-{number}.png)\n\n{text}"
    title = f"# Look-alikes of the paper's instances, at 1/{arguments.part} of its time, over {arguments.seeds} seeds\n"
    (folder / "results.md").write_text("\n".join([title, *(f"## {name}\n\n{text}" for name, text in sections.items())]))
    print(f"See {folder / 'results.md'}.")


if __name__ == "__main__":
    main()
