"""Packed CIGAR runs, their text, and shifting their gaps in a kernel."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neoalign.compiler.kernels import compiled, interpreted
from neoalign.core.cigar import ShiftTables, cigar_of_runs, runs_of, shift_left
from neoalign.core.runs import (
    add_run,
    is_gap,
    pack_run,
    run_length,
    run_operation,
    write_runs_backwards,
)

LENGTHS = st.sampled_from([0, 1, 9, 10, 99, 100, 255, 256, 500_000_000])


@given(LENGTHS, st.sampled_from(b"=XID"))
def test_a_run_unpacks_to_what_was_packed(length, operation):
    run = pack_run(operation, length)
    assert (run_operation(run), run_length(run)) == (operation, length)
    assert is_gap(operation) == (operation in b"ID")


@pytest.mark.parametrize("run", [interpreted, compiled])
@given(steps=st.lists(st.tuples(LENGTHS, st.sampled_from("=XID")), max_size=8))
def test_the_runs_of_a_traceback_spell_its_cigar(run, steps):
    runs = np.zeros(len(steps), np.int64)
    count = 0
    for length, operation in reversed(steps):
        count = run(add_run)(runs, count, ord(operation), length)
    expected = cigar_of_runs(steps).encode()
    text = np.zeros(len(expected), np.uint8)
    assert run(write_runs_backwards)(runs, count, text) == len(expected)
    assert text.tobytes() == expected


@pytest.mark.parametrize("run", [interpreted, compiled])
@pytest.mark.parametrize(
    ("seq1", "seq2", "cigar", "affine", "expected"),
    [
        ("CAAAG", "CAAG", "3=1D1=", True, "1=1D3="),
        ("CAGT", "CAGAGT", "3=2I1=", True, "1=2I3="),
        ("CAAAG", "CAG", "1=1D1=1D1=", False, "1=2D2="),
        ("CAAAG", "CAG", "1=1D1=1D1=", True, "1=1D1=1D1="),
    ],
)
def test_gaps_shift_left_at_the_same_score(run, seq1, seq2, cigar, affine, expected):
    same = np.eye(4, dtype=bool)
    gaps = np.full(4, -1)
    tables = ShiftTables(np.where(same, 1, -1), same, gaps, gaps, affine)
    codes1, codes2 = (np.array(list(map("ACGT".index, seq)), np.uint8) for seq in (seq1, seq2))
    runs = np.array([pack_run(ord(operation), length) for length, operation in runs_of(cigar)])
    shifted = np.zeros(len(runs) + sum(map(run_length, runs)), np.int64)
    count = run(shift_left)(runs, codes1, codes2, tables, shifted)
    found = [(run_length(each), chr(run_operation(each))) for each in shifted[:count].tolist()]
    assert found == runs_of(expected)
