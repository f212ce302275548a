"""Checked mode, tables of structs, and the way round an unknown layout of objects."""

import os
import sys

import numpy as np
import pytest

from neoalign.compiler import layouts
from neoalign.compiler.kernels import compiled, interpreted
from neoalign.support.structs import Struct
from tests.oracle import ROOT
from tests.peers import run

KERNELS = """
import numpy as np
from neoalign.compiler.kernels import compiled
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import capacity, scratch_of, take
from neoalign.simd.vector import lane_count, largest, load, splat, store, word_at

def access(kind, array, at, scratch):
    if kind == 0:
        store(array, at, splat(array, 1))
    if kind == 1:
        return largest(load(array, at))
    if kind == 2:
        return array[unsigned(at)]
    if kind == 3:
        return word_at(array, at)
    if kind == 4:
        return len(take(scratch, np.int32, at)[0]) - capacity(scratch, np.int32)
    return lane_count(array)

array = np.zeros(100, np.int8)
lanes = compiled(access)(5, array, 0, scratch_of(40))
for kind, last in enumerate([100 - lanes, 100 - lanes, 99, 92, 10]):
    compiled(access)(kind, array, last, scratch_of(40))
    for at in (last + 1, -1):
        try:
            compiled(access)(kind, array, at, scratch_of(40))
        except IndexError as error:
            print(error)
"""


def test_each_kind_of_stray_access_raises_with_its_line(tmp_path):
    (script := tmp_path / "stray.py").write_text(KERNELS)
    environment = os.environ | {"NEOALIGN_CHECKED": "1", "PYTHONPATH": str(ROOT)}
    faults = run(sys.executable, script, env=environment).stdout.splitlines()
    places = [fault.split(":")[0] for fault in faults]
    assert places == [f"stray.py, line {line}" for line in (10, 12, 14, 16, 18) for _ in range(2)]
    assert faults[4].endswith("of 1 at 100 lies outside the 100 that there are")


class Span(Struct):
    start: int
    length: np.int32
    is_long: bool


def mark_long_spans(spans, least):
    total = 0
    for span in spans:
        span.is_long = span.length >= least
        total += span.start
    return total


@pytest.mark.parametrize("runner", [compiled, interpreted])
def test_a_kernel_reads_and_writes_fields_by_name(runner):
    spans = Span.zeros(3)
    spans["start"] = 1, 20, 300
    spans["length"] = 5, 50, 10
    assert runner(mark_long_spans)(spans, 10) == 321
    assert spans["is_long"].tolist() == [False, True, True]


def test_a_field_that_has_moved_is_noticed(monkeypatch):
    assert layouts.verified()
    monkeypatch.setattr(layouts, "DTYPE_ITEM_SIZE", layouts.DTYPE_ITEM_SIZE + 8)
    assert not layouts.verified()


def test_an_unknown_layout_is_never_read():
    code = """
import neoalign.compiler.layouts as layouts
layouts.VERIFIED = False
layouts.OBJECT_TYPE = layouts.ARRAY_DATA = layouts.ARRAY_DTYPE = 1 << 40
from neoalign import align
for text in ("GATTTACA", "GATTACA"):
    print(align("GATTACA", text, engine="simd").cigar)
"""
    assert run(sys.executable, "-c", code, cwd=ROOT).stdout.split() == ["4=1I3=", "7="]
