"""The report's sections, the most important first. Run as a module, it prints one of them."""

import logging
import sys
from pkgutil import resolve_name
from typing import NamedTuple


class Section(NamedTuple):
    title: str
    function: str  # takes a `Context`
    most_seconds: float


SECTIONS = (
    Section("Versions", "versions:describe", 30),
    Section("Compiling", "compiling:compile_all", 240),
    Section("Start-up", "start_up:measure", 120),
    Section("Equality: the annealer in every launch shape", "equality:of_annealer", 60),
    Section("Million neighbours a second, by chains", "speed:by_chains", 90),
    Section("Quality at equal time", "quality:compare", 110),
    Section("Million neighbours a second, by launch shape", "speed:by_shape", 80),
    Section("Equality: the other kernels", "equality:of_other_kernels", 240),
)


def main(number: str, device: str, scale: str) -> int:
    from bench.gpu_report.context import SCALES, Context

    log = logging.getLogger("railgpu")
    log.addHandler(logging.StreamHandler())  # its warnings belong in the report
    context = Context(int(device), SCALES[scale])
    with context.attempt("this section"):
        resolve_name(f"bench.gpu_report.{SECTIONS[int(number)].function}")(context)
    return 1 if context.failures else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
