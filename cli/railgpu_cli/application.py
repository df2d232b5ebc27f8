"""Registers the commands, and turns errors into messages and exit statuses."""

import gc
import os
import signal
import sys
import threading
from typing import Annotated

import typer

import railgpu
from railgpu.support import garbage, interrupts
from railgpu_cli import console, streams
from railgpu_cli.commands import batch, bench, check, convert, devices, generate, replan, report, simulate, solve, tune

app = typer.Typer(
    help="Schedules the gantry cranes of a rail container terminal. Try `railgpu solve`.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
)
for module in (solve, check, report, replan, simulate, convert, generate, batch, tune, bench, devices):
    app.command()(getattr(module, module.__name__.rpartition(".")[2]))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"railgpu {railgpu.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    console.show_notices()


def run() -> None:
    """Run the command, and end the process. The caller handles the signals."""
    # The search needs no BLAS, whose idle threads would spin on the cores that it does need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(garbage.THRESHOLD)
    streams.protect()
    try:
        status = _status_of_command()
    except KeyboardInterrupt:
        status = console.INTERRUPTED
    except Exception:
        if not interrupts.has_come():  # A library that is interrupted while it loads may raise anything.
            raise
        status = console.INTERRUPTED
    if error := streams.lost_output():
        console.tell(f"Error: standard output cannot be written ({error.strerror}); free some space, or use --output")
        status = console.INTERRUPTED if status == console.INTERRUPTED else console.BAD_INPUT
    _exit(status)


def _status_of_command() -> int:
    try:
        app(prog_name="railgpu")
    except railgpu.RailgpuError as error:
        console.tell(f"Error: {error}")
    except MemoryError:
        console.tell("Error: this machine has run out of memory; use fewer chains or workers")
    except SystemExit as exit:
        return exit.code if isinstance(exit.code, int) else 0
    return console.BAD_INPUT


def _exit(status: int) -> None:
    for each in interrupts.ENDING_SIGNALS:  # all is saved, and another Ctrl-C would only spoil the exit status
        signal.signal(each, signal.SIG_IGN)
    sys.stderr.flush()
    if any(thread.name.startswith("railgpu-") for thread in threading.enumerate()):
        # A compiler or an LP solver was left in native code. Shutting the interpreter down under it could crash.
        os._exit(status)
    gc.freeze()  # spares the last collection, a tenth of a second
    sys.exit(status)
