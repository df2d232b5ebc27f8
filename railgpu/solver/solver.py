"""`Solver`: for a program that solves again and again."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from importlib import import_module
from typing import Any, Self

from railgpu.errors import InputError
from railgpu.formats.done import AnyDone
from railgpu.formats.reading import AnyInstance, AnySchedule
from railgpu.methods import method_named
from railgpu.model.schedule import Schedule
from railgpu.search.listeners import Listeners, OnBest, OnProgress
from railgpu.solver.options import ABOUT, Options, showing_options
from railgpu.solver.replanning.replanning import AnyTime, Situation, replan_with
from railgpu.solver.selection import Sharing, cpu_backend, is_kept_on_cpu, open_chains
from railgpu.solver.solving import solve_with


class Solver:
    """Keeps its back end open, so that a solve starts at once. Use it in a `with` block, for one solve at a time.

    It takes the fields of `Options`. Making it compiles the kernels and starts the workers or the GPU.
    """

    @showing_options
    def __init__(self, **options: Any) -> None:
        self.options = Options.of(options)
        self._busy = threading.Lock()
        self._is_closed = False
        self._cancellation = threading.Event()  # of the solve that is running, or that ran last
        self._solving_thread: int | None = None
        with ExitStack() as stack:
            self._sharing = Sharing(stack.enter_context(cpu_backend(self.options).kept_open()))
            self._hardware = self._warm_up()
            self._stack = stack.pop_all()

    def _warm_up(self) -> dict[str, Any]:
        """Returns the options that keep later solves from trying a GPU that is not to be used."""
        method = method_named(self.options.method)
        import_module("railgpu.bounds.fleet")
        hardware: dict[str, Any] = {}
        for algorithm in map(method.algorithm_for, method.algorithms):
            algorithm.compile()
            if algorithm.programs:
                options = replace(self.options, **hardware)
                arrays = algorithm.programs[0].sample_arrays()
                with ExitStack() as stack:
                    name = open_chains(stack, options, algorithm, arrays, self._sharing).backend.name
                if name != "cuda" and not is_kept_on_cpu(options, algorithm):
                    hardware = {"backend": name}
        return hardware

    def solve(
        self,
        instance: AnyInstance,
        *,
        start_from: AnySchedule | None = None,
        on_progress: OnProgress | None = None,
        on_best: OnBest | None = None,
        **changes: Any,
    ) -> Schedule:
        """As `railgpu.solve`. `changes` are options for this call alone; the hardware cannot be among them."""
        with self._running(on_progress, on_best) as listeners:
            return solve_with(instance, self._changed(changes), start_from, listeners, self._sharing)

    def replan(
        self,
        instance: AnyInstance,
        schedule: AnySchedule,
        at: AnyTime,
        *,
        done: AnyDone | None = None,
        amend: AnyDone | None = None,
        positions: Iterable[float] | str | None = None,
        freeze: int = 0,
        encoding: str | None = None,
        start_from: AnySchedule | None = None,
        on_progress: OnProgress | None = None,
        on_best: OnBest | None = None,
        **changes: Any,
    ) -> Schedule:
        """As `railgpu.replan`."""
        with self._running(on_progress, on_best) as listeners:
            situation = Situation(schedule, at, done, positions, freeze, encoding, amend)
            return replan_with(instance, situation, self._changed(changes), start_from, listeners, self._sharing)

    def cancel(self) -> None:
        """From any thread: the running solve returns its best schedule so far. Later solves are not affected."""
        self._cancellation.set()

    def close(self) -> None:
        """Cancel any running solve, wait for it, and end the workers."""
        if self._solving_thread == threading.get_ident():
            raise InputError("a solver cannot be closed from its own callback; call `cancel` there")
        self._is_closed = True
        self.cancel()
        with self._busy:
            self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _changed(self, changes: dict[str, Any]) -> Options:
        options = Options.of(asdict(self.options) | changes)
        for name in changes:
            if ABOUT[name].is_hardware and getattr(options, name) != getattr(self.options, name):
                raise InputError(f"{name}: a solver keeps the hardware that it has opened; make another solver")
        return replace(options, **self._hardware)

    @contextmanager
    def _running(self, on_progress: OnProgress | None, on_best: OnBest | None) -> Iterator[Listeners]:
        if not self._busy.acquire(blocking=False):
            raise InputError("this solver is solving already; wait for that solve, or make another solver")
        try:
            self._cancellation = threading.Event()
            self._solving_thread = threading.get_ident()
            if self._is_closed:
                raise InputError("this solver has been closed; make another")
            yield Listeners(on_progress, on_best, self._cancellation.is_set)
        finally:
            self._solving_thread = None
            self._busy.release()
