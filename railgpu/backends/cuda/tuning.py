"""Finds the fastest launch shape in a search's first rounds, and remembers it for later searches.

The method is a coordinate descent, with one duel a round. Rounds differ in their work, so both shapes of a duel run
the very same steps.
"""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import inf
from pathlib import Path
from typing import Any

from railgpu.backends.cuda.shapes import LaunchShape, Occupancy
from railgpu.errors import OutputError
from railgpu.support.files import write_atomically
from railgpu_kernels.targets.cache import cache_folder

FIELDS = LaunchShape._fields  # in the order in which they are settled
REPEATS = 2  # of each timing, since the first finds the caches cold
MARGIN = 1.03  # by which a challenger has to be faster, so that noise does not decide


def size_class(arrays: Any) -> tuple[int, int]:
    """Return the numbers of jobs and of cranes within a factor of two. The best shape depends on these."""
    return arrays.job_count.bit_length(), arrays.crane_count.bit_length()


class Tuner:
    """Keeps `best` for one kind of round. `key` names that kind with the device, the kernel and the size class."""

    def __init__(self, occupancy: Occupancy, chains: int, key: tuple[object, ...]) -> None:
        self._occupancy = occupancy
        self._chains = chains
        self._file = _file_for((*key, chains.bit_length()))
        remembered = self._remembered()
        self.best = remembered or occupancy.likely_best(chains)
        self._challengers = iter(()) if remembered else self._descent()
        self._challenger = next(self._challengers, None)

    @property
    def is_settled(self) -> bool:
        return self._challenger is None

    def duel(self, seconds_of: Callable[[LaunchShape], float | None]) -> None:
        """Time the next challenger beside the best shape so far, and keep the faster. A None calls the duel off."""
        assert self._challenger is not None
        fastest = {self.best: inf, self._challenger: inf}
        for shape in REPEATS * list(fastest):
            if (seconds := seconds_of(shape)) is None:
                return
            fastest[shape] = min(fastest[shape], seconds)
        if MARGIN * fastest[self._challenger] < fastest[self.best]:
            self.best = self._challenger
        self._challenger = next(self._challengers, None)
        if self.is_settled:
            self._remember()

    def _descent(self) -> Iterator[LaunchShape]:
        tried = {self.best}
        for field in FIELDS:
            for shape in self._occupancy.alternatives(self.best, field, self._chains):
                if shape not in tried:
                    tried.add(shape)
                    yield shape

    def _remembered(self) -> LaunchShape | None:
        """Return None also if the file is damaged, or holds no shape of this kernel."""
        with suppress(OSError, ValueError):
            stored = self._file and json.loads(self._file.read_bytes())
            return next((shape for shape in self._occupancy.shapes if shape._asdict() == stored), None)
        return None

    def _remember(self) -> None:
        if self._file:
            with suppress(OutputError):  # then the next search times them again
                write_atomically(self._file, json.dumps(self.best._asdict()))


def _file_for(key: tuple[object, ...]) -> Path | None:
    """Beside the compiled kernels, so that a change to them forgets it."""
    folder = cache_folder()
    return folder and folder / f"launch-shape-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.json"
