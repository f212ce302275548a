import bisect

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from neoalign.simd.sorting import first_not_below, owner


@given(st.lists(st.integers(0, 9)), st.integers(-1, 10), st.integers(0, 3))
def test_bisection_is_pythons(values, wanted, low):
    values.sort()
    low = min(low, len(values))
    assert first_not_below(values, low, len(values), wanted) == bisect.bisect_left(
        values, wanted, low
    )


@given(st.lists(st.integers(0, 3)))
def test_an_empty_sequence_owns_no_position(lengths):
    starts = np.cumsum([0, *lengths])
    owners = [owner(starts, position) for position in range(starts[-1])]
    assert owners == np.arange(len(lengths)).repeat(lengths).tolist()
