"""The batch folder. Its schedule files are the record; results.csv and the report are rebuilt from them."""

import errno
import json
import logging
import os
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from railgpu.batches.results import COLUMNS, Result
from railgpu.checking.judging import check
from railgpu.errors import InputError, OutputError
from railgpu.formats import json_files
from railgpu.formats.tables.writing import csv_lines
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.support.faults import naming
from railgpu.support.files import TEMPORARY_FILES, DiskFullError, read_text, unwritable, write_atomically
from railgpu.support.text import printable, shown

log = logging.getLogger("railgpu")

FORMAT = "railgpu-batch/1"
MARKER = "batch.json"
RESULTS = "results.csv"
REPORT = "report.html"
SCHEDULES = "schedules"
BUDGET = "batch_seconds_per_container"  # an extra field of a schedule file
RETRY_SECONDS = 10


class Stored(NamedTuple):
    schedule: Schedule
    budget: float | None  # of the batch that made it, if that shared its time out; see `budget.py`


def is_batch_folder(path: Path) -> bool:
    return (path / MARKER).is_file() and (path / SCHEDULES).is_dir()


def schedule_path(name: str, method: str, seed: int, key: str) -> str:
    """The key tells runs apart; the rest is for people, in letters that are safe in any file system."""
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:60] or "instance"
    return f"{SCHEDULES}/{stem}-{method}-{seed}-{key}.json"


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._results: list[Result] = []
        self._retry_at: float | None = None  # while results.csv is behind them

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

    def stored(self, path: str, instance: Scenario) -> Stored | None:
        """A finished run; None if its schedule is missing, truncated or otherwise not valid."""
        with suppress(InputError):
            fields = json_files.parse_object(read_text(self.path / path))
            schedule = json_files.schedule_from(fields)
            budget = fields.get(BUDGET)
            if schedule.run and not check(instance, schedule):
                return Stored(schedule, budget if isinstance(budget, int | float) else None)
        return None

    def store(self, path: str, run: Stored) -> None:
        more = {} if run.budget is None else {BUDGET: run.budget}
        write_atomically(self.path / path, json_files.to_json(run.schedule, more))

    def own_files(self) -> list[Path]:
        return [self.path / name for name in (MARKER, RESULTS, REPORT)]

    def begin(self, results: Iterable[Result]) -> None:
        """The report would be stale while runs are added."""
        with suppress(OSError):
            (self.path / REPORT).unlink()
        self._results = list(results)
        self._catch_up()

    def add_result(self, result: Result) -> None:
        self._results.append(result)
        if self._retry_at is None:
            with self._going_on():
                self._append(result)
        elif time.monotonic() > self._retry_at:
            self._catch_up()

    def write_results(self, results: Iterable[Result]) -> None:
        self.write(RESULTS, csv_lines([COLUMNS, *(result.row for result in results)]))

    def write(self, name: str, content: str | bytes) -> None:
        """One of the files that are made at the end. If it is locked, the new one goes beside it."""
        spare = (path := self.path / name).with_stem(f"{path.stem}-new")
        try:
            write_atomically(path, content)
        except DiskFullError:
            raise
        except OutputError as error:
            log.warning("%s. It is out of date, and the same command renews it; until then see %s.", error, spare.name)
            write_atomically(spare, content)
        else:
            with suppress(OSError):
                spare.unlink()

    def _catch_up(self) -> None:
        with self._going_on():
            write_atomically(self.path / RESULTS, csv_lines([COLUMNS, *(result.row for result in self._results)]))
            self._retry_at = None

    @contextmanager
    def _going_on(self) -> Iterator[None]:
        """Excel on Windows locks the file that it shows. The schedules are the record, so that costs nothing."""
        try:
            yield
        except DiskFullError:
            raise
        except OutputError as error:
            if self._retry_at is None:
                log.warning("%s. The batch goes on, and adds the rows when it can.", error)
            self._retry_at = time.monotonic() + RETRY_SECONDS

    def _append(self, result: Result) -> None:
        """One write, which no signal can split. If the disk takes only part of it, that part is taken back."""
        line = csv_lines([result.row]).encode(errors="backslashreplace")
        path = self.path / RESULTS
        try:
            with path.open("ab", buffering=0) as file:
                size = file.seek(0, os.SEEK_END)
                if file.write(line) != len(line):
                    file.truncate(size)
                    raise OSError(errno.ENOSPC, "no space left")
        except OSError as error:
            raise unwritable(path, error) from None
