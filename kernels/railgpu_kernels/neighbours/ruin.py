"""Removes strings of consecutive jobs from a part's routes, mostly near each other
(Christiaens and Vanden Berghe 2020).
"""

from railgpu_kernels.decoding.routes import is_free, link, unlink, visit_of
from railgpu_kernels.state.parts import LONGEST_STRING, REMOVED, Part, PartWork
from railgpu_kernels.state.portable import int64, portable, uint64
from railgpu_kernels.state.randomness import below


@portable
def ruin(part: Part, work: PartWork, bits: int, shared_bits: int) -> int:
    """Remove one string, or mostly two, and return how many jobs.

    The lengths come from bits that all chains share, so that the lanes of a warp have as much to put back.
    """
    seed, count = below(bits, part.free), 0
    for _ in range(2 if shared_bits & 3 else 1):
        length = 1 + below(shared_bits >> 2, LONGEST_STRING)
        count = _remove_string(part, work, part.routes + seed, length, bits >> 20, count)
        offset = 1 + ((bits >> 28) & 3) if (bits >> 44) & 3 else below(bits >> 31, part.free)
        seed = abs(seed + (offset if (bits >> 30) & 1 else -offset))
        seed, bits, shared_bits = max(0, min(seed, 2 * (part.free - 1) - seed)), bits >> 12, shared_bits >> 20
    return count


@portable
def _remove_string(part: Part, work: PartWork, node: int, length: int, bits: int, count: int) -> int:
    """Up to `length` free jobs in a row, `node` among them. Returns the new count of removals."""
    visit = visit_of(work, 2 * node)
    if visit.arrival == REMOVED:
        return count
    for _ in range(((bits & 255) * length) >> 8):
        if is_free(part, int64(visit.previous) >> 1):
            visit = visit_of(work, int64(visit.previous))
    previous = int64(visit.previous)
    for _ in range(length):
        move = int64(visit_of(work, previous).next)
        if is_free(part, move >> 1):
            removal = work.removals[uint64(count)]
            removal.move, removal.previous = move, previous
            unlink(work, move)
            count += 1
    return count


@portable
def restore(part: Part, work: PartWork, count: int) -> None:
    """Back to the routes before the ruin, whichever of its jobs have been put back since."""
    for index in range(count):
        move = int64(work.removals[index].move)
        if visit_of(work, move).arrival != REMOVED:
            unlink(work, move)
    for index in range(count - 1, -1, -1):
        removal = work.removals[uint64(index)]
        link(part, work, int64(removal.move), int64(removal.previous))
