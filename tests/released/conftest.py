import json
import shutil
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def recorded(release):
    return lambda name: json.loads((release / f"{name}.json").read_text("utf-8"))


@pytest.fixture
def files(release, tmp_path, monkeypatch):
    """The current folder is a copy of what the release wrote."""
    monkeypatch.chdir(shutil.copytree(release / "files", tmp_path, dirs_exist_ok=True))
    return tmp_path
