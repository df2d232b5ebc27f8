"""The summary at the end of a search."""

import os
import shlex
from collections.abc import Mapping, Sequence
from math import ceil
from pathlib import Path
from typing import Any

import railgpu
from railgpu.checking.instances.figures import certainty
from railgpu.methods.days.rule import rule_schedule
from railgpu.model.scenario import Scenario
from railgpu.reports.days import tables
from railgpu.support.text import counted, decimal, duration, span
from railgpu_cli.console import table

MOST_LATE = 20
MOST_MOVED = 10
_STOPS = {
    "optimal": "the schedule is proved optimal",
    "time": "time limit reached",
    "iterations": "all iterations done",
    "stalled": "stalled, no better schedule for a long while",
    "interrupt": "interrupted",
}


def summary(scenario: Scenario, schedule: railgpu.Schedule, command: Sequence[str]) -> str:
    """`command` is the start of the command line that replays the run."""
    parts = _of_day(scenario, schedule) if isinstance(scenario, railgpu.Day) else _of_instance(scenario, schedule)
    if schedule.run and schedule.run.chains:
        parts.append(table(_run_rows(schedule.run, command), left=2))
    return "\n\n".join(parts)


def _of_day(day: railgpu.Day, schedule: Any) -> list[str]:
    """Beside the rule's plan, unless it is that, or the search never began."""
    plans = {"This plan": (schedule, key := railgpu.figures(day, schedule))}
    rule_key = None
    if schedule.run and schedule.run.chains and (by_rule := rule_schedule(day, schedule)):
        plans["By the rule"] = by_rule, (rule_key := railgpu.figures(day, by_rule))
    late = [f"{truck.container}'s truck is {duration(truck.late)} late" for truck in key.trucks if truck.late]
    if len(late) > MOST_LATE:
        late = [*late[:MOST_LATE], f"and {len(late) - MOST_LATE:,} more trucks"]
    head = [("Day", f"{day.name}: {day.size_in_words}"), *(("Held", each) for each in key.delays(day))]
    waits = _labelled("Long waits", key.long_waits(day))
    trains = [table(tables.train_table(day, key, rule_key))] if key.trains else []
    return [
        table([*head, *(("Late", each) for each in late), *waits, *tables.storage_notes(day, key)], left=2),
        table(tables.comparison(day, plans)),
        *trains,
        table(tables.crane_table(key)),
    ]


def _of_instance(instance: railgpu.Instance, schedule: railgpu.Schedule) -> list[str]:
    key = railgpu.figures(instance, schedule)
    clock = instance.clock
    late = counted(len(key.late), "container")
    trains = (f"{instance.train_name(train)} done at {clock.show(done)}" for train, done in key.train_finish.items())
    result = [
        ("Instance", f"{instance.name}: {instance.size_in_words}"),
        ("Makespan", ", ".join(filter(None, (duration(schedule.makespan), certainty(schedule, key))))),
        ("Lateness", f"{duration(schedule.lateness)} in all, on {late}" if key.late else "none"),
        *(("", f"{name} is {decimal(seconds)} s late") for name, seconds in key.late.items()),
        *(("Held", hold.in_words(instance)) for hold in key.held),
        *([("Trains", ", ".join(trains))] if instance.start and key.train_finish else []),
        ("Moves", f"{counted(key.dual_cycles, 'dual cycle')}, {counted(key.rehandles, 're-handle')}"),
    ]
    cranes = [(crane.crane, crane.moves, crane.zone, f"{crane.busy_share:.0%}") for crane in key.cranes]
    return [table(result, left=2), table([("Crane", "Moves", "Wagons", "Busy"), *cranes])]


def command_line(name: str, arguments: Sequence[object], flags: Mapping[str, object]) -> list[str]:
    """What was given, of the arguments and flags that a replay needs."""
    given = [part for flag, value in flags.items() if value is not None for part in (f"--{flag}", value)]
    return ["railgpu", name, *(_as_typed(part) for part in (*arguments, *given) if part is not None)]


