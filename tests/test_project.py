"""What the project keeps beside its code: the suites, the script that converts others, and the generated reference."""

import re
from collections import Counter
from pathlib import Path

import pytest

import railgpu
from bench.common import SUITES, read_suite
from tools import quay_sets
from tools.reference import reference


def test_one_name_means_one_instance():
    instances = [case.instance for path in SUITES.glob("*.jsonl") for case in read_suite(path)]
    assert len(instances) == 128
    instances += [*railgpu.table_set(), *railgpu.tuning_set(), railgpu.example()]
    instances += [railgpu.generate_terminal(), railgpu.generate_terminal(trucks=0.3), railgpu.generate_quay()]
    assert [name for name, count in Counter(each.name for each in instances).items() if count > 1] == []


def test_a_download_of_quay_benchmarks_becomes_a_suite(tmp_path, capsys):
    for name, text in {
        "A/1.txt": "[2,1,1] [5,7] [1,4] [0] [1]",
        "B/1.txt": "[1,1,1] [9] [2] [0] [1]",
        "B/2.txt": "[1",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    (best := tmp_path / "best.csv").write_text(
        "\ufefffile,best\r\nA/1.txt,15\r\nB/1.txt, 10\r\n\r\nB/2.txt,3\r\n", "utf-8"
    )
    (suite := tmp_path / "quay.jsonl").write_text("".join(quay_sets.suite_lines(tmp_path, best)))
    found = [
        (case.instance.name, case.best, railgpu.solve(case.instance, iterations=100).makespan)
        for case in read_suite(suite)
    ]
    assert found == [("A/1", 15, 15), ("B/1", 10, 10)]
    assert "2.txt: a bracket is not closed" in capsys.readouterr().err
    best.write_text("A/1.txt;15\n")
    with pytest.raises(railgpu.InputError, match=r"best\.csv: row 1"):
        list(quay_sets.suite_lines(tmp_path, best))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_in_the_manual_leads_somewhere():
    root = Path(__file__).parents[1]
    links = [
        (page, page.parent / (path or page.name), anchor)
        for page in (root / "README.md", *root.glob("docs/*.md"))
        for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8"))
    ]
    broken = [
        (page.name, target.name, anchor)
        for page, target, anchor in links
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert len(links) > 50 and broken == []


def test_the_reference_is_up_to_date():
    assert Path(__file__).parents[1].joinpath("docs", "python.md").read_text("utf-8") == reference(), "run make docs"
