"""The options of a solve, checked before any work is done."""

import re
from dataclasses import dataclass

from railgpu.errors import InputError
from railgpu.methods import method_named
from railgpu.model.limits import DEFAULT_SECONDS, MAX_CRANES, MAX_SECONDS
from railgpu.model.problem import Problem
from railgpu.support.arguments import require_between, require_whole
from railgpu.support.text import choose_from, shown

BACKENDS = ("auto", "cuda", "threads", "processes")
MAX_CHAINS = 2**20
MAX_WORKERS = 1024
CHAINS_WITH_ITERATIONS = 16  # one fixed number, so that the same command gives the same moves on every machine
_PAPER_LIMIT = re.compile(r"paper(/[1-9]\d{0,8})?")


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `railgpu.solve`."""

    method: str = "anneal"
    chains: int | None = None
    time_limit: float | str | None = None
    iterations: int | None = None
    seed: int = 0
    backend: str = "auto"
    workers: int | None = None
    device: int | None = None
    cranes: int | None = None
    alpha: float | None = None
    temperature: float | None = None
    cooling: float | None = None

    def __post_init__(self) -> None:
        self._check_parameters()
        if self.backend not in BACKENDS:
            raise InputError(f"backend: {shown(self.backend)} is not known; {choose_from(str(self.backend), BACKENDS)}")
        if self.device is not None and self.backend not in ("auto", "cuda"):
            raise InputError(f"device: {shown(self.device)} chooses a GPU; drop it, or use the cuda back end")
        if isinstance(self.time_limit, str):
            if not _PAPER_LIMIT.fullmatch(self.time_limit):
                cure = "give seconds, 'paper' for the paper's rule, or a part of that such as 'paper/100'"
                raise InputError(f"time limit: {shown(self.time_limit)} is not known; {cure}")
        elif self.time_limit is not None:
            require_between("time limit", self.time_limit, 0, MAX_SECONDS)
        for name, least, most in (
            ("chains", 1, MAX_CHAINS),
            ("iterations", 0, 2**62),
            ("seed", -(2**63), 2**64 - 1),
            ("workers", 1, MAX_WORKERS),
            ("device", 0, 255),
            ("cranes", 1, MAX_CRANES),
        ):
            if (value := getattr(self, name)) is not None or name == "seed":
                require_whole(name, value, least, most)
                object.__setattr__(self, name, int(value))  # NumPy's integers would change the kernels' types

    def _check_parameters(self) -> None:
        taken = method_named(self.method).parameters
        for name, least, most in (("alpha", 0, 1), ("temperature", 0, 100_000), ("cooling", 0, 1)):
            if (value := getattr(self, name)) is not None:
                require_between(name, value, least, most)
                if name not in taken:
                    raise InputError(f"{name}: the method {self.method} has no such option; drop it, or use sa or psa")

    @property
    def parameters(self) -> dict[str, float]:
        """The method's own options, with its defaults filled in."""
        defaults = method_named(self.method).parameters
        return {
            name: float(usual if (given := getattr(self, name)) is None else given) for name, usual in defaults.items()
        }

    def seconds_for(self, problem: Problem) -> float | None:
        """The time limit that applies, if any."""
        if isinstance(self.time_limit, str):
            inbound = sum(job.inbound for job in problem.jobs)
            milliseconds = inbound * (len(problem.jobs) - inbound) * len(problem.cranes) * 20
            return milliseconds / 1000 / int(self.time_limit.partition("/")[2] or 1)
        return DEFAULT_SECONDS if self.time_limit is None and self.iterations is None else self.time_limit

    @property
    def fixed_chains(self) -> int | None:
        """The number of chains, unless it is left to the machine."""
        by_method = method_named(self.method).chains
        return self.chains or by_method or (None if self.iterations is None else CHAINS_WITH_ITERATIONS)
