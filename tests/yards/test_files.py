"""A yard in lists, work lists and stock files."""

import csv
from pathlib import Path

import pandas as pd
import pytest

import railgpu
from tests.support.days import example
from tests.support.yards import YARD, plan_of, yard, yard_with
from tools.random_yards import random_yard

START = "2026-03-02 06:00"


def read_list(folder, text, day=None, settings=""):
    (day or yard(start=START)).replace(containers=[]).write(folder / "day.csv")
    (folder / "day.csv").write_text(text, "utf-8")
    with (folder / "day.toml").open("a") as file:
        file.write(settings)
    return railgpu.read(folder / "day.csv")


@pytest.mark.parametrize("suffix", [".json", ".toml", ".csv", ".xlsx"])
def test_random_yards_are_read_as_they_were_written(suffix, tmp_path):
    for seed in range(20):
        day = random_yard(seed).replace(start=START if seed % 2 else None)
        day.write(tmp_path / f"{seed}{suffix}")
        assert railgpu.read(tmp_path / f"{seed}{suffix}") == day, seed


def test_a_data_frame_is_read_like_its_file(tmp_path):
    yard().write(tmp_path / "day.csv")
    assert railgpu.Day(**YARD | {"containers": pd.read_csv(tmp_path / "day.csv")}) == yard()


def test_the_yards_columns_stay_notes_unless_the_terminal_has_a_yard_or_names_its_format(tmp_path):
    text = "container,from,to,to_wagon,truck_id\nX,truck,41850,1,L7\n"
    (unit,) = read_list(tmp_path, text, example()).containers
    assert (unit.notes, unit.origin.truck) == ({"truck_id": "L7"}, None)
    settings = tmp_path / "day.toml"
    settings.write_text(settings.read_text().replace("railgpu-day/1", "railgpu-day/2"))
    (unit,) = railgpu.read(tmp_path / "day.csv").containers
    assert (unit.notes, unit.origin.truck) == ({}, "L7")


def test_a_row_that_is_named_stay_keeps_that_meaning(tmp_path):
    day = example(storage={"Stay": 18}, reserve=60, containers=[])
    (unit,) = read_list(tmp_path, "container,from,to\nX,truck,stay\n", day).containers
    assert (unit.target.at, unit.target.row) == ("storage", "Stay")


def test_a_terminals_own_codes_for_kinds_and_a_mere_date_for_leaves(tmp_path):
    text = "container,Typ,from,from_bay,to,leaves\nX,42g1,A,1,Bestand,2026-03-04\nY,20FT,a,3,STAY,2025-01-01 06:00\n"
    words = '[columns]\nkind = "Typ"\n[words]\n40ft = ["42G1"]\nstay = "Bestand"\n'
    units = read_list(tmp_path, text, settings=words).containers
    assert [(unit.kind, unit.target.leaves / 3600) for unit in units] == [("40ft", 42), ("20ft", -425 * 24)]


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("06:00-07:00", (0, 1)),
        ("7:00 – 7:30", (1, 1.5)),
        ("23:30-00:30", (17.5, 18.5)),
        ("2026-03-03 06:00-07:00", (24, 25)),
        ("2026-03-02 06:00 - 2026-03-02 08:00", (0, 2)),
        ("2026-03-02 07:00-05:00", (6, None)),
    ],
)
def test_a_trucks_arrival_may_be_a_slot(cell, hours, tmp_path):
    day = yard(start=START, time_zone="UTC")
    (unit,) = read_list(tmp_path, f"container,kind,from,to,truck_arrival\nX,20ft,truck,A,{cell}\n", day).containers
    assert (unit.origin.arrival / 3600, unit.origin.until and unit.origin.until / 3600) == hours


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("X,45ft,A,1,,stay,", "row 2, column kind: '45ft' is not a kind; did you mean '40ft'?"),
        ("X,,A,1,,stay,", "row 2, column kind: is missing"),
        ("X,40ft,A,,,stay,", "row 2, column from_bay: is missing"),
        ("X,40ft,A,1,2,stay,", "row 2, column from_tier: 2 has nothing under it"),
        ("X,40ft,A,1,,stay,L1", "row 2, column truck_id: 'L1' is a truck's name, but neither end is a truck"),
    ],
)
def test_a_fault_is_placed_in_its_cell(row, words, tmp_path):
    with pytest.raises(railgpu.InputError) as error:
        read_list(tmp_path, f"container,kind,from,from_bay,from_tier,to,truck_id\n{row}\n")
    assert words in str(error.value)


