"""Reading a chain's working plan, and copying plans in and out of it."""

from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.state.layout import DOWNWARD, SWEPT, WAY_BACK, Arrays, Work

# Indexes are cast to unsigned in the accessors below: a signed index costs a test for wrap-around.


@portable
def plan_size(arrays: Arrays) -> int:
    """The length of a sequence."""
    return arrays.job_count + arrays.crane_count + 1


@portable
def move_at(work: Work, position: int) -> int:
    return int64(work.sequence[uint64(position)])


@portable
def job_at(work: Work, position: int) -> int:
    return move_at(work, position) >> 1


@portable
def position_of(work: Work, job: int) -> int:
    return int64(work.position[uint64(job)])


@portable
def crane_of(work: Work, job: int) -> int:
    return int64(work.crane_of[uint64(job)])


@portable
def crane_state(work: Work, crane: int) -> Row:
    return work.cranes[uint64(crane)]


@portable
def depot_of(arrays: Arrays, work: Work, crane: int) -> int:
    """The position before the crane's first move. The next crane's is the position after its last."""
    return position_of(work, arrays.job_count + crane)


@portable
def wagon_at(arrays: Arrays, work: Work, position: int) -> int:
    return int64(arrays.moves[move_at(work, position)].wagon)


@portable
def is_swept(priority: int) -> bool:
    return SWEPT <= priority <= SWEPT + DOWNWARD + WAY_BACK


@portable
def sweep_rank(priority: int, place: int) -> int:
    """Orders swept jobs by their place: first the way out, then the way back. Always below 0."""
    return ((priority & WAY_BACK) << 40) + (-place if priority & DOWNWARD else place) - (1 << 50)


@portable
def put(work: Work, position: int, move: int) -> None:
    work.sequence[uint64(position)] = move
    work.position[uint64(move >> 1)] = position


@portable
def load_plan(arrays: Arrays, work: Work, plan: Array) -> None:
    size = plan_size(arrays)
    crane = 0
    for position in range(size):
        move = int64(plan[position])
        if move >> 1 >= arrays.job_count:
            crane = (move >> 1) - arrays.job_count
        put(work, position, move)
        work.crane_of[move >> 1] = crane
    for job in range(size):
        work.priority[job] = plan[uint64(size + job)]


@portable
def store_plan(arrays: Arrays, work: Work, plan: Array) -> None:
    size = plan_size(arrays)
    for index in range(size):
        plan[index] = work.sequence[index]
    for job in range(size):
        plan[uint64(size + job)] = work.priority[job]


@portable
def copy_plan(source: Array, target: Array) -> None:
    for index in range(len(target)):
        target[index] = source[index]
