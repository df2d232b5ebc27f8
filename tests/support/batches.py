"""Reading a batch folder."""

import csv

import railgpu


def rows_in(folder):
    """Every row must be whole."""
    if not (folder / "results.csv").exists():
        return []
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert all(None not in (*row, *row.values()) for row in rows)
    return rows


def moves_in(folder):
    return {
        (row["instance"], row["seed"]): railgpu.read_schedule(folder / row["schedule"]).moves for row in rows_in(folder)
    }


def stamps_in(folder):
    """These change if a schedule is written again."""
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.glob("schedules/*.json")}
