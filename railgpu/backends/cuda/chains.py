"""Rounds on a GPU. The population stays on the device, and a round brings back one report."""

from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

from railgpu.backends.base import Cancelled, Chains, Tally, Workload
from railgpu.backends.cuda.device import Device
from railgpu.backends.cuda.failures import device_errors
from railgpu.backends.cuda.pacing import Pacer
from railgpu.backends.cuda.population import DevicePopulation, Span
from railgpu.backends.cuda.shapes import LaunchShape, Occupancy
from railgpu.backends.cuda.tuning import Tuner, kind_of_instance
from railgpu_kernels.programs.registry import PROGRAMS
from railgpu_kernels.state.layout import Array

MOST_WAVES = 4  # in one launch: more would only make it longer
MOST_QUEUED = 2  # launches: the device has the next one at hand, and a cancelled round still ends soon
DUEL_SHARE = 0.25  # of a launch's length, for each timing


class _Queued(NamedTuple):
    """A launch that the device may not have finished."""

    before: Any
    after: Any
    steps: int
    pacer: Pacer | None  # to be told how long it took


class CudaChains(Chains):
    """With no `launch_shape`, each kind of round finds its own. Make it while the device is current."""

    def __init__(
        self, device: Device, kernel: Any, occupancy: Occupancy, workload: Workload, launch_shape: LaunchShape | None
    ) -> None:
        self._device, self._kernel, self._occupancy, self._launch_shape = device, kernel, occupancy, launch_shape
        self._program, self._count = workload.program, workload.chains
        self._pacers: dict[str, Pacer] = defaultdict(Pacer)
        self._queued: deque[_Queued] = deque()
        self.tuners: dict[str, Tuner] = {}
        with ExitStack() as stack:
            self._population = DevicePopulation(device, occupancy.arrays, workload, stack)
            self._allocations = stack.pop_all()

    def set_starts(self, plans: Array) -> None:
        with device_errors("receiving plans"), self._device.current():
            self._population.buffers.starts.write(plans)

    def run_round(self, settings: Any, steps: int, grain: int, cancelled: Cancelled) -> Tally | None:
        callback_errors: list[Exception] = []

        def is_cancelled() -> bool:
            """It calls the user's callbacks, whose errors must not be taken for the device's."""
            try:
                return bool(callback_errors) or cancelled()
            except Exception as error:
                callback_errors.append(error)
                return True

        tally = self._run_round(settings, steps, grain, is_cancelled)
        for error in callback_errors:
            raise error
        return tally

    def _run_round(self, settings: Any, steps: int, grain: int, cancelled: Cancelled) -> Tally | None:
        kind = PROGRAMS[self._program].kind_of_round(settings)
        pacer = self._pacers[kind]
        self._population.swap()
        with device_errors("searching"), self._device.current():
            trial = (0, min(steps, pacer.steps(grain, DUEL_SHARE)))
            shape = self._launch_shape or self._tuned_shape(kind, settings, trial, cancelled)
            for chains in self._slices(shape):
                for span in pacer.spans(steps, grain):
                    if cancelled():
                        return None
                    # Only the last slice may be narrower, and so faster, than the others.
                    is_typical = chains[0] == 0 or chains[1] < self._count
                    self._enqueue(shape, settings, chains, span, pacer if is_typical else None)
            tally = self._population.add_up()
            self._wait_until_queued(0)
            return tally

    def _tuned_shape(self, kind: str, settings: Any, trial: Span, cancelled: Cancelled) -> LaunchShape:
        """The best so far, after a duel on the steps of `trial`. A kind's first round only warms the device up."""
        if (tuner := self.tuners.get(kind)) is None:
            hardware = self._device.model, self._device.multiprocessors, self._occupancy.registers
            key = (*hardware, self._program, kind, *kind_of_instance(self._occupancy.arrays))
            tuner = self.tuners[kind] = Tuner(self._occupancy, self._count, key)
        elif not tuner.is_settled:
            tuner.duel(lambda shape: self._seconds_of(shape, settings, trial, cancelled))
        return tuner.best

    def _seconds_of(self, shape: LaunchShape, settings: Any, steps: Span, cancelled: Cancelled) -> float | None:
        self._wait_until_queued(0)
        seconds = 0.0
        for chains in self._slices(shape):
            if cancelled():
                return None
            seconds += self._enqueue(shape, settings, chains, steps, None)
        return seconds + self._wait_until_queued(0)

    def _slices(self, shape: LaunchShape) -> Iterator[Span]:
        width = MOST_WAVES * self._occupancy.resident_chains(shape)
        return ((first, min(first + width, self._count)) for first in range(0, self._count, width))

    def _enqueue(self, shape: LaunchShape, settings: Any, chains: Span, steps: Span, pacer: Pacer | None) -> float:
        """Returns the seconds of the earlier launches for which it had to wait."""
        seconds = self._wait_until_queued(MOST_QUEUED - 1)
        before = self._device.mark()
        self._population.launch(self._kernel, shape, settings, chains, steps)
        self._queued.append(_Queued(before, self._device.mark(), steps[1] - steps[0], pacer))
        return seconds

    def _wait_until_queued(self, most: int) -> float:
        """Returns the seconds that the device spent on the launches that have left the queue."""
        total = 0.0
        while len(self._queued) > most:
            launch = self._queued.popleft()
            seconds = self._device.seconds_between(launch.before, launch.after)
            if launch.pacer:
                launch.pacer.learn(launch.steps, seconds)
            total += seconds
        return total

    def leave_cores(self, count: int) -> None:
        """It has no workers on the CPU."""

    def best_plan(self, chain: int) -> Array:
        with device_errors("returning a plan"), self._device.current():
            return self._population.buffers.best_plans.read_row(chain)

    def reports(self) -> Array:
        with device_errors("returning its reports"), self._device.current():
            return self._population.buffers.reports.read()

    def close(self) -> None:
        with suppress(Exception), self._device.current(), self._allocations:  # after a device error every call fails
            self._wait_until_queued(0)
