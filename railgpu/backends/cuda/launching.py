"""Launches one program's rounds, in the shape and at the pace that suit it, without waiting after each launch."""

from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from railgpu.backends.base import Cancelled, Extent
from railgpu.backends.cuda.device import Device
from railgpu.backends.cuda.memory import DeviceMemory, Kernel, Span
from railgpu.backends.cuda.pacing import Pacer
from railgpu.backends.cuda.shapes import LaunchShape, Occupancy
from railgpu.backends.cuda.tuning import Tuner
from railgpu_kernels.targets import cuda as kernels

MOST_WAVES = 4  # in one launch: more would only make it longer
MOST_QUEUED = 2  # launches: the device has the next one at hand, and a cancelled round still ends soon
DUEL_SHARE = 0.25  # of a launch's length, for each timing


class _Queued(NamedTuple):
    """A launch that the device may not have finished."""

    before: Any
    after: Any
    steps: int  # 0 if it says nothing of the pace


class Launcher:
    """Use it only while the device is current. `shape` is a fixed one, or the `Tuner` that finds one."""

    def __init__(
        self,
        device: Device,
        memory: DeviceMemory,
        kernel: Kernel,
        occupancy: Occupancy,
        chains: int,
        shape: LaunchShape | Tuner,
    ) -> None:
        self._device = device
        self._memory = memory
        self._kernel = kernel
        self._occupancy = occupancy
        self._count = chains
        self.shape = shape
        self._pacer = Pacer()
        self._queued = deque[_Queued]()
        self.has_run = False
        self.device_seconds = 0.0  # of all launches that have ended

    def launch_round(self, settings: Any, extent: Extent, cancelled: Cancelled) -> bool:
        """False once `cancelled()` is true. The last launches may still be running."""
        count, steps, grain = extent
        if count == self._count and self.has_run:  # the first round only warms the device up
            self._tune(settings, (0, min(steps, self._pacer.steps(grain, DUEL_SHARE))), cancelled)
        shape = self.shape if isinstance(self.shape, LaunchShape) else self.shape.best
        self.has_run = True
        for chains in self._slices(shape, count):
            # Only the last slice may be narrower, and so faster, than the others.
            is_typical = count == self._count and (chains[0] == 0 or chains[1] < count)
            for span in self._pacer.spans(steps, grain):
                if cancelled():
                    return False
                self._enqueue(shape, settings, chains, span, is_typical)
        return True

    def launch_stage(self, function: Any, settings: Any) -> None:
        """Launch the stage before or after the annealing of a program in lanes."""
        before = self._device.mark()
        self._memory.launch_stage(self._kernel.program, function, settings)
        self._queued.append(_Queued(before, self._device.mark(), 0))

    def _tune(self, settings: Any, trial: Span, cancelled: Cancelled) -> None:
        """Hold a duel on the steps of `trial`, unless the shape is settled."""
        if isinstance(self.shape, Tuner) and not self.shape.is_settled:
            self.shape.duel(lambda shape: self._seconds_of(shape, settings, trial, cancelled))

    def _seconds_of(self, shape: LaunchShape, settings: Any, steps: Span, cancelled: Cancelled) -> float | None:
        """Return the device's own time for those steps.

        An idle device would pass the first mark at once, and so count the time that Python needs to launch. So it is
        given a pause to run first, during which the marks and the launch line up behind it.
        """
        self.wait()
        self._device.launch(kernels.pause, 1, 1)
        seconds = 0.0
        for chains in self._slices(shape, self._count):
            if cancelled():
                return None
            seconds += self._enqueue(shape, settings, chains, steps, is_typical=False)
        return seconds + self.wait()

    def _slices(self, shape: LaunchShape, count: int) -> Iterator[Span]:
        width = MOST_WAVES * self._occupancy.resident_chains(shape)
        return ((first, min(first + width, count)) for first in range(0, count, width))

    def _enqueue(self, shape: LaunchShape, settings: Any, chains: Span, steps: Span, is_typical: bool) -> float:
        """Returns the seconds of the earlier launches for which it had to wait."""
        seconds = self.wait(MOST_QUEUED - 1)
        before = self._device.mark()
        self._memory.launch(self._kernel, shape, settings, chains, steps)
        self._queued.append(_Queued(before, self._device.mark(), steps[1] - steps[0] if is_typical else 0))
        return seconds

    def wait(self, most_left: int = 0) -> float:
        """Until so many launches are left in the queue. Returns the seconds that the device spent on the others."""
        total = 0.0
        while len(self._queued) > most_left:
            launch = self._queued.popleft()
            seconds = self._device.seconds_between(launch.before, launch.after)
            self._pacer.learn(launch.steps, seconds)
            total += seconds
        self.device_seconds += total
        return total
