"""Cutting a stream into batches."""

import itertools

import pytest

from neoalign.support.batching import in_batches


def test_a_batch_ends_with_the_item_that_fills_it():
    words = ["a", "bb", "cccc", "", "", "", "d"]
    assert list(in_batches(words, len, 3)) == [["a", "bb"], ["cccc"], ["", "", "", "d"]]
    assert list(in_batches(words, len, 3, most_items=3))[2:] == [["", "", ""], ["d"]]
    assert list(in_batches([], len, 3)) == []


def test_it_reads_no_further_than_the_batch():
    numbers = itertools.count()
    assert next(in_batches(numbers, lambda _: 1, 2)) == [0, 1]
    assert next(numbers) == 2


@pytest.mark.parametrize(("read", "size_of"), [(int, int), (str, int)], ids=["reading", "sizing"])
def test_the_items_before_a_failure_come_out_first(read, size_of):
    batches = in_batches(map(read, "12x3"), size_of, 100)
    assert next(batches) == [read("1"), read("2")]
    with pytest.raises(ValueError, match="'x'"):
        next(batches)
