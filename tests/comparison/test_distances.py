import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from neoalign.comparison.samples.distances import distances_of, packed


def naive_distance(text, pattern, is_open):
    rows = [list(range(len(pattern) + 1))]
    for i, letter in enumerate(text, 1):
        above, row = rows[-1], [i]
        for j, other in enumerate(pattern, 1):
            pair = above[j - 1] + (letter not in (other, "N"))
            row.append(min(pair, above[j] + 1, row[-1] + 1))
        rows.append(row)
    return min(*rows[-1], *(row[-1] for row in rows)) if is_open else rows[-1][-1]


@given(
    st.lists(st.tuples(st.text("ACN", max_size=20), st.integers(0, 1), st.integers(1, 25))),
    st.text("AC", max_size=20),
)
def test_distances_are_those_of_a_naive_table(cases, pattern):
    texts = [text for text, _, _ in cases]
    choices = np.array([is_open for _, is_open, _ in cases], np.int64)
    limits = np.array([limit for _, _, limit in cases], np.int64)
    found = distances_of(packed(texts), [pattern, pattern], choices, limits, "N")
    expected = [min(naive_distance(text, pattern, own), limit) for text, own, limit in cases]
    assert found.tolist() == expected
