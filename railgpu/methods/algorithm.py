"""What a method has to declare in order to be run on one kind of problem, on any back end."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from railgpu.backends.base import Chains
from railgpu.backends.compiling import HostKernels, compile_for_cpu
from railgpu.encoding.arrays import encode
from railgpu.encoding.problems import EncodedProblem, Solution
from railgpu.generators.instances import generate_terminal
from railgpu.methods.seeds import derived_seed
from railgpu.search.running import Search
from railgpu_kernels.core.programs import Program


@dataclass(frozen=True)
class Setup:
    """What an algorithm is told beside the problem and the limits."""

    chains: int
    seed: int
    start: Solution | None = None  # The user's warm start.
    parameters: Mapping[str, float] = field(default_factory=dict)
    workers: int = 1  # For an algorithm that starts threads of its own.

    def seed_for(self, number: int) -> int:
        """Return the seed of one round of this run."""
        return derived_seed(self.seed, number)


# The host's side of a search. It offers its plans to the `Search`, and returns once that is over.
HostLoop = Callable[[Search, Chains, Setup], None]


class SelfTest(NamedTuple):
    """A short run that goes through all of an algorithm's programs. A GPU has to end it just as the CPU does."""

    problem: Callable[[], EncodedProblem]
    run: HostLoop
    steps: int


class Algorithm(NamedTuple):
    run: HostLoop
    host_kernels: tuple[HostKernels, ...]
    programs: tuple[Program, ...] = ()  # With none, `run` is given no chains.
    self_test: SelfTest | None = None  # It needs one if it has programs.
    suits_gpu: bool = True  # If not, it runs on a GPU only when the user asks for that.

    def compile(self) -> None:
        """Have all its kernels ready on the CPU. A GPU's self-test needs those too."""
        compile_for_cpu(self.programs, self.host_kernels)


def small_terminal() -> EncodedProblem:
    """Return the instance of the self-tests. It is small and crowded enough for every search to take part."""
    return encode(generate_terminal(cranes=3, trains=2, wagons=12, containers=16, trucks=0.3).problem)
