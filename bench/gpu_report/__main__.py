"""Writes the GPU report, line by line, so that whatever cuts it short leaves what there is."""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from bench.gpu_report.sections import SECTIONS
from tools import gpu_kit

MOST_SECONDS = 460
BAD_USAGE = 2
INTERRUPTED = 130

Write = Callable[[str], None]


def main() -> int:
    options = _options()
    for ending in (signal.SIGTERM, signal.SIGHUP):  # as a cluster ends a job
        signal.signal(ending, signal.default_int_handler)
    with ExitStack() as stack:
        try:
            variables = stack.enter_context(gpu_kit.environment()) | {"PYTHONUNBUFFERED": "1"}
            file = stack.enter_context(options.output.open("w", encoding="utf-8"))
        except (gpu_kit.KitError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            return BAD_USAGE
        if not options.tiny:  # so that compiling is timed, and no launch shape is remembered from before
            variables["RAILGPU_CACHE"] = stack.enter_context(tempfile.TemporaryDirectory(prefix="railgpu-report-"))

        def write(line: str) -> None:
            print(line, file=file, flush=True)
            with suppress(OSError):  # a terminal that has gone
                print(line, flush=True)

        try:
            return write_report(write, options, variables)
        except KeyboardInterrupt:
            write("\nThe report was cut short here.")
            return INTERRUPTED


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python3 -m bench.gpu_report", description="Tests and measures a GPU.")
    parser.add_argument("--output", "-o", type=Path, default=Path("gpu-report.txt"), metavar="FILE")
    parser.add_argument("--device", type=int, default=0, metavar="N", help="the GPU; default: 0")
    parser.add_argument("--seconds", type=float, default=MOST_SECONDS, help="end after so many; default: %(default)s")
    parser.add_argument("--tiny", action="store_true", help="only try the report out; its figures then mean nothing")
    return parser.parse_args()


def write_report(write: Write, options: argparse.Namespace, variables: dict[str, str]) -> int:
    """Returns 1 if any section failed or was cut short."""
    began = time.monotonic()
    faulty = []
    scale = "tiny" if options.tiny else "full"
    write(f"# railgpu's GPU report{' at a tiny size: its figures mean nothing' if options.tiny else ''}")
    for number, section in enumerate(SECTIONS):
        write(f"\n## {section.title}\n")
        command = [sys.executable, "-m", "bench.gpu_report.sections", str(number), str(options.device), scale]
        seconds = min(section.most_seconds, began + options.seconds - time.monotonic())
        if fault := run_section(command, variables, seconds, write):
            write(f"\nFAILED: this section {fault}.")
            faulty.append(section.title)
    verdict = f"These sections failed: {'; '.join(faulty)}." if faulty else "Every section passed."
    write(f"\n## Summary\n\n{verdict} The report took {time.monotonic() - began:.0f} s.")
    write(f"Please send us {options.output.name}.")
    return 1 if faulty else 0


def run_section(command: list[str], variables: dict[str, str], seconds: float, write: Write) -> str | None:
    """Pass the command's lines on as they come. Returns what went wrong, if anything did."""
    if seconds <= 0:
        return "was left out, for want of time"
    deadline = time.monotonic() + seconds
    with subprocess.Popen(
        command,
        env=variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        process_group=0,
    ) as process:
        timer = threading.Timer(seconds, _end_group, [process.pid])
        timer.start()
        try:
            for line in process.stdout or ():
                write(line.rstrip("\n"))
            status = process.wait()
        finally:
            timer.cancel()
            _end_group(process.pid)
    if status and time.monotonic() >= deadline:
        return f"was cut short after {seconds:.0f} s"
    return {0: None, 1: "had the failures above"}.get(status, f"ended with exit status {status}")


def _end_group(leader: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGKILL)


if __name__ == "__main__":
    sys.exit(main())
