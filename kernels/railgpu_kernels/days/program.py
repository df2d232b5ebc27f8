"""The search on a day as a back end sees it, and the limits of a round that follow from its memory."""

from railgpu_kernels.core.arrays import WORD, Allocate
from railgpu_kernels.core.programs import NO_SCRATCH, Capacity, ChainProgram, Memory, Workspace, all_zeros
from railgpu_kernels.days.chain import OUTCOME, WindowInputs, WindowProposals, WindowRound, anneal_windows
from railgpu_kernels.days.costs import DelayCosts
from railgpu_kernels.days.layout import LEG, MODE_COUNT, DayArrays, sample_arrays
from railgpu_kernels.days.proposing import EDIT
from railgpu_kernels.days.stays import STAY
from railgpu_kernels.days.window import EDGE, MOST_TURNS_OF_FEW_CHAINS, WINDOW, allocate_work, work_of

MOST_WINDOWS = 1024  # The host's work grows with them.
MOST_EDITS = 320  # In the proposal of one of those few turns.
FEWEST_EDITS = 40  # However many turns there are, a proposal has room for so many.


def most_turns(chains: int) -> int:
    return max(chains, MOST_TURNS_OF_FEW_CHAINS)


def most_edits(chains: int) -> int:
    """Return how many edits a proposal can hold."""
    return max(FEWEST_EDITS, MOST_EDITS * MOST_TURNS_OF_FEW_CHAINS // most_turns(chains))


def most_stays(day: DayArrays) -> int:
    """A device has no empty arrays, and so it is at least 1."""
    return day.opening_count + day.most_legs if day.bay_count else 1


def allocate(day: DayArrays, capacity: Capacity, zeros: Allocate) -> Memory:
    turns = most_turns(capacity.chains)
    windows = min(turns, MOST_WINDOWS)
    inputs = WindowInputs(
        plan=zeros((max(1, day.most_legs),), LEG),
        event_positions=zeros((2 * len(day.moves) // MODE_COUNT,), WORD),
        stays=zeros((most_stays(day),), STAY),
        first_stays=zeros((day.bay_count + 1,), WORD),
        windows=zeros((windows,), WINDOW),
        edges=zeros((windows, max(1, day.crane_count)), EDGE),
    )
    outputs = WindowProposals(zeros((turns,), OUTCOME), zeros((turns, most_edits(capacity.chains)), EDIT))
    return Memory(inputs, NO_SCRATCH, outputs)


WINDOWS = ChainProgram(
    name="windows",
    run=anneal_windows,
    allocate=allocate,
    workspace=Workspace(allocate_work, work_of),
    sample_arrays=sample_arrays,
    sample_settings=all_zeros(WindowRound, delay_costs=all_zeros(DelayCosts), turn_steps=1, group_size=1),
)
