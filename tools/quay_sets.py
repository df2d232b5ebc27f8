"""Makes a suite of the quay crane benchmarks, which are not ours to ship, from your own download of them.

    python -m tools.quay_sets FOLDER BEST.csv --output quay.jsonl

BEST.csv has a row for each instance to take: its file's path within FOLDER, and the best known makespan. The sets of
Kim and Park (2004) and of Meisel and Bierwirth (2011) are at github.com/cdfsun/bidQCSP. The literature prints the
former's makespans times 3.
"""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import railgpu
from railgpu.formats.quay_text import instance_from_text
from railgpu.support.faults import naming
from railgpu.support.files import read_text, write_atomically


def suite_lines(folder: Path, best: Path) -> Iterator[str]:
    """A file that cannot be read is named and left out, as a few of the published ones are malformed."""
    for file, makespan in dict(_rows(best)).items():
        try:
            with naming(folder / file):
                # The whole path, since the sets number their files alike.
                instance = instance_from_text(read_text(folder / file), str(PurePosixPath(file).with_suffix("")), None)
            yield json.dumps({"best": makespan, "instance": instance.to_dict()}) + "\n"
        except railgpu.InputError as error:
            print(f"Left out: {error}", file=sys.stderr)


def _rows(best: Path) -> Iterator[tuple[str, int]]:
    with naming(best):
        for number, row in enumerate(csv.reader(read_text(best).splitlines()), 1):
            if len(row) == 2 and row[1].strip().isdecimal():
                yield row[0].strip(), int(row[1])
            elif any(row) and (number > 1 or len(row) != 2):  # the first may be a header
                raise railgpu.InputError(f"row {number}: {row} is not a file and a makespan; write as in A/1.txt,151")


def main() -> str | None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("best", type=Path)
    parser.add_argument("--output", "-o", type=Path, default=Path("quay.jsonl"))
    arguments = parser.parse_args()
    try:
        write_atomically(arguments.output, "".join(suite_lines(arguments.folder, arguments.best)))
    except railgpu.RailgpuError as error:
        return f"Error: {error}"
    return None


if __name__ == "__main__":
    sys.exit(main())
