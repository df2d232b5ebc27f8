"""The manual's examples, run as they stand."""

import os
import re
import subprocess
import sys
from pathlib import Path

import railgpu

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


def test_the_day_from_load_list_to_replan(compiled, tmp_path):
    script = "\n".join(re.findall(r"```sh\n(.*?)```", TUTORIAL.read_text(), re.DOTALL))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    changed = railgpu.read(tmp_path / "late.csv", tmp_path / "day.toml")
    old, new = (railgpu.read_schedule(tmp_path / name, changed) for name in ("plan.xlsx", "plan2.xlsx"))
    assert railgpu.check(changed, new) == [] != railgpu.check(changed, old)
    assert [move for move in new.moves if move.start < 240] == [move for move in old.moves if move.start < 240] != []


def test_the_manuals_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    first, second = re.findall(r"```python\n(.*?)```", TUTORIAL.with_name("commands.md").read_text(), re.DOTALL)
    exec(first, names := {})
    assert (tmp_path / "plan.csv").read_text().count("unload") == 3
    assert capsys.readouterr().out.endswith("[106. 113.]\n")
    exec(second, names)
    assert capsys.readouterr().out.split()[-1] == str(names["schedule"].makespan)
