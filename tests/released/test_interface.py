"""A program written against a release keeps working: its names, arguments, flags and exit statuses."""

import pytest

import railgpu
from tests.released import describing

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def breaks_in_call(old, new):
    """Why a call that suited the old parameters may not suit the new."""
    now, known = {name: (kind, default) for name, kind, default in new}, {name for name, _, _ in old}
    takes_any = any(kind == "VAR_KEYWORD" for _, kind, _ in new)
    positional, was_positional = ([name for name, kind, _ in each if kind in POSITIONAL] for each in (new, old))
    if positional[: len(was_positional)] != was_positional:
        yield f"takes {positional}, and took {was_positional}"
    for name, kind, default in old:
        if kind == "VAR_KEYWORD" and name == "options":  # may be spelt out; a test below passes them all
            continue
        if name not in now and not (takes_any and kind in ("KEYWORD_ONLY", "VAR_KEYWORD")):
            yield f"has lost {name}"
        elif name in now and default and now[name][1] != default and name != "format":  # a new file has the newest
            yield f"has another default for {name}"
    yield from (
        f"now needs {name}" for name, kind, default in new if name not in known and not default and kind not in VARIADIC
    )


def breaks_in(old, new):
    yield from breaks_in_call(old.get("parameters", []), new.get("parameters", []))
    yield from (f"is no longer a {base}" for base in old.get("bases", []) if base not in new["bases"])
    if old.get("items") != new.get("items") and "items" in old:
        yield "unpacks differently"
    for name, parameters in old.get("members", {}).items():
        if name not in new["members"] or (parameters is None) != (new["members"][name] is None):
            yield f"has lost {name}"
        elif parameters:
            yield from (f"{name} {reason}" for reason in breaks_in_call(parameters, new["members"][name]))


def all_breaks(old, new):
    return [
        f"{name} {why}" for name in old for why in (breaks_in(old[name], new[name]) if name in new else ["is gone"])
    ]


def test_every_name_and_type_still_takes_and_has_what_it_did(recorded, tmp_path, monkeypatch):
    monkeypatch.setattr("railgpu.throughput.measures.REFERENCE_STEPS", 100)
    now = describing.names() | describing.types_inside(describing.results(tmp_path))
    assert all_breaks(recorded("names") | recorded("types"), now) == []


@pytest.mark.parametrize(
    "changed",
    [
        lambda b, a=1, *, c=2: None,
        lambda a, *, b=1, c=2: None,
        lambda a, b=5, *, c=2: None,
        lambda a, b=1: None,
        lambda a, b=1, *, c: None,
        lambda a, b=1, *, c=2, d: None,
    ],
)
def test_a_break_would_be_noticed(changed):
    old = describing.parameters_of(lambda a, b=1, *, c=2: None)
    assert list(breaks_in_call(old, describing.parameters_of(changed)))
    assert not list(breaks_in_call(old, describing.parameters_of(lambda a, b=1, e=0, *, c=2, d=3: None)))


def test_every_keyword_of_solve_is_taken_wherever_it_was(recorded, tmp_path):
    """These functions take `**options`, so their signatures do not show it."""
    instance = railgpu.generate_terminal(wagons=4)
    options = {name: default[0] for name, _, default in recorded("names")["solve"]["parameters"][1:]}
    options |= {"iterations": 10, "workers": 1}
    schedule = railgpu.solve(instance, **options)

    def without(*names):
        return {name: value for name, value in options.items() if name not in names}

    assert railgpu.compare_cranes(instance, [3], **without("cranes"))[3].moves == schedule.moves
    assert railgpu.replan(instance, schedule, 100, **without("start_from")).makespan <= schedule.makespan
    assert railgpu.batch(instance, tmp_path / "batch", **without("on_best")).results[0].makespan == schedule.makespan
    own = without("on_best", "method", "seed", "start_from", "alpha", "temperature", "cooling")
    assert len(railgpu.tune([instance], tmp_path / "tune", alphas=[0.2], temperatures=[1], **own).observations) == 4


def test_every_command_takes_the_arguments_and_flags_that_it_did(recorded):
    now = describing.commands()
    for name, old in recorded("commands").items():
        assert now[name]["arguments"][: len(old["arguments"])] == old["arguments"], name
        assert {flag: now[name]["flags"].get(flag) for flag in old["flags"]} == old["flags"], name
        added = [
            *now[name]["arguments"][len(old["arguments"]) :],
            *(now[name]["flags"][flag] for flag in now[name]["flags"].keys() - old["flags"].keys()),
        ]
        assert not any(parameter["required"] for parameter in added), name


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("--version", 0),
        ("check morning.json morning.plan.json", 0),
        ("solve morning.json --iterations 1", 0),
        ("check morning.json day.plan.json", 1),
        ("batch morning.json morning.plan.json -o night --iterations 1", 1),
        ("solve missing.json", 2),
        ("solve --no-such-flag", 2),
        ("solve morning.json --device 255", 2),
        ("solve morning.json -o no/such/folder.json", 2),
    ],
)
def test_exit_statuses(files, cli, arguments, status):
    """Those after Ctrl-C are in tests/cli/test_processes.py."""
    assert cli(*arguments.split()).status == status
