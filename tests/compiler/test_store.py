"""The store and the loader, with a small kernel in a module of its own."""

import os
import sys
import time

import numpy as np
import pytest

from neoalign import NeoalignWarning
from neoalign.compiler import keys, store
from neoalign.compiler.bound import bound
from neoalign.compiler.kernels import compiled
from tests.oracle import ROOT
from tests.peers import run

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
    assert (
        python(folder, "print(compiled(kernel.add)(1), 'llvmlite' in sys.modules)") == "2 False\n"
    )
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


def test_an_entry_under_another_name_is_not_run(folder):
    store.keep("one", b"code")
    (folder / "one.kernel").rename(folder / "other.kernel")
    assert store.fetch("other") is None


@pytest.mark.skipif(os.name != "posix", reason="needs owners")
@pytest.mark.parametrize("spoilt", ["", "one.kernel"])
@pytest.mark.parametrize("how", ["others can write", "another user owns"])
def test_only_trusted_code_is_loaded(folder, monkeypatch, spoilt, how):
    store.keep("one", b"code")
    if how == "others can write":
        (folder / spoilt).chmod(0o775)
    elif os.getuid() == 0:
        os.chown(folder / spoilt, 12345, -1)
    else:
        monkeypatch.setattr(os, "getuid", lambda: 12345)
    with pytest.warns(NeoalignWarning, match=how):
        assert store.fetch("one") is None


def test_a_read_only_folder_is_used(folder, monkeypatch):
    store.keep("one", b"code")
    monkeypatch.setattr(os, "access", lambda path, _mode: path != str(folder))
    store.keep("two", b"more")
    assert (store.fetch("one"), store.fetch("two")) == (b"code", b"more")
    assert [path.name for path in folder.iterdir()] == ["one.kernel"]


def test_kernels_long_out_of_use_are_removed(folder):
    for name in ("old", "used"):
        store.keep(name, b"code")
    (folder / "notes.txt").touch()
    for path in folder.iterdir():
        os.utime(path, (0, time.time() - 40 * 86_400))
    store.fetch("used")
    store.keep("new", b"code")
    assert sorted(path.name for path in folder.iterdir()) == [
        "new.kernel",
        "notes.txt",
        "used.kernel",
    ]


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
