"""Ctrl-C and its like. While there is a result to save they only set a flag, so that no exception lands in between."""

import signal
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

ENDING_SIGNALS = [signal.Signals[name] for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
PATIENCE_SECONDS = 10  # a signal that follows the first within this time adds nothing; a later one is never put off


@dataclass
class _State:
    first_at: float | None = None
    deferrals: int = 0
    is_handling: bool = False


_state = _State()  # of the main thread, which alone receives signals


def _on_signal(*signal_and_frame: object) -> None:
    if _state.first_at is None:
        _state.first_at = time.monotonic()
        if not _state.deferrals:
            raise KeyboardInterrupt
    elif time.monotonic() - _state.first_at > PATIENCE_SECONDS:
        raise KeyboardInterrupt


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def handling(signals: Iterable[signal.Signals]) -> Iterator[None]:
    """Let each act as Ctrl-C, once. One that is ignored, as under nohup, or that the program handles is left alone."""
    if _state.is_handling or not _is_main_thread():
        yield
        return
    usual = {each: signal.getsignal(each) for each in signals}
    taken = {
        each: handler for each, handler in usual.items() if handler in (signal.SIG_DFL, signal.default_int_handler)
    }
    _state.first_at = None
    _state.is_handling = True
    try:
        for each in taken:
            signal.signal(each, _on_signal)
        yield
    finally:
        for each, handler in taken.items():
            if signal.getsignal(each) is _on_signal:
                signal.signal(each, handler)
        _state.first_at = None
        _state.is_handling = False


@contextmanager
def deferred() -> Iterator[None]:
    """In the block, whatever may take long has to ask `has_come`."""
    step = int(_is_main_thread())
    with handling(each for each in ENDING_SIGNALS if signal.getsignal(each) is signal.default_int_handler):
        _state.deferrals += step
        try:
            yield
        finally:
            _state.deferrals -= step


@contextmanager
def at_once() -> Iterator[None]:
    """In the block, Ctrl-C raises `KeyboardInterrupt` as usual, even if it was deferred before."""
    raise_if_come()
    deferrals = _state.deferrals
    _state.deferrals = 0
    try:
        yield
    finally:
        _state.deferrals = deferrals


def has_come() -> bool:
    return _state.first_at is not None and _is_main_thread()


def raise_if_come() -> None:
    if has_come():
        raise KeyboardInterrupt
