"""Options that several commands share."""

import dataclasses
import functools
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

from railgpu.errors import InputError
from railgpu.solver.options import ABOUT, Options
from railgpu.support.text import shown

Number = TypeVar("Number", int, float)
Command = Callable[..., None]

MOST_LISTED = 100_000

Instance = Annotated[Path, Argument(metavar="INSTANCE", help="An instance or a day, as one file or as a list.")]
Schedule = Annotated[Path, Argument(metavar="SCHEDULE", help="A schedule file, or a work list.")]
Terminal = Annotated[
    Path | None, Option(metavar="FILE", help="A load list's settings. Default: the .toml file of the same name.")
]
Stock = Annotated[Path | None, Option(metavar="FILE", help="Add this list of containers that stay to a day.")]
ClosingStock = Annotated[
    Path | None, Option(metavar="FILE", help="Write the yard at the day's end, as a list for the next day's --stock.")
]
Encoding = Annotated[str | None, Option(metavar="NAME", help="Of text that is not Unicode. Default: cp1252.")]
StartFrom = Annotated[
    Path | None, Option(metavar="SCHEDULE", help="Warm start. The result is never worse than a valid one.")
]
Cranes = Annotated[int | None, Option(metavar="N", help=ABOUT["cranes"].help)]
Objective = Annotated[str | None, Option(metavar="WEIGHTS", help=ABOUT["objective"].help)]
Seed = Annotated[int, Option(metavar="N", help=ABOUT["seed"].help)]
Seeds = Annotated[str | None, Option(metavar="LIST", help="Several runs of each: 10 for seeds 0-9, or 1,2,5 or 1-5.")]
Workers = Annotated[int | None, Option(metavar="N", help=ABOUT["workers"].help)]
Device = Annotated[int | None, Option(metavar="N", help=ABOUT["device"].help)]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Solve on the workers of this Dask scheduler.")]
Json = Annotated[bool, Option("--json", help="Print JSON on standard output, and nothing else.")]
Folder = Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="For the results. The same command resumes.")]
Outputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", metavar="FILE", help=".json, .xlsx, .csv, .tsv, .html, .png, .svg or .pdf. Repeatable."),
]


def _flag(option: dataclasses.Field[Any]) -> inspect.Parameter:
    about = ABOUT[option.name]
    kind = str | None if option.name in ("time_limit", "objective") else option.type  # these may be text
    annotation = Annotated[kind, Option(metavar=about.placeholder, help=about.help)]  # type: ignore[valid-type]
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=annotation)


def with_search_options(*left_out: str) -> Callable[[Command], Command]:
    """Give a command a flag for each field of `Options`. Its parameter `search` receives them as a dict."""
    shared = {option.name: _flag(option) for option in dataclasses.fields(Options) if option.name not in left_out}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**values: Any) -> None:
            search = {name: values.pop(name) for name in shared}
            command(search=search | {"time_limit": _time_limit(search["time_limit"])}, **values)

        own = [p for name, p in inspect.signature(command).parameters.items() if name != "search"]
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *shared.values())]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
        return wrapper

    return decorate


def _time_limit(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text.removesuffix("s"))
    except ValueError:
        return text and text.strip().lower()


def words(text: str) -> list[str]:
    return re.findall(r"[^\s,;]+", text)


def numbers(option: str, text: str, kind: type[Number]) -> list[Number]:
    """From a list such as 2,3,4; integers may also be ranges such as 2-4."""
    listed: list[Number] = []
    for word in words(text) or [text]:
        span = re.fullmatch(r"(\d{1,18})(?:-|\.\.)(\d{1,18})", word) if kind is int else None
        try:
            if span and not 0 <= int(span[2]) - int(span[1]) < MOST_LISTED:
                raise ValueError
            listed += map(kind, range(int(span[1]), int(span[2]) + 1)) if span else [kind(word)]
        except ValueError:
            raise InputError(
                f"--{option}: {shown(word)} is not a number or short range; give a list such as 2,3,4"
            ) from None
    return listed


def seeds(text: str | None, first: int) -> list[int]:
    """One number is a count of seeds from `first`."""
    if text is None:
        return [first]
    listed = numbers("seeds", text, int)
    if not text.strip().isdecimal():
        return listed
    if not 1 <= listed[0] <= MOST_LISTED:
        raise InputError(
            f"--seeds: {listed[0]} is not a count from 1 to {MOST_LISTED:,}; for that one seed, use --seed"
        )
    return list(range(first, first + listed[0]))


def require_closing_stock(path: Path | None, scenario: Any, others: list[Path | None]) -> None:
    """Check before a search that the closing stock can be written, and would overwrite none of the other files."""
    from railgpu.formats.writing import require_stock_output
    from railgpu.reports.outputs import require_day
    from railgpu.support.files import require_distinct

    if path:
        require_day(scenario)
        require_stock_output(path)
        require_distinct([path], others)


def require_outputs(outputs: list[Path], instance: Path | None, terminal: Path | None, *others: Path | None) -> None:
    """Check before a search that its schedule can be written, and would overwrite none of the inputs."""
    from railgpu.formats.reading import files_of
    from railgpu.reports.outputs import require_schedule_output
    from railgpu.support.files import require_distinct

    for path in outputs:
        require_schedule_output(path)
    require_distinct(outputs, [*files_of(instance, terminal), *others])
