"""The manual's examples, run as they stand."""

import os
import re
import subprocess
import sys
from pathlib import Path

import railgpu

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


def run_commands_of(page, folder):
    script = "\n".join(re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def test_the_example_that_is_worked_by_hand(compiled, tmp_path):
    page = TUTORIAL.with_name("example.md")
    summary = run_commands_of(page, tmp_path).stdout
    text = page.read_text("utf-8")
    rows = re.findall(r"\| (\w) \| (\d) \| .* at (\d+) m \| .* at (\d+) m \| (\d+) \| (\d+) \|", text)
    plan = railgpu.read_schedule(tmp_path / "plan.csv", railgpu.read(tmp_path / "small.csv"))
    moves = {(move.container, move.crane, move.origin.x, move.target.x, move.start, move.end) for move in plan.moves}
    assert moves == {(name, *map(int, numbers)) for name, *numbers in rows}
    ours, rules = re.search(r"Cost +([\d,]+) +([\d,]+)", summary).groups()
    assert f"| In all | | | {ours} |" in text and f"That plan costs {rules}," in text


def test_the_day_from_a_spreadsheet_to_replan(compiled, tmp_path):
    done = run_commands_of(TUTORIAL, tmp_path)
    changed = railgpu.read(tmp_path / "now.csv", tmp_path / "broken.toml")
    new = railgpu.read_schedule(tmp_path / "plan4.xlsx", changed)
    starts = {move.container: move.start for move in sorted(new.moves, key=lambda move: -move.start)}
    assert (railgpu.check(changed, new), done.stderr.count("Warning")) == ([], 1)
    assert "did not happen: 'RGPU2000050' at" in done.stderr
    assert (starts["RGPU2000050"] >= 1200, starts["RGPU2000030"] >= 480, starts["RGPU2000070"] >= 1500) == (True,) * 3
    assert not any(900 <= move.start < 2100 for move in new.moves if move.crane == 2)
    assert re.search(r"hindsight +3", done.stdout) and (tmp_path / "chances.html").exists()


def test_the_loops_of_a_terminals_own_system(capsys):
    replans, orders = re.findall(r"```python\n(.*?)```", TUTORIAL.with_name("replanning.md").read_text(), re.DOTALL)
    exec(replans, names := {})
    assert (railgpu.check(names["day"], names["plan"]), names["plan"].state.at) == ([], 5400)
    assert capsys.readouterr().out.count("trains at risk") == 3
    exec(orders, names)
    assert capsys.readouterr().out.count("goes to") == 3 and len(names["dispatcher"].stands) == 1


def test_the_manuals_day(tmp_path):
    (example,) = re.findall(r"```json\n(.*?)```", TUTORIAL.with_name("days.md").read_text(), re.DOTALL)
    (tmp_path / "day.json").write_text(example)
    assert railgpu.solve(tmp_path / "day.json", iterations=100).lateness == 0


def test_the_manuals_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    first, second = re.findall(r"```python\n(.*?)```", TUTORIAL.with_name("commands.md").read_text(), re.DOTALL)
    exec(first, names := {})
    assert (tmp_path / "plan.csv").read_text().count("unload") == 3
    assert capsys.readouterr().out.endswith("[106. 113.]\n")
    exec(second, names)
    assert capsys.readouterr().out.split()[-1] == str(names["schedule"].makespan)