def test_a_no_break_space_in_a_trucks_name_is_a_space(tmp_path):
    text = "container,kind,from,to,truck_id\nX,20ft,truck,A,HH 1\nY,20ft,truck,A,HH\xa01\n"
    assert len(read_list(tmp_path, text).visits) == 1


def test_work_lists_give_bay_and_tier_mark_the_digs_and_name_the_truck(tmp_path):
    plan_of().write(tmp_path / "plan.csv")
    rows = {row["container"]: row for row in csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())}
    assert [rows["Q"][column] for column in ("from", "from_bay", "from_tier", "to_bay", "to_tier")] == [*"A1231"]
    assert rows["Q"]["notes"] == "dig for P; 40ft"
    assert rows["P"]["notes"].startswith("truck L1") and "missed the cut-off" in rows["S"]["notes"]
    plan_of().write(tmp_path / "plan.html")
    assert "row A, bay 1, tier 2" in (page := (tmp_path / "plan.html").read_text()) and "truck L1 at 7 m" in page


def test_a_typed_work_list_needs_only_the_bays_that_the_plan_chooses(tmp_path):
    (tmp_path / "plan.csv").write_text(
        "container,crane,start,from_x,to,to_bay,to_x\nQ,1,6.5,,A,3,\nR,1,300,10,,,\nP,1,492,,,,7\nS,1,3000,36,A,5,\n"
    )
    assert railgpu.read_schedule(tmp_path / "plan.csv", yard()).moves == plan_of().moves


def test_without_a_start_the_closing_stock_counts_from_24_hours_later(tmp_path):
    stock = railgpu.closing_stock(yard(), plan_of(), tmp_path / "stock.csv")
    assert [(unit.id, unit.origin.bay, unit.target.leaves) for unit in stock] == [("Q", 3, 90000), ("S", 5, None)]
    yard(containers=[]).write(tmp_path / "next.json")
    assert railgpu.read(tmp_path / "next.json", stock=tmp_path / "stock.csv").containers[0].target.leaves == 3600


@pytest.mark.parametrize("stock", ["stock.csv", "stock.xlsx"])
def test_the_next_day_takes_places_and_kinds_from_the_closing_stock(stock, cli):
    yard(start=START).write("one.json")
    assert cli("solve", "one.json", "--iterations", 500, "--closing-stock", stock, "-o", "plan.json").status == 0
    left = railgpu.closing_stock("one.json", "plan.json")
    yard(start="2026-03-03 06:00", containers=[]).write("two.csv")
    Path("two.csv").write_text("container,from,to,truck_arrival\nS,storage,truck,06:30\n")
    assert cli("convert", "two.csv", "two.json", "--stock", stock).status == 0
    fetched, staying = railgpu.read("two.json").containers
    assert {(unit.id, unit.kind, unit.origin) for unit in left} == {
        (u.id, u.kind, u.origin) for u in (fetched, staying)
    }
    assert (fetched.target.arrival, staying.target.leaves) == (1800, 3600)
    assert f"--stock {stock}" in cli("solve", "two.csv", "--stock", stock, "--iterations", 9, "-o", "plan2.csv").out
    assert cli("check", "two.csv", "plan2.csv", "--stock", stock).status == 0


def test_what_is_wrong_with_a_stock_names_its_file(cli):
    yard_with(Q=None, S=None).write("day.json")
    header = "container,kind,from,from_bay,to\n"
    for rows, words in {
        "X,40ft,A,5,truck": "stock.csv: row 2, column to: 'truck' is not 'stay'",
        "X,40ft,A,5,stay\nY,40ft,A,6,stay": "stock.csv: row 3, column from_bay: it cannot stand in bay 6",
        "R,20ft,A,5,stay": "day.json: container 'R', from: it is in the stock",
        "X,40ft,A,2,stay": "day.json: container 'X', from, bay: it cannot stand in bay 2",
    }.items():
        Path("stock.csv").write_text(header + rows)
        printed = cli("check", "day.json", "--stock", "stock.csv")
        assert printed.status == 2 and words in printed.err
    Path("stock.csv").write_text(header)
    assert cli("solve", "day.json", "--stock", "stock.csv", "--closing-stock", "stock.csv").status == 2
    assert "only a day has one" in cli("solve", "--closing-stock", "new.csv").err
