import sys

import pytest

from neoalign.compiler import target

EVERYTHING = {name for level in target.LEVELS.values() for name in level.needs.split()}


@pytest.fixture
def levels_without(monkeypatch):
    def levels(*absent):
        reported = {name.upper(): name not in absent for name in EVERYTHING}
        monkeypatch.setattr(
            sys.modules["numpy._core._multiarray_umath"], "__cpu_features__", reported
        )
        return target.runnable_levels()

    monkeypatch.setattr(target, "IS_X86", True)
    monkeypatch.delenv("NUMBA_CPU_NAME", raising=False)
    monkeypatch.delenv("NUMBA_CPU_FEATURES", raising=False)
    return levels


@pytest.mark.parametrize("absent", ["bmi", "bmi2", "fma3", "f16c", "lzcnt", "movbe"])
def test_avx2_is_not_used_without_each_of_its_companions(levels_without, absent):
    assert levels_without(absent) == ["generic", "sse4"]


def test_each_level_needs_those_below_it(levels_without):
    assert levels_without() == list(target.LEVELS)
    assert levels_without("avx512vl")[-1] == "avx2"
    assert levels_without("popcnt") == ["generic"]


def test_a_chosen_level_is_the_highest_that_is_used(levels_without, monkeypatch):
    levels_without("avx512f")
    for chosen, used in [("sse4", "sse4"), ("avx512", "avx2"), ("", "avx2")]:
        monkeypatch.setenv("NEOALIGN_LEVEL", chosen)
        assert target._level_in_use() == used
    monkeypatch.setenv("NEOALIGN_LEVEL", "fast")
    with pytest.raises(ValueError, match="choose from generic, sse4"):
        target._level_in_use()
