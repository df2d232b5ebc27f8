"""What a release offers to programs, as plain values. It uses only public names, so that it runs on any release."""

import dataclasses
import hashlib
import inspect

import pydantic
import typer

import railgpu
from railgpu_cli.application import app
from tools.random_days import random_day
from tools.random_instances import random_instance

INHERITED = {name for base in (pydantic.BaseModel, tuple, Exception) for name in dir(base)}
PLAIN = (bool, int, float, str, type(None))


def parameters_of(function):
    """Name, kind, and the default in a list if there is one; an unusual default is only said to be there."""

    def default(value):
        return [] if value is inspect.Parameter.empty else [value if isinstance(value, PLAIN) else "..."]

    if inspect.isclass(function) and issubclass(function, pydantic.BaseModel):
        fields = function.model_fields.items()  # its signature says nothing until it has been used
        return [[name, "KEYWORD_ONLY", [] if each.is_required() else default(each.default)] for name, each in fields]
    listed = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, default(each.default)] for each in listed]


def fields_of(kind):
    if issubclass(kind, pydantic.BaseModel):
        return list(kind.model_fields)
    return (
        [field.name for field in dataclasses.fields(kind)]
        if dataclasses.is_dataclass(kind)
        else list(getattr(kind, "_fields", ()))
    )


def members_of(kind):
    """A method's parameters, or None for any other attribute."""
    names = sorted({name for name in dir(kind) if name[0] != "_" and name not in INHERITED} | set(fields_of(kind)))
    found = {name: getattr(kind, name, None) for name in names}
    return {
        name: parameters_of(value) if inspect.isfunction(value) or inspect.ismethod(value) else None
        for name, value in found.items()
    }


def description_of(value):
    if inspect.isfunction(value):
        return {"parameters": parameters_of(value)}
    if not inspect.isclass(value):
        return {}
    described = {"members": members_of(value)}
    if issubclass(value, Exception):
        return described | {"bases": [base.__name__ for base in value.__mro__]}
    if issubclass(value, tuple):  # programs unpack these
        described["items"] = fields_of(value)
    return described | {"parameters": parameters_of(value)}


def names():
    return {name: description_of(getattr(railgpu, name)) for name in railgpu.__all__}


def types_inside(results):
    """The types that reach a program only inside other values, by name."""
    found, waiting = {}, list(results)
    while waiting:
        value = waiting.pop()
        if type(value).__module__.startswith("railgpu"):
            public = next(kind for kind in type(value).__mro__ if kind.__name__[0] != "_")
            found[public.__name__] = public
            waiting += [getattr(value, field) for field in fields_of(type(value))]
        elif isinstance(value, list | tuple | dict):
            waiting += value.values() if isinstance(value, dict) else value
    return {name: description_of(kind) for name, kind in sorted(found.items()) if name not in railgpu.__all__}


def results(folder):
    """One of each value that has such types inside."""
    instance, seen = railgpu.generate_terminal(wagons=4), []
    levels = {"alphas": [0.2, 0.8], "temperatures": [1, 5], "coolings": [0.9], "seeds": [0, 1]}
    tuning = railgpu.tune([instance], folder, iterations=10, workers=1, on_progress=seen.append, **levels)
    measured = railgpu.bench(backends=["threads"], chains=[1], sizes=[4], seconds=0.001, repeats=1)
    day = railgpu.generate_day(trains=2, containers=10, outage=1)
    plan = railgpu.solve(day, method="rule")
    replanned = railgpu.replan(day, plan, plan.moves[3].start, method="rule")
    of_days = [day, replanned, railgpu.figures(day, plan), railgpu.changes(plan, replanned)]
    return [tuning, seen, measured, railgpu.figures(instance, railgpu.solve(instance, iterations=1)), *of_days]


def commands():
    """For each command its arguments in order, and its flags."""

    def described(parameter):
        default = parameter.default if isinstance(parameter.default, PLAIN) else str(parameter.default)
        takes = 0 if getattr(parameter, "is_flag", False) else parameter.nargs
        return {"takes": takes, "repeats": parameter.multiple, "required": parameter.required, "default": default}

    def of(command):
        arguments = [described(each) for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each.param_type_name == "option"]
        return {"arguments": arguments, "flags": {flag: described(each) for each in options for flag in each.opts}}

    group = typer.main.get_command(app)
    return {"": of(group)} | {name: of(command) for name, command in group.commands.items()}


