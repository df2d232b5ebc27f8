"""The cache of compiled kernels is never stale, and does not need a writable home."""

import shutil
from pathlib import Path

import railgpu_kernels
from railgpu_kernels.targets.cache import cache_folder, source_hash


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
