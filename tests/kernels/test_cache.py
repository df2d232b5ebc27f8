"""The cache of compiled kernels is never stale, and does not need a writable home."""

import shutil
from pathlib import Path

import pytest

import railgpu_kernels
from railgpu_kernels.targets import cpu
from railgpu_kernels.targets.cache import cache_folder, source_hash
from railgpu_kernels.targets.storage import warn_once


def test_a_change_to_any_kernel_file_changes_the_folder(tmp_path):
    copy = shutil.copytree(Path(railgpu_kernels.__file__).parent, tmp_path / "kernels")
    hashes = {source_hash(copy)}
    assert hashes == {source_hash()}
    for path in (sources := list(copy.rglob("*.py"))):
        path.write_text(path.read_text() + "\n")
        hashes.add(source_hash(copy))
    assert len(hashes) == len(sources) + 1


def test_an_unusable_cache_falls_back_to_a_temporary_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("RAILGPU_CACHE", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert cache_folder.__wrapped__().parent.parent == tmp_path


def test_a_user_with_no_home_gets_a_temporary_folder_and_no_folder_named_tilde(tmp_path, monkeypatch):
    for variable in ("HOME", "XDG_CACHE_HOME", "RAILGPU_CACHE"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert [cache_folder.__wrapped__().parent] == list(tmp_path.iterdir())


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Makes a small kernel anew, as another process would, with a cache of its own."""
    monkeypatch.setattr("railgpu_kernels.targets.cache.cache_folder", lambda: tmp_path)
    warn_once.cache_clear()
    return lambda: cpu.compiled(doubled)


def doubled(number):
    return 2 * number


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[:200] + bytes(64) + data[264:]]
)
def test_a_damaged_file_is_noticed_and_rebuilt(pattern, damage, fresh, tmp_path, caplog):
    fresh()(1)
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    again, later = fresh(), fresh()
    assert (again(21), later(21)) == (42, 42)
    assert (len(again.stats.cache_hits), len(later.stats.cache_hits), "damaged" in caplog.text) == (0, 1, True)


def test_a_full_disk_costs_a_notice(fresh, tmp_path, monkeypatch, caplog):
    def full(path, content):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert (fresh()(21), "No space left" in caplog.text) == (42, True)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []
