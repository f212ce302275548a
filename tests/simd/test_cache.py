import pytest

from neoalign.simd import cache


@pytest.fixture(autouse=True)
def _own_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("NEOALIGN_CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.setattr(cache, "cache_folder", cache.cache_folder.__wrapped__)


def test_a_damaged_kernel_is_a_miss(tmp_path):
    cache.keep("name", "key", b"code")
    assert (cache.fetch("name", "key"), cache.fetch("name", "other")) == (b"code", None)
    (path,) = (tmp_path / "kernels").iterdir()
    path.write_bytes(path.read_bytes()[:-1])
    assert cache.fetch("name", "key") is None


def test_a_change_in_any_kernel_source_is_a_miss(monkeypatch):
    cache.keep("name", "key", b"code")
    monkeypatch.setattr(cache, "_source_hash", lambda: "changed")
    assert cache.fetch("name", "key") is None


def test_with_no_usable_folder_nothing_is_kept(monkeypatch):
    monkeypatch.setattr(cache, "_usable", lambda folder: False)
    cache.keep("name", "key", b"code")
    assert cache.cache_folder() is None and cache.fetch("name", "key") is None
