"""The work of the chains as a multiple of the host's, which no number of cores or GPUs can shorten.

Both are CPU times of a search on one worker thread: the worker's, and that of the thread that runs the method. The
first plans are made before the first round, and are not counted.
"""

import argparse
import time
from typing import NamedTuple

import railgpu
from bench.common import SUITES, markdown_row, read_suite
from bench.targets import HUGE_WITH_TRUCKS
from railgpu.backends.threads import Threads
from railgpu.model.scenario import Scenario
from railgpu.search.running import Limits, Search
from railgpu.solver.encodings import encoded_of
from railgpu.throughput.measures import anneal, open_for_annealing


class Shares(NamedTuple):
    chain_seconds: float
    host_seconds: float
    makespan: float
    lateness: float


def measure(instance: Scenario, chains: int, steps: int, seed: int) -> Shares:
    encoded = encoded_of(instance)
    beginning: list[float] = []

    def note_beginning(search: Search) -> bool:
        """A search first asks whether it is over just before its first round."""
        if not beginning:
            beginning.extend((time.thread_time(), time.process_time()))
        return False

    with open_for_annealing(Threads(1), encoded, chains) as population:
        search = anneal(encoded, population, chains, Limits(None, steps, is_enough=note_beginning), seed)
        host = time.thread_time() - beginning[0]
        in_all = time.process_time() - beginning[1]
    totals = encoded.totals(search.best)
    return Shares(in_all - host, host, totals.makespan, totals.lateness)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chains", type=int, default=4096)
    parser.add_argument("--steps", type=int, default=400_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    cases: list[tuple[Scenario, float | None]] = [
        (each.instance, each.best) for each in read_suite(SUITES / "large.jsonl")
    ]
    cases.append((railgpu.generate_terminal(**HUGE_WITH_TRUCKS), None))
    print(markdown_row(["Instance", "Chains", "Host", "Ratio", "Gap to `best`", "Lateness"]))
    for instance, best in cases:
        shares = measure(instance, options.chains, options.steps, options.seed)
        times = [f"{shares.chain_seconds:.1f} s", f"{shares.host_seconds:.3f} s"]
        gap = f"{100 * (shares.makespan / best - 1):+.2f}%" if best else "-"
        ratio = round(shares.chain_seconds / shares.host_seconds)
        print(markdown_row([instance.name, *times, ratio, gap, f"{shares.lateness:,.0f} s"]), flush=True)


if __name__ == "__main__":
    main()
