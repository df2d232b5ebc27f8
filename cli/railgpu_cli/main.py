"""The entry point. It imports nothing until Ctrl-C is in hand, so that an early one gives no traceback."""

import sys

from railgpu_cli import INTERRUPTED


def main() -> None:
    try:
        from railgpu.support import interrupts

        with interrupts.handling(interrupts.ENDING_SIGNALS):
            with interrupts.deferred():
                from railgpu_cli.application import run

            interrupts.raise_if_come()
            run()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
