"""Load lists and terminal files, as people save them."""

import pickle
from datetime import time

import openpyxl
import pytest

import railgpu
from tests.support.instances import MORNING, morning, random_instance

TERMINAL = """
name = "list"
start = 2026-03-02 23:50:00
trains = ["Köln", "B"]
wagons = 5
wagon_length = 20
gantry_speed = 150
track_time = 3
cranes = [{wagon = 1, ready = "23:51"}]
timetable = [{train = "B", departure = "00:30"}]
"""
CLEAN = "container,direction,train,wagon,handling,due,after\n007,load,Köln,3,45.5,00:10,\nx y,unload,B,2,,,007\n"


@pytest.fixture
def read(tmp_path):
    def read(content, suffix=".csv", terminal=TERMINAL):
        (tmp_path / "yard.toml").write_text(terminal, "utf-8")
        path = tmp_path / f"list{suffix}"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return railgpu.read(path, tmp_path / "yard.toml")

    return read


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return book


ROWS = [
    ["Container", "Direction", "Train", "Wagon", "Handling", "Due", "After"],
    ["007", "load", "Köln", 3.0, 45.5, time(0, 10)],
    ["x y", "unload", 2, 2, None, None, "007"],
]


def test_the_clean_list(read):
    instance = read(CLEAN)
    assert instance.containers == (
        railgpu.Container(id="007", direction="inbound", train=1, wagon=3, handling=45.5, due=1200),
        railgpu.Container(id="x y", direction="outbound", train=2, wagon=2, after=["007"]),
    )
    assert (instance.wagon_time, instance.cranes[0].ready, instance.timetable[0].departure) == (8, 60, 2400)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", ";").replace("45.5", "45,5"),
        "sep=|\r\n" + CLEAN.replace(",", "|").replace("\n", "\r\n"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", " , ").replace("load", "LOAD").replace("container", "ID").replace("Köln", "KÖLN"),
        CLEAN.replace("handling", "Handling time (s)").replace("unload", "outbound"),
        "Monday, early shift\n\n" + CLEAN.replace("\n", "\n,,,,,,\n\n"),
        CLEAN.replace(",3,", ",3.0,").replace(",,,", ",-,n/a,"),
        CLEAN.replace("007,", '="007",').replace("x y", '"x y" '),
        CLEAN + CLEAN.splitlines()[0],
        CLEAN + "Total,,,5,45.5,,",
        "\n".join(",".join(reversed(line.split(","))) for line in CLEAN.splitlines()),
    ],
    ids=range(14),
)
def test_as_saved_gives_the_clean_instance(read, content):
    assert read(content) == read(CLEAN)


def test_a_workbook_with_time_cells_a_title_notes_and_formatted_zeros(read):
    book = workbook([["notes"]], [["Monday"], [], *ROWS])
    cell = book.worksheets[1]["A4"]
    cell.value, cell.number_format = 7, "000"
    assert read(book, ".xlsx") == read(CLEAN)


@pytest.mark.parametrize("start", ['"02.03.2026 23:50"', '"2 Mar 2026 11:50 pm"', '\xa0"2026-03-02T23:50"'])
def test_a_terminal_files_start_as_typed(read, start):
    assert read(CLEAN, terminal=TERMINAL.replace("2026-03-02 23:50:00", start)) == read(CLEAN)


def test_extra_columns_are_listed_once(read, caplog):
    read(CLEAN.replace("after\n", "after,weight,relase\n"))
    assert [record.getMessage().partition(": ")[2] for record in caplog.records] == [
        "ignored columns: 'weight', 'relase' (did you mean 'release'?)."
    ]


