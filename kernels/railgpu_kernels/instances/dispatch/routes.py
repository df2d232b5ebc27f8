"""Reading the routes of a thread's working plan, and copying plans in and out of it.

Indexes are cast to unsigned here, since a signed index costs a test for wrap-around. Values are widened to 64 bits as
they are loaded, so that plain Python computes what compiled code does.
"""

from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.instances.dispatch.layout import Arrays, Work, job_of


@portable
def sequence_length(arrays: Arrays) -> int:
    return arrays.job_count + arrays.crane_count + 1


@portable
def is_depot(arrays: Arrays, job: int) -> bool:
    return job >= arrays.job_count


@portable
def move_at(work: Work, position: int) -> int:
    return int64(work.sequence[uint64(position)])


@portable
def job_at(work: Work, position: int) -> int:
    return job_of(move_at(work, position))


@portable
def wagon_at(arrays: Arrays, work: Work, position: int) -> int:
    return int64(arrays.moves[move_at(work, position)].wagon)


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
def depot_position(arrays: Arrays, work: Work, crane: int) -> int:
    """Return the position before the crane's first move. The next crane's is the position after its last."""
    return position_of(work, arrays.job_count + crane)


@portable
def put(work: Work, position: int, move: int) -> None:
    work.sequence[uint64(position)] = move
    work.position[uint64(job_of(move))] = position


@portable
def load_plan(arrays: Arrays, work: Work, plan: Array) -> None:
    length = sequence_length(arrays)
    crane = 0
    for position in range(length):
        move = int64(plan[position])
        job = job_of(move)
        if is_depot(arrays, job):
            crane = job - arrays.job_count
        put(work, position, move)
        work.crane_of[job] = crane
    for job in range(length):
        work.priority[job] = plan[uint64(length + job)]


@portable
def store_plan(arrays: Arrays, work: Work, plan: Array) -> None:
    length = sequence_length(arrays)
    for position in range(length):
        plan[position] = work.sequence[position]
    for job in range(length):
        plan[uint64(length + job)] = work.priority[job]


@portable
def copy_plan(source: Array, target: Array) -> None:
    for index in range(len(target)):
        target[index] = source[index]