def _as_typed(part: object) -> str:
    """A path forgets its "./", without which a name that begins with a dash would be taken for an option."""
    is_like_an_option = isinstance(part, Path) and str(part).startswith("-")
    return f".{os.sep}{part}" if is_like_an_option else str(part)


def _run_rows(run: railgpu.Run, command: Sequence[str]) -> list[tuple[str, str]]:
    flags: dict[str, object] = {"method": run.method} if run.method != "anneal" else {}
    flags |= {**run.parameters, "chains": run.chains, "iterations": run.iterations, "seed": run.seed}
    if run.method == "exact":  # its proof has no iterations to count
        flags["time-limit"] = max(10, ceil(10 * run.seconds))
    replay = [*command, *(part for flag, value in flags.items() for part in (f"--{flag}", str(value)))]
    tried = f"{run.moves_tried:,} neighbours evaluated in {run.seconds:.2f} s"
    return [
        ("Back end", f"{run.backend} ({run.hardware})"),
        ("Search", f"{run.method}, {counted(run.chains, 'chain')}, {tried}"),
        ("Stopped", _STOPS[run.stopped_by]),
        ("Replay", shlex.join(replay)),
    ]


def crane_comparison(instance: Scenario, schedules: Mapping[int, Any]) -> str:
    if isinstance(instance, railgpu.Day):
        plans = {
            counted(n, "crane"): (each, railgpu.figures(instance.with_cranes(n), each)) for n, each in schedules.items()
        }
        return table(tables.comparison(instance, plans))
    rows: list[tuple[object, ...]] = [("Cranes", "Makespan", "Lateness", "Busy", "Above optimal")]
    for count, schedule in schedules.items():
        key = railgpu.figures(instance.with_cranes(count), schedule)
        busy = sum(crane.busy_share for crane in key.cranes) / count
        gap = certainty(schedule, key).removesuffix(" above optimal")
        rows.append((count, duration(schedule.makespan), duration(schedule.lateness), f"{busy:.0%}", gap))
    return table(rows)


def change_summary(changes: railgpu.Changes) -> str:
    moved = [f"{name}: crane {old} -> {new}" for name, (old, new) in changes.other_crane.items()]
    moved[MOST_MOVED:] = [f"and {len(moved) - MOST_MOVED:,} later ones"] * (len(moved) > MOST_MOVED)
    nexts = [
        f"crane {crane}: {', '.join(new) or 'nothing'} (was {', '.join(old) or 'nothing'})"
        for crane, (old, new) in changes.next_moves.items()
    ]
    risks = [
        f"train {name}: " + (f"{span(-margin)} late" if margin < 0 else f"{span(margin)} to spare")
        for name, margin in changes.at_risk.items()
    ]
    trucks = [
        f"the truck for {name} drives from {old} m to {new} m" for name, (old, new) in changes.moved_trucks.items()
    ]
    total = ("Cost", "{:,.0f} -> {:,.0f}".format(*changes.cost)) if changes.cost else None
    rows = [
        total or ("Makespan", " -> ".join(map(duration, changes.makespan))),
        ("Lateness", " -> ".join(map(duration, changes.lateness))),
        *_labelled("At risk", risks or ["no train"]),
        *_labelled("Tell the gate", trucks),
        *_labelled("Added", [", ".join(changes.added)]),
        *_labelled("Cancelled", [", ".join(changes.cancelled)]),
        *_labelled("Next moves", nexts or ["as before"]),
        *_labelled("Other crane", [counted(len(changes.other_crane), "move") if moved else "none", *moved]),
    ]
    return "Changes\n" + table(rows, left=2)


def _labelled(label: str, lines: Sequence[str]) -> list[tuple[str, str]]:
    return [("" if index else label, line) for index, line in enumerate(lines) if line]
