"""The store and the loader, with a small kernel in a module of its own."""

import errno
import os
import sys
import time

import numpy as np
import pytest

from neoalign import NeoalignWarning
from neoalign.compiler import keys, loader, store, trust
from neoalign.compiler.bound import bound
from neoalign.compiler.kernels import compiled
from tests.oracle import ROOT
from tests.peers import needs_posix, run

CALL = "print(compiled(kernel.add)(1), 'numba' in sys.modules)"


@pytest.fixture
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("NEOALIGN_CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "next"))
    monkeypatch.setattr(store, "folders", store.folders.__wrapped__)
    (tmp_path / "kernel.py").write_text("STEP = 1\ndef add(x):\n    return x + STEP\n")
    return tmp_path / "kernels"


def python(folder, code=CALL, **variables):
    start = "import sys, kernel\nfrom neoalign.compiler.kernels import compiled\n"
    variables |= {"PYTHONPATH": os.pathsep.join([str(ROOT), str(folder.parent)])}
    return run(sys.executable, "-B", "-c", start + code, env=os.environ | variables).stdout


def test_a_warm_run_needs_no_compiler_and_damage_is_rebuilt(folder):
    assert python(folder, NUMBA_DISABLE_JIT="1") == "2 True\n"
    needs_llvm = python(folder, "print(compiled(kernel.add)(1), 'llvmlite' in sys.modules)")
    assert needs_llvm == f"2 {not loader.SELF_LINKED}\n"
    (path,) = folder.iterdir()
    path.write_bytes(path.read_bytes()[:-1])
    assert (python(folder), python(folder)) == ("2 True\n", "2 False\n")


def test_an_upgrade_under_a_running_process(folder):
    upgrade = "open(kernel.__file__, 'w').write('STEP = 2\\ndef add(x):\\n    return x + STEP')\n"
    assert (python(folder, upgrade + CALL), python(folder)) == ("2 True\n", "3 True\n")


def test_other_systems_have_llvm_link_the_code(folder):
    code = "import neoalign.compiler.loader as loader\nloader.SELF_LINKED = False\n" + CALL
    assert (python(folder, code), python(folder, code)) == ("2 True\n", "2 False\n")


@pytest.mark.parametrize("package", ["numba", "llvmlite"])
def test_the_key_has_the_versions(monkeypatch, package):
    before, version_of = keys.tools(), keys._version_of
    assert __import__(package).__version__.encode() in version_of(package)
    monkeypatch.setattr(
        keys, "_version_of", lambda name: version_of(name) + b"1" * (name == package)
    )
    assert keys.tools() != before


def file_of(folder, name):
    (path,) = folder.glob(f"*-{name}.kernel")
    return path


def test_an_entry_under_another_name_is_not_run(folder):
    store.keep("one", b"code")
    path = file_of(folder, "one")
    path.rename(path.with_name(path.name.replace("-one", "-other")))
    assert store.fetch("other") is None


@needs_posix
@pytest.mark.parametrize("is_the_folder", [True, False])
def test_what_others_can_write_is_not_loaded(folder, is_the_folder):
    store.keep("one", b"code")
    (folder if is_the_folder else file_of(folder, "one")).chmod(0o775)
    with pytest.warns(NeoalignWarning, match="others can write"):
        assert store.fetch("one") is None


@pytest.fixture
def give_away(monkeypatch):
    """Makes files seem to belong to a service account, which only root could really do."""
    given = set()
    owner = trust._owner
    monkeypatch.setattr(trust, "_folder_owners", set())
    monkeypatch.setattr(
        trust, "_owner", lambda place: 12345 if os.stat(place).st_ino in given else owner(place)
    )
    return lambda *paths: given.update(path.stat().st_ino for path in paths)


def test_a_chosen_folder_may_belong_to_a_service_account(folder, give_away):
    store.keep("one", b"code")
    give_away(folder, file_of(folder, "one"))
    assert store.fetch("one") == b"code"


def test_a_strangers_file_is_not_loaded(folder, give_away):
    store.keep("one", b"code")
    give_away(file_of(folder, "one"))
    with pytest.warns(NeoalignWarning, match="another user owns"):
        assert store.fetch("one") is None


def test_a_strangers_folder_is_used_only_if_it_is_chosen(folder, give_away, monkeypatch):
    monkeypatch.delenv("NEOALIGN_CACHE_DIR")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder))
    store.keep("one", b"code")
    give_away(folder / "neoalign")
    with pytest.warns(NeoalignWarning, match="name it in NEOALIGN_CACHE_DIR"):
        assert store.fetch("one") is None


@needs_posix
def test_a_folder_that_anyone_could_have_planted_is_not_used(folder, give_away):
    store.keep("one", b"code")
    give_away(folder, file_of(folder, "one"))
    folder.parent.chmod(0o1777)
    with pytest.warns(NeoalignWarning, match="anyone could have made it"):
        assert store.fetch("one") is None


def test_a_read_only_folder_is_used(folder, monkeypatch):
    store.keep("one", b"code")
    monkeypatch.setattr(os, "access", lambda path, _mode: path != str(folder))
    store.keep("two", b"more")
    assert (store.fetch("one"), store.fetch("two")) == (b"code", b"more")
    assert list(folder.iterdir()) == [file_of(folder, "one")]


def test_only_the_unused_kernels_of_other_releases_are_removed(folder, monkeypatch):
    store.keep("precompiled", b"code")
    with monkeypatch.context() as other_release:
        other_release.setattr(store, "_release", lambda: "other")
        store.keep("old", b"code")
        store.keep("used", b"code")
        (folder / "notes-txt").touch()
        for path in folder.iterdir():
            os.utime(path, (0, time.time() - 40 * 86_400))
        store.fetch("used")
    store.keep("new", b"code")
    names = sorted(path.stem.partition("-")[2] for path in folder.iterdir())
    assert names == ["new", "precompiled", "txt", "used"]


def test_a_full_disk_gets_one_warning(folder, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", fail)
    monkeypatch.setattr(store, "problems", [])
    with pytest.warns(NeoalignWarning, match="No space left") as warnings:
        store.keep("one", b"code")
        store.keep("two", b"code")
    assert len(warnings) == 1 and not list(folder.iterdir())


def _last(values, extra):
    return values[len(values) - 1] + extra[0], extra[1] is None


def test_each_kind_of_argument_gets_its_own_code():
    last = compiled(_last)
    for _ in range(2):
        assert (
            last("AC", (1, None)) == last(np.array([65, 67], np.uint8), (np.True_, None)) == (68, 1)
        )
        assert last(np.arange(9)[::4], bound((0.5, np.zeros(1)))) == (8.5, 0)
    with pytest.raises(OverflowError):
        last(b"A", (1 << 70, None))
    with pytest.raises(TypeError, match="cannot take"):
        last(np.zeros(1, ">i4"), (1, None))
