"""The table of methods. It imports none of them, so that the command's help does not wait for the compiler."""

from collections.abc import Mapping
from pkgutil import resolve_name
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from railgpu.errors import InputError
from railgpu.support.faults import refusal
from railgpu.support.text import choose_from, shown

if TYPE_CHECKING:
    from railgpu.methods.algorithm import Algorithm


class Method(NamedTuple):
    """What a user chooses with `--method`."""

    name: str
    algorithms: Mapping[str, str]  # For each kind of problem that it works on, where its `Algorithm` is defined.
    chains: int | None = None  # By default. None stands for as many as suit the machine.
    parameters: Mapping[str, float] = MappingProxyType({})  # The options that it takes, with their defaults.
    seeks_proof: bool = False

    def algorithm_for(self, kind: str) -> "Algorithm":
        """Import and return its algorithm for an "instance" or a "day"."""
        if kind not in self.algorithms:
            able = " or ".join(each.name for each in METHODS.values() if kind in each.algorithms)
            raise refusal("method", self.name, f"works on instances, and not on a {kind}; use {able}")
        return resolve_name(f"railgpu.methods.{self.algorithms[kind]}")


METHODS = {
    method.name: method
    for method in [
        Method("anneal", {"instance": "anneal:ANNEAL", "day": "days.anneal:ANNEAL_DAY"}),
        Method("rule", {"instance": "rule:RULE", "day": "days.rule:RULE_ON_DAY"}, chains=1),
        Method("sa", {"instance": "baselines:SA"}, 1, {"alpha": 0.2, "temperature": 5, "cooling": 0.9999999}),
        Method("psa", {"instance": "baselines:PSA"}, 8, {"alpha": 0.2, "temperature": 10, "cooling": 0.999999}),
        Method("grasp", {"instance": "baselines:GRASP"}, chains=1),
        Method("dabc", {"instance": "baselines:DABC"}, chains=10),
        Method("exact", {"instance": "exact:EXACT"}, chains=4, seeks_proof=True),
    ]
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"method: {shown(name)} is not known; {choose_from(str(name), METHODS)}")
    return METHODS[name]


def algorithm_for(method: str, kind: str) -> "Algorithm":
    return method_named(method).algorithm_for(kind)