def generated():
    """A hash of what each generator makes."""
    made = {
        "paper": [railgpu.generate_paper(seed=1)],
        "yard": [railgpu.generate_terminal()],
        "trucks": [railgpu.generate_terminal(trucks=0.3, containers=500)],
        "quay": [railgpu.generate_quay()],
        "tables": railgpu.table_set(),
        "tuning": railgpu.tuning_set(),
        "example": [railgpu.example()],
        "days": [railgpu.generate_day(), railgpu.generate_day(cranes=2, trains=5, containers=90, outage=1, seed=3)],
    }
    return {name: _hashed([each.to_dict() for each in instances]) for name, instances in made.items()}


def moves():
    """A hash of the moves of each method, for fixed seeds on instances of each class."""
    instances = {f"every rule {seed}": random_instance(seed, containers=12, cranes=3) for seed in (3, 9, 10)}
    instances["paper"] = railgpu.generate_paper(seed=1)
    instances["trucks"] = railgpu.generate_terminal(wagons=20, trucks=0.3)
    instances["quay"] = railgpu.generate_quay(containers=30)
    instances["large yard"] = railgpu.generate_terminal(cranes=9, wagons=100)
    runs = {}
    for name, instance in instances.items():
        for method, steps in {"anneal": 60_000, "sa": 3000, "psa": 1000, "grasp": 3000, "dabc": 1000}.items():
            runs[f"{method}, {name}"] = railgpu.solve(instance, method=method, chains=5, iterations=steps, seed=1)
    for seed in (3, 9, 10):
        tiny = random_instance(seed, containers=6, cranes=2)
        runs[f"exact, every rule {seed}"] = railgpu.solve(tiny, method="exact", iterations=0, time_limit=60)
    trucks, plan = instances["trucks"], runs["sa, trucks"]
    runs["a warm start"] = railgpu.solve(trucks, iterations=5000, start_from=plan)
    runs["a replan"] = railgpu.replan(trucks, plan, 600, iterations=5000)
    runs["many chains"] = railgpu.solve(trucks, chains=1000, iterations=2000, backend="threads")
    runs["a frozen replan"] = railgpu.replan(trucks, plan, 600, iterations=5000, freeze=2)
    runs["rule, trucks"] = railgpu.solve(trucks, method="rule")
    runs |= _runs_on_days()
    return {name: [run.lateness, run.makespan, _hashed(list(map(_plain, run.moves)))] for name, run in runs.items()}


def _runs_on_days():
    days = {f"a day with every rule {seed}": random_day(seed, 12, 3) for seed in range(1, 5)}
    days["a shift"] = railgpu.generate_day(tracks=2, trains=4, containers=200, outage=1)
    days["a full day"] = railgpu.generate_day()
    days["a hub"] = days["a shift"].replace(objective={"makespan": 1})
    runs = {}
    for name, day in days.items():
        runs[f"rule, {name}"] = plan = railgpu.solve(day, method="rule")
        runs[f"anneal, {name}"] = railgpu.solve(day, chains=3, iterations=12_000, seed=1)
        at = plan.moves[len(plan.moves) // 3].start + 10
        made = (move for move in plan.moves if move.start < at - 200)
        done = [{field: getattr(move, field) for field in ("container", "crane", "start", "end")} for move in made]
        runs[f"a replan, {name}"] = railgpu.replan(day, plan, at, chains=2, iterations=500)
        runs[f"a frozen replan, {name}"] = railgpu.replan(day, plan, at, done=done, freeze=2, chains=2, iterations=500)
    runs["many chains on a day"] = railgpu.solve(days["a shift"], chains=300, iterations=300, backend="threads")
    return runs


def _plain(move):
    places = [(point.row, point.x) for point in (move.origin, move.target)] if hasattr(move, "origin") else []
    return move.container, move.crane, float(move.start), float(move.end), move.rehandled, *places


def _hashed(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]