def test_all_faulty_rows_are_reported_at_once(read):
    with pytest.raises(railgpu.InputError) as caught:
        read(CLEAN + "a,lift,C,9,,,\n\n007,load,B,1,-1,,\nb,unload,B,2,,,z\nc,load,1,3,,,\nd,load,1,1,-1,,\n")
    places = [line.strip().partition(":")[0] for line in str(caught.value).splitlines()[1:]]
    columns = [
        (4, "direction"),
        (4, "train"),
        (4, "wagon"),
        (6, "container"),
        (7, "after"),
        (8, "slot"),
        (9, "handling"),
    ]
    assert places == [f"row {row}, column {column}" for row, column in columns]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("wagon", "waggon"), "no column 'wagon'; rename 'waggon'"),
        (CLEAN.replace("after", "id"), "both mean container"),
        (CLEAN.replace("45.5", "45,5").replace("00:10,", "00:10,007"), "row 2: has more cells"),
        (CLEAN.replace("train,wagon", "a,b"), "(?s)no column 'train'.*no column 'wagon'"),
        (CLEAN.replace("after\n", "after\n,,,,min,furlongs,\n"), "row 2, column due: 'furlongs' is not a unit"),
        ("<html><table>", "a web page"),
        (CLEAN.replace("x y", '"x y'), "row 3: a quotation mark"),
        (CLEAN.replace("x y", "1.23E+11"), "made of an id"),
        (CLEAN.replace("00:10", "03/04/2026 00:10"), "day or the month first"),
        ("", "no row names the columns"),
        (workbook(ROWS, ROWS), "all look like load lists"),
        (workbook([*ROWS, ["z", "load", 1, "=1+1"]]), "formula with no result"),
        (b"PK\3\4 broken", "or it is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_wrong_or_doubtful_is_named(read, content, words):
    with pytest.raises(railgpu.InputError, match=words):
        read(content, ".csv" if isinstance(content, str) else ".xlsx")


@pytest.mark.parametrize(
    ("terminal", "words"),
    [
        (TERMINAL + "wagon_time = 7", "both given"),
        (TERMINAL.replace("gantry_speed = 150", ""), "go together"),
        (TERMINAL.replace("= 150", "= 0"), "gantry_speed: 0 is too small"),
        (TERMINAL.replace("gantry_speed", "gantry_sped"), "did you mean 'gantry_speed'"),
        (TERMINAL.replace("= 3", "= 3,5"), "broken TOML"),
        (TERMINAL.replace('train = "B"', 'train = "C"'), "not a train of this terminal"),
    ],
    ids=range(6),
)
def test_a_terminal_files_faults_name_that_file(read, terminal, words):
    with pytest.raises(railgpu.InputError, match=f"yard.toml: .*{words}"):
        read(CLEAN, terminal=terminal)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".toml", ".json"])
def test_converting_loses_nothing(suffix, tmp_path, caplog):
    names = [
        "=1+1",
        "'-x",
        "a;b",
        "a",
        "b",
        "007",
        "n/a",
        'ü"\n,',
        "_x0041_\x01",
        "[1]",
        "1.2E+10",
        "1.0",
        "ö",
        "o\u0308x",
    ]
    awkward = [
        {"id": name, "direction": "load", "train": 1, "wagon": 1, "slot": n + 1, "after": names[n % 3 : n]}
        | {"release": 100.001 * n**3, "handling": 0.001 * (n + 1)}
        for n, name in enumerate(names)
    ]
    zoned = morning(start="2026-10-25 02:59+02:00", time_zone="Europe/Berlin", containers=awkward)
    named = morning(start="2026-03-02 23:59", train_names=["2", "1"], containers=awkward)
    instances = [morning(containers=awkward), named, zoned, morning(containers=[]), *map(random_instance, range(12))]
    for number, instance in enumerate(instances):
        instance.write(tmp_path / "source.json")
        railgpu.convert(tmp_path / "source.json", tmp_path / f"{number}{suffix}")
        assert railgpu.read(tmp_path / f"{number}{suffix}") == instance, number
    assert "WARNING" not in caplog.text


@pytest.mark.parametrize(
    ("suffix", "name"), [(".xlsx", "x" * 199), (".csv", "a\rb"), (".tsv", "a\0"), (".xlsx", "a\u200b")]
)
def test_what_would_not_read_back_is_not_written(suffix, name, tmp_path):
    names = [f"{n}{name}"[:200] for n in range(200)]
    containers = [
        {"id": each, "direction": "load", "train": 1, "wagon": 1, "slot": n + 1} for n, each in enumerate(names)
    ]
    containers[-1]["after"] = names[:-1]
    with pytest.raises(railgpu.OutputError, match="would not be read back"):
        morning(containers=containers).write(tmp_path / f"list{suffix}")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("handling", "Handling (ms)").replace("45.5", "45500"),
        CLEAN.replace("after\n", "after\n,,,-,[ms],hh:mm,\n").replace("45.5", "45500").replace("00:10", "0010"),
        CLEAN.replace("handling,due,after\n", "Times,,after\n,,,,handling,due,\n"),
        CLEAN.replace("ö", "o\u0308"),
        CLEAN.replace(",007\n", ",['007']\n").replace(",\nx", ",[]\nx").replace(",,,", ",NaN,NaT,"),
    ],
    ids=range(5),
)
def test_units_a_second_header_row_and_other_spellings(read, content, caplog):
    assert (read(content), caplog.messages) == (read(CLEAN), [])


