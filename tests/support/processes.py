"""Running the real command in a process of its own."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

RAILGPU = [sys.executable, "-m", "railgpu_cli"]


def run(*arguments, **options):
    return subprocess.run([*RAILGPU, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)


@contextmanager
def started(command, **options):
    """A process in a session of its own, which is ended with all its children when the block is left."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    with subprocess.Popen(list(map(str, command)), start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            for member in [*children_of(process), process]:
                kill(member)


def kill(member):
    with suppress(psutil.NoSuchProcess):
        member.kill()


def children_of(process):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
    return []


def workers_of(process):
    with suppress(psutil.NoSuchProcess):
        return [child for child in children_of(process) if "popen_loky" in " ".join(child.cmdline())]
    return []


def is_gone(member):
    """A process shows as a zombie once its first thread has ended, but its parent is told only after the last."""
    try:
        return member.status() == psutil.STATUS_ZOMBIE and member.num_threads() <= 1
    except psutil.NoSuchProcess:
        return True


def wait_until(condition, seconds=120):
    """The generous limit only ends a test that would otherwise hang."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value
