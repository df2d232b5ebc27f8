"""The cores of a search, one of which it lends to the thread that raises its bound."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

POLL_SECONDS = 0.01
TURN_SECONDS = 0.02  # of the borrower, where there is only one core


class Cores:
    """With several, the search leaves one alone while it is lent. With one, the two take turns of equal length."""

    def __init__(self, total: int) -> None:
        self.total = total
        self.lent = 0
        self._only_core = threading.Lock()
        self._wants_turns = True

    @contextmanager
    def borrowed(self, is_over: threading.Event) -> Iterator[Callable[[], bool]]:
        """For the borrower, who is to call the yielded function often: it pauses as needed, and says whether to end."""
        if self.total > 1:
            self.lent = 1
            try:
                yield is_over.is_set
            finally:
                self.lent = 0
            return
        with self._only_core:
            began = time.monotonic()

            def pause() -> bool:
                nonlocal began
                if (held := time.monotonic() - began) > TURN_SECONDS and self._wants_turns:
                    self._only_core.release()
                    is_over.wait(held)
                    self._only_core.acquire()
                    began = time.monotonic()
                return is_over.is_set()

            yield pause

    def step_aside(self) -> None:
        """The search will run no more rounds, so the borrower need not pause."""
        self._wants_turns = False

    @contextmanager
    def turn(self, is_over: Callable[[], bool]) -> Iterator[None]:
        """For the search. It stops waiting once it is over, and then has nothing left to do in the block."""
        while not (has_core := self._only_core.acquire(timeout=2 * TURN_SECONDS)) and not is_over():
            pass
        try:
            yield
        finally:
            if has_core:
                self._only_core.release()
