"""The kit for a host with no network. Its wheels here are made up, so that the tests need no network either."""

import json
import platform
import subprocess
import sys
import zipfile

import pytest

from tools import gpu_kit

PYTHON = "{}.{}".format(*sys.version_info)


@pytest.fixture
def kit(tmp_path, monkeypatch):
    """Gathered for this Python, by the real pip, from a folder that stands in for the package index."""
    (index := tmp_path / "index").mkdir()
    for name, needs in (
        ("lacking", "Requires-Dist: its_need\n"),
        ("its_need", "Requires-Dist: numpy\n"),
        ("numpy", ""),
    ):
        with zipfile.ZipFile(index / f"{name}-1.0-py3-none-any.whl", "w") as wheel:
            wheel.writestr(f"{name}.py", "")
            wheel.writestr(
                f"{name}-1.0.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n{needs}"
            )
            wheel.writestr(
                f"{name}-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
            )
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(index))
    monkeypatch.setattr(gpu_kit, "small_requirements", lambda: ["lacking>=1"])
    gpu_kit.gather(PYTHON, platform.machine(), tmp_path / "kit")
    return tmp_path / "kit"


def test_the_kit_leaves_the_large_packages_to_the_host():
    names = [line.partition(">")[0] for line in gpu_kit.small_requirements()]
    assert {"pydantic", "platformdirs", "tomli-w", "openpyxl"} <= set(names)
    assert not {"numpy", "numba", "scipy"} & set(names)


def test_it_does_so_even_where_a_small_one_needs_them(kit):
    assert sorted(wheel.name.partition("-")[0] for wheel in kit.glob("*.whl")) == ["its_need", "lacking"]


def test_a_python_that_lacks_a_package_gets_the_kit_and_this_checkout(kit, tmp_path):
    script = "import importlib.util, lacking, its_need; print(importlib.util.find_spec('railgpu_cli').origin)"
    with gpu_kit.environment(kit) as variables:
        found = subprocess.check_output([sys.executable, "-S", "-c", script], cwd=tmp_path, env=variables, text=True)
    assert found.startswith(str(gpu_kit.ROOT))


def test_a_python_that_lacks_nothing_needs_no_kit(tmp_path):
    with gpu_kit.environment(tmp_path / "none") as variables:
        assert str(gpu_kit.ROOT) in variables["PYTHONPATH"]


@pytest.mark.parametrize(
    ("file", "content", "words"),
    [
        (gpu_kit.LABEL, json.dumps(["3.9", "riscv64"]), f"for Python 3.9 on riscv64.*HOST_PYTHON={PYTHON}"),
        (gpu_kit.LABEL, "", "lacks lacking>=1, and there is no kit"),
        ("lacking-1.0-py3-none-any.whl", "cut short", "cannot be unpacked"),
    ],
)
def test_an_unsuitable_kit_is_refused_with_the_cure(kit, file, content, words):
    (kit / file).write_text(content)
    with pytest.raises(gpu_kit.KitError, match=words), gpu_kit.environment(kit):
        pass


def test_a_gathering_that_fails_leaves_the_old_kit(kit, monkeypatch):
    before = sorted(kit.iterdir())
    with pytest.raises(gpu_kit.KitError, match="name the host's Python"):
        gpu_kit.gather("", "x86_64", kit)
    monkeypatch.setattr(gpu_kit, "MOST_BYTES", 10)
    with pytest.raises(gpu_kit.KitError, match="the limit is"):
        gpu_kit.gather(PYTHON, "x86_64", kit)
    monkeypatch.setattr(gpu_kit, "small_requirements", lambda: ["lacking>=2"])
    with pytest.raises(gpu_kit.KitError, match="pip got no wheels"):
        gpu_kit.gather(PYTHON, "x86_64", kit)
    assert sorted(kit.iterdir()) == before
