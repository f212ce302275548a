"""K-mers as numbers, beside the plain definition."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from neoalign.core.kmers import HASH_RADIX, kmers_of


@given(
    st.lists(st.integers(0, 4), max_size=40),
    st.integers(1, 35),
    st.sampled_from([5, HASH_RADIX]),
    st.sampled_from([None, 4]),
    st.integers(1, 4),
)
def test_a_kmer_is_its_codes_read_as_digits(codes, k, radix, unknown, step):
    starts = [at for at in range(0, len(codes) - k + 1, step) if unknown not in codes[at : at + k]]
    numbers = [
        sum(code * radix**power for power, code in enumerate(codes[at : at + k][::-1])) % 2**64
        for at in starts
    ]
    found = kmers_of(np.array(codes, np.uint8), k, radix, unknown, step)
    assert (found.starts.tolist(), found.numbers.tolist()) == (starts, numbers)
