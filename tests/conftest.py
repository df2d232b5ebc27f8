import json
import logging
import signal
import sys
from typing import NamedTuple

import hypothesis
import pytest

from railgpu.methods.anneal import ANNEAL
from railgpu_cli.main import main
from tests.support.instances import MORNING
from tests.support.marks import EVERY_TEST

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, and the tests of it and their subprocesses would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(config, items):
    if not EVERY_TEST:
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


class Printed(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def quiet_log():
    """A command that ran in an earlier test has left the log's level at INFO."""
    logging.getLogger("railgpu").setLevel(logging.NOTSET)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("railgpu_cli.application._exit", sys.exit)
    log = logging.getLogger("railgpu")
    for attribute in ("handlers", "propagate"):
        monkeypatch.setattr(log, attribute, getattr(log, attribute))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["railgpu", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit:
            main()
        return Printed(exit.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def morning_file(tmp_path):
    path = tmp_path / "morning.json"
    path.write_text(json.dumps(MORNING))
    return path


@pytest.fixture(scope="session")
def compiled():
    """For tests whose subprocesses should find the kernels in the cache."""
    ANNEAL.compile()
