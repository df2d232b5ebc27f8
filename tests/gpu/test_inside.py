"""Runs the tests of the folder `inside`, on a stand-in host. To run some of them alone:

python -m tests.gpu.stand_in -m pytest tests/gpu/inside -k WORD
"""

import re
import subprocess
import sys
from pathlib import Path

import pytest

FILES = sorted(Path(__file__).with_name("inside").glob("test_*.py"))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_on_the_stand_in_driver(host, file, tmp_path):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--basetemp", tmp_path, file]
    done = subprocess.run(command, env=host.environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.match(r"\d+ passed(, \d+ deselected)?(, \d+ warnings?)? in", done.stdout.splitlines()[-1]), (
        "nothing may be skipped"
    )
