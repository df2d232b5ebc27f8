"""The methods. Each is a function `run(search, chains, setup)`, and a line in this table."""

from collections.abc import Callable, Mapping
from pkgutil import resolve_name
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from railgpu.errors import InputError
from railgpu.support.faults import refusal
from railgpu.support.text import choose_from, shown

if TYPE_CHECKING:
    from railgpu.backends.base import Chains
    from railgpu.methods.setup import Setup
    from railgpu.search.running import Search


class Method(NamedTuple):
    name: str
    function: str  # imported when it is used
    program: str | None  # what its chains run, if it has any; see `railgpu_kernels.programs.registry`
    chains: int | None  # by default; None for as many as suit the machine
    parameters: Mapping[str, float] = MappingProxyType({})  # the options that it takes, with their defaults
    seeks_proof: bool = False
    exercise: str = ""  # a function that reaches all its kernels in a few steps, if `function` does not
    on_days: tuple[str, str | None] | None = None  # its function and its program there

    def load(self) -> "Callable[[Search, Chains, Setup], None]":
        return resolve_name(f"railgpu.methods.{self.function}")


METHODS = {
    method.name: method
    for method in [
        Method(
            "anneal", "anneal:run", "anneal", None, exercise="anneal:exercise", on_days=("days.anneal:run", "windows")
        ),
        Method("rule", "rule:run", None, 1, on_days=("days.rule:run", None)),
        Method("sa", "baseline:run_apart", "sa", 1, {"alpha": 0.2, "temperature": 5, "cooling": 0.9999999}),
        Method("psa", "baseline:run_lanes", "psa", 8, {"alpha": 0.2, "temperature": 10, "cooling": 0.999999}),
        Method("grasp", "baseline:run_apart", "grasp", 1),
        Method("dabc", "baseline:run_colony", "dabc", 10),
        Method("exact", "exact:run", "anneal", 4, seeks_proof=True),
    ]
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"method: {shown(name)} is not known; {choose_from(str(name), METHODS)}")
    return METHODS[name]


def method_for(name: str, is_day: bool) -> Method:
    """The method as it works on a day, or on an instance."""
    method = method_named(name)
    if not is_day:
        return method
    if method.on_days is None:
        able = " or ".join(each.name for each in METHODS.values() if each.on_days)
        raise refusal("method", name, f"works on instances, and not on a day; use {able}")
    return method._replace(function=method.on_days[0], program=method.on_days[1], exercise="")
