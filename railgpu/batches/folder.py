"""The batch folder. Its schedule files are the record; results.csv and the report are rebuilt from them."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from railgpu.batches.results import Result
from railgpu.checking.rules import check
from railgpu.errors import InputError, OutputError
from railgpu.formats import json_files
from railgpu.formats.spreadsheets import csv_lines
from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.support.files import TEMPORARY_FILES, naming, read_text, unwritable, write_atomically
from railgpu.support.text import printable, shown

FORMAT = "railgpu-batch/1"
MARKER, RESULTS, REPORT, SCHEDULES = "batch.json", "results.csv", "report.html", "schedules"


def is_batch_folder(path: Path) -> bool:
    return (path / MARKER).is_file() and (path / SCHEDULES).is_dir()


def schedule_path(name: str, method: str, seed: int, key: str) -> str:
    """The key tells runs apart; the rest is for people, in letters that are safe in any file system."""
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:60] or "instance"
    return f"{SCHEDULES}/{stem}-{method}-{seed}-{key}.json"


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Make the folder if need be, and keep other batches out. The lock ends with the process, however that ends."""
        self._require_ours()
        lock = FileLock(self.path / ".lock", timeout=0)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock.acquire()
            (self.path / SCHEDULES).mkdir(exist_ok=True)
        except Timeout:
            message = "another batch is running in this folder; wait for it, or choose another folder"
            raise OutputError(f"{printable(str(self.path))}: {message}") from None
        except OSError as error:
            raise unwritable(self.path, error) from None
        try:
            if not (self.path / MARKER).exists():
                write_atomically(self.path / MARKER, json.dumps({"format": FORMAT}) + "\n")
            for leftover in (*self.path.glob(TEMPORARY_FILES), *(self.path / SCHEDULES).glob(TEMPORARY_FILES)):
                leftover.unlink()
            yield
        finally:
            lock.release()

    def _require_ours(self) -> None:
        with naming(self.path / MARKER):
            if (self.path / MARKER).exists():
                stated = json_files.parse_object(read_text(self.path / MARKER)).get("format")
                if stated != FORMAT:
                    cure = "upgrade railgpu, or choose another folder"
                    raise InputError(
                        f"format: {shown(stated)} is not known to this release, which has '{FORMAT}'; {cure}"
                    )
                return
        for name in (RESULTS, REPORT):
            if (self.path / name).exists():
                cure = "move it away, or choose another folder"
                raise OutputError(
                    f"{printable(str(self.path / name))}: this is not from a batch, and would be lost; {cure}"
                )

    def stored(self, path: str, instance: Instance) -> Schedule | None:
        """A finished run's schedule; None if it is missing, truncated or otherwise not valid."""
        with suppress(InputError):
            schedule = json_files.read_schedule(self.path / path)
            if schedule.run and not check(instance, schedule):
                return schedule
        return None

    def store(self, path: str, schedule: Schedule) -> None:
        write_atomically(self.path / path, json_files.to_json(schedule))

    def rewrite_results(self, results: Iterable[Result]) -> None:
        write_atomically(self.path / RESULTS, csv_lines([Result._fields, *results]))

    def add_result(self, result: Result) -> None:
        """One write, which no signal can split. If the disk takes only part of it, that part is taken back."""
        line, path = csv_lines([result]).encode(errors="backslashreplace"), self.path / RESULTS
        try:
            with path.open("ab", buffering=0) as file:
                size = file.seek(0, os.SEEK_END)
                if file.write(line) != len(line):
                    file.truncate(size)
                    raise OSError("no space left")
        except OSError as error:
            raise unwritable(path, error) from None

    def write_report(self, page: str) -> None:
        write_atomically(self.path / REPORT, page)

    def drop_report(self) -> None:
        """It would be stale while runs are added."""
        (self.path / REPORT).unlink(missing_ok=True)