DIALECT = """
[columns]
container = "LE-Nr."
direction = ["Richtung", "Art"]
wagon = "train"
train = "Zug"
handling = "Dauer (ms)"
[words]
load = "Verladung"
unload = ["inbound"]
B = "Gleis 2"
truck = ["LKW", "Straße"]
"""
EXPORT = "LE-Nr.;Art;Zug;train;Dauer (ms);due;after\n007;VERLADUNG;Köln;3;45500;00:10;\nx y;Inbound;Gleis 2;2;;;007\n"


def test_a_terminals_own_export_is_read_as_it_is(read, caplog):
    assert (read(EXPORT, terminal=TERMINAL + DIALECT), caplog.messages) == (read(CLEAN), [])
    assert read(EXPORT.replace("after\n", "after;id\n"), terminal=TERMINAL + DIALECT) == read(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("container =", "contaner =", "did you mean 'container'"), ("load =", "lode =", "did you mean 'load'"),
     ('"Zug"', '"Art"', "both direction and train"), ('"Zug"', "true", "not a word")],
)  # fmt: skip
def test_a_faulty_mapping_is_named(read, old, new, words):
    with pytest.raises(railgpu.InputError, match=f"yard.toml: .*{words}"):
        read(EXPORT, terminal=TERMINAL + DIALECT.replace(old, new, 1))


def test_the_problems_are_data(read, tmp_path):
    with pytest.raises(railgpu.InputError) as caught:
        read(CLEAN.replace(",3,", ",9,").replace("00:10", "2026-04-30 00:10"))
    file = str(tmp_path / "list.csv")
    assert [(p.file, p.row, p.field, p.value) for p in caught.value.problems] == [(file, 2, "wagon", "9")]
    assert caught.value.problems[0].cure.startswith("use 1 to 5")
    assert pickle.loads(pickle.dumps(caught.value)).problems == caught.value.problems
    with pytest.raises(railgpu.InputError, match="due: '2026-04-30 00:10' is past the limit"):
        read(CLEAN.replace("00:10", "2026-04-30 00:10"))


def test_numbers_in_a_terminal_file_that_look_like_clock_times(read, caplog):
    typed = TERMINAL.replace('"00:30"', "0.30")
    with pytest.raises(railgpu.InputError, match=r"departure: 0\.3 could be seconds"):
        read(CLEAN, terminal=typed)
    assert read(CLEAN, terminal=f'format = "railgpu-instance/1"{typed}').timetable[0].departure == 0.3
    assert "is read as 0.3 s" in caplog.text


def test_writing_a_list_does_not_overwrite_another_terminal_file(tmp_path):
    morning().write(tmp_path / "list.csv")
    morning(containers=MORNING["containers"][:2]).write(tmp_path / "list.xlsx")
    with pytest.raises(railgpu.OutputError, match="holds others"):
        morning(safety=0).write(tmp_path / "list.csv")
    assert railgpu.read(tmp_path / "list.csv") == morning()


QUAY = "[4, 0, 2, 1, 1]\n[10, 20, 30, 40]\n[1, 3, 3, 5]\n[0, 7]\n[1, 4]\n"


@pytest.mark.parametrize("pairs", ["[1, 2]", "[2, 3]", "[[2,3]]"])
def test_a_quay_crane_file_may_count_from_0_or_1(pairs, tmp_path):
    (tmp_path / "k.txt").write_text(QUAY + pairs)
    instance = railgpu.read(tmp_path / "k.txt")
    tasks = [(c.wagon, c.slot, c.handling, c.after) for c in instance.containers]
    assert tasks == [(1, 1, 10, ()), (3, 1, 20, ()), (3, 2, 30, ("T2",)), (5, 1, 40, ())]
    assert (instance.safety, instance.wagon_time, instance.cranes[1]) == (1, 1, railgpu.Crane(wagon=4, ready=7))


def test_a_quay_crane_file_that_could_count_either_way(tmp_path):
    (tmp_path / "k.txt").write_text(QUAY + "[1, 3]")
    with pytest.raises(railgpu.InputError, match="from 0 or from 1"):
        railgpu.read(tmp_path / "k.txt")
    assert railgpu.read(tmp_path / "k.txt", counted_from=1).containers[2].after == ("T1",)
