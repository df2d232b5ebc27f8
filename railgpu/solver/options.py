"""The options of a search. A new one is a field here: its keyword, its flag and its part in a batch's key follow."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from datetime import timedelta
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

from railgpu.errors import InputError
from railgpu.methods import METHODS, method_named
from railgpu.model.days.terms import FIRST_RELEASED
from railgpu.model.instance_problem import InstanceProblem
from railgpu.model.limits import DEFAULT_SECONDS, MAX_CRANES, MAX_SECONDS
from railgpu.support.arguments import require_between, require_whole
from railgpu.support.faults import refusal
from railgpu.support.text import choose_from, shown
from railgpu.support.values import plain

if TYPE_CHECKING:
    from railgpu.model.problem import Problem
    from railgpu.model.scenario import Scenario

BACKENDS = ("auto", "cuda", "threads", "processes")
MAX_CHAINS = 2**20
MAX_WORKERS = 1024
CHAINS_WITH_ITERATIONS = 16  # one fixed number, so that the same command gives the same moves on every machine
_PAPER_LIMIT = re.compile(r"paper(/[1-9]\d{0,8})?")

Function = TypeVar("Function", bound=Callable[..., Any])
Reader = Callable[[str, Any], Any]  # from an option's name and value to the value as it is kept, or an `InputError`


class About(NamedTuple):
    """What there is to know about an option, beside its name, type and default."""

    placeholder: str
    help: str
    read: Reader
    is_hardware: bool  # it says where the search runs, and so never changes the moves


def _option(default: Any, placeholder: str, read: Reader, text: str, is_hardware: bool = False) -> Any:
    return field(default=default, metadata={"about": About(placeholder, text, read, is_hardware)})


def _whole(least: int, most: int) -> Reader:
    def read(name: str, value: Any) -> int:
        require_whole(name, value, least, most)
        return int(value)  # NumPy's integers would change the kernels' types

    return read


def _real(least: float, most: float) -> Reader:
    def read(name: str, value: Any) -> float:
        require_between(name, value, least, most)
        return float(value)

    return read


def _one_of(choices: Collection[str]) -> Reader:
    def read(name: str, value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise refusal(name, value, f"is not known; {choose_from(str(value), choices)}")
        return value

    return read


def _time_limit(name: str, value: Any) -> float | str:
    if isinstance(value, str) and not _PAPER_LIMIT.fullmatch(value):
        cure = "give seconds, 'paper' for the paper's rule, or a part of that such as 'paper/100'"
        raise refusal(name, value, f"is not known; {cure}")
    if isinstance(value, timedelta):
        value = value.total_seconds()
    return value if isinstance(value, str) else _real(0, MAX_SECONDS)(name, value)


def _objective(name: str, value: Any) -> str:
    """Kept as text in one spelling, which can be hashed, and given as a flag."""
    from railgpu.model.days.parts import Weights

    if isinstance(value, str):
        pairs = [
            re.split("[=:]", term) for term in re.split(r"[,;\s]+", re.sub(r"\s*([=:])\s*", r"\1", value).strip(", "))
        ]
        if any(len(pair) != 2 for pair in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
            raise refusal(
                name, value, "is not a list of weights; give each term once, as in truck_time=100,makespan=10"
            )
        value = dict(pairs)
    if not isinstance(value, Mapping | Weights):
        raise refusal(name, value, "is not a list of weights; write it as truck_time=100,makespan=10")
    try:
        weights = value if isinstance(value, Weights) else Weights(**value)
    except InputError as error:
        raise InputError(f"{name}: {error}", problems=error.problems) from None
    spelt_out = {term: weight for term, weight in weights.to_dict().items() if weight or term in FIRST_RELEASED}
    return ",".join(f"{term}={weight}" for term, weight in spelt_out.items())


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of a search, checked when they are made. Functions take them as keywords, and commands as flags."""

    chains: int | None = _option(
        None,
        "N",
        _whole(1, MAX_CHAINS),
        "Number of chains. Default: what suits the machine, or 16 if iterations are given.",
    )
    time_limit: float | str | None = _option(
        None, "SECONDS", _time_limit, "Solving time, without start-up; or the paper's rule: paper, paper/10."
    )
    iterations: int | None = _option(
        None, "N", _whole(0, 2**62), "Steps per chain. With neither limit: until optimal or stalled, and 10 s at most."
    )
    seed: int = _option(0, "N", _whole(-(2**63), 2**64 - 1), "The same seed gives the same result.")
    method: str = _option(
        "anneal", "NAME", _one_of(METHODS), "anneal, rule, exact, or the paper's: sa, psa, grasp, dabc."
    )
    backend: str = _option(
        "auto", "NAME", _one_of(BACKENDS), "auto, cuda, threads or processes: the same moves.", is_hardware=True
    )
    workers: int | None = _option(
        None, "N", _whole(1, MAX_WORKERS), "CPU threads or processes. Default: all usable cores.", is_hardware=True
    )
    device: int | None = _option(
        None, "N", _whole(0, 255), "The GPU to use, as `railgpu devices` numbers them.", is_hardware=True
    )
    cranes: int | None = _option(None, "N", _whole(1, MAX_CRANES), "What if there were N cranes, spread evenly.")
    objective: str | Mapping[str, int] | None = _option(
        None, "WEIGHTS", _objective, "In place of a day's, as in truck_time=100,makespan=10. What is left out weighs 0."
    )
    alpha: float | None = _option(None, "P", _real(0, 1), "sa, psa: the share of swaps. Default: 0.2.")
    temperature: float | None = _option(None, "T", _real(0, 100_000), "sa, psa: at the start. Default: 5, 10.")
    cooling: float | None = _option(
        None, "PI", _real(0, 1), "sa, psa: the factor for each step. Default: 0.9999999, 0.999999."
    )

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        """From a function's keywords. Raises an `InputError` for one that is not an option."""
        for name in keywords.keys() - ABOUT.keys():
            raise InputError(f"{shown(name)} is not an option here; {choose_from(name, ABOUT)}")
        return cls(**keywords)

    def __post_init__(self) -> None:
        for option in fields(self):
            if (value := getattr(self, option.name)) is not None or option.default is not None:
                given = value if type(value) is float else plain(value)  # here NaN is a mistake, and not an empty cell
                object.__setattr__(self, option.name, ABOUT[option.name].read(option.name.replace("_", " "), given))
        if self.device is not None and self.backend not in ("auto", "cuda"):
            raise InputError(f"device: {shown(self.device)} chooses a GPU; drop it, or use the cuda back end")
        for name in (name for method in METHODS.values() for name in method.parameters):
            if getattr(self, name) is not None and name not in self.parameters:
                takers = " or ".join(method.name for method in METHODS.values() if name in method.parameters)
                raise InputError(f"{name}: the method {self.method} has no such option; drop it, or use {takers}")

    @property
    def parameters(self) -> dict[str, float]:
        """The method's own options, with its defaults filled in."""
        defaults = method_named(self.method).parameters
        return {
            name: float(usual if (given := getattr(self, name)) is None else given) for name, usual in defaults.items()
        }

    @property
    def deciding(self) -> dict[str, Any]:
        """All that the moves depend on. One at its default is left out, so that a new option keeps old keys valid."""
        given = {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}
        given = {name: value for name, value in given.items() if not ABOUT[name].is_hardware}
        return given | {"method": self.method, "seed": self.seed} | self.parameters

    @property
    def fixed_chains(self) -> int | None:
        """The number of chains, unless it is left to the machine."""
        by_method = method_named(self.method).chains
        return self.chains or by_method or (None if self.iterations is None else CHAINS_WITH_ITERATIONS)

    def applied_to(self, scenario: "Scenario") -> "Scenario":
        """With the cranes and the objective that these options ask for."""
        if self.objective is not None:
            if scenario.problem.kind != "day":
                raise refusal("objective", self.objective, "is for a day, and this is an instance; drop it")
            scenario = scenario.replace(objective=dict(term.split("=") for term in str(self.objective).split(",")))
        return scenario.with_cranes(self.cranes)

    def seconds_for(self, problem: "Problem") -> float | None:
        """The time limit that applies, if any."""
        if isinstance(self.time_limit, str):
            if not isinstance(problem, InstanceProblem):
                raise refusal("time limit", self.time_limit, "is for instances, and not for a day; give seconds")
            inbound = sum(job.inbound for job in problem.jobs)
            milliseconds = inbound * (len(problem.jobs) - inbound) * len(problem.cranes) * 20
            return milliseconds / 1000 / int(self.time_limit.partition("/")[2] or 1)
        return DEFAULT_SECONDS if self.time_limit is None and self.iterations is None else self.time_limit


ABOUT: dict[str, About] = {option.name: option.metadata["about"] for option in fields(Options)}


def showing_options(function: Function) -> Function:
    """Spell a function's `**options` out, for `help` and a notebook's completion."""
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
    listed = [*own, *inspect.signature(Options).parameters.values()]
    function.__signature__ = signature.replace(parameters=listed)  # type: ignore[attr-defined]
    return function
