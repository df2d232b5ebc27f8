"""The entry points for the host's work on a day's plan."""

import numpy as np

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.days.dispatching import dispatch_day
from railgpu_kernels.days.following import OldPlan, follow_plan
from railgpu_kernels.days.joining import Joining, join_edits
from railgpu_kernels.days.plans import Stored, store_plan
from railgpu_kernels.days.wishes import Desk
from railgpu_kernels.decoding.windows import load_window
from railgpu_kernels.state.layout import MAX_CRANES
from railgpu_kernels.state.settings import Proposals
from railgpu_kernels.state.windows import (
    LEG,
    MOST_LEGS,
    MOST_TAKEN,
    SLIDE,
    TAKEN,
    TRACE,
    TRIAL,
    Window,
    WindowRound,
    WindowWork,
)
from railgpu_kernels.targets.cpu import compiled


def new_window_work(legs: int = MOST_LEGS, slides: int = MOST_TAKEN) -> WindowWork:
    """Scratch space for one thread, padded so that two threads never write to one cache line."""

    def padded(count: int, dtype: np.dtype[np.generic]) -> Array:
        return np.zeros(count + 32, dtype)[16:-16]

    sizes = legs, legs, legs, slides, MOST_TAKEN, MAX_CRANES, 1
    return WindowWork(*map(padded, sizes, (LEG, LEG, np.dtype(np.int32), SLIDE, TAKEN, TRACE, TRIAL)))


@compiled
def dispatch(window: Window, work: WindowWork, desk: Desk) -> int:
    return dispatch_day(window, work, desk)


@compiled
def follow(window: Window, work: WindowWork, old: OldPlan) -> None:
    follow_plan(window, work, old)


@compiled
def store(window: Window, work: WindowWork, plan: Array, seats: Array) -> Stored:
    return store_plan(window, work, plan, seats)


@compiled
def join(
    window: Window, work: WindowWork, settings: WindowRound, proposals: Proposals, joining: Joining, spare_every: int
) -> int:
    load_window(window, work, spare_every, settings.outlook)
    return join_edits(window, work, settings, proposals, joining)
