"""The laws of `compare`, over plasmids with planted changes that are cut and turned at random.

Every base is accounted for, the differences rebuild the query, the answer does not depend on
presentation, and so a wrong clone never passes and a right one never fails.
"""

import os
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Record, compare
from tests.comparison.clones import (
    FAR,
    KINDS,
    NEAR,
    changes,
    clone_of,
    cut,
    is_same_circle,
    read,
    rebuilt,
    rotated,
    shapes,
    tiling_reads,
)
from tests.comparison.planted import applied, rc
from tests.comparison.runs import judged, run_of, sure

IN_LINE = tuple(kind for kind in KINDS if kind != "inversion")
GAPS_AND_SUBSTITUTIONS = tuple(kind for kind in IN_LINE if kind != "replacement")

# `.ci/run` asks for many more, which are too slow for the README's test command.
EXAMPLES = int(os.environ.get("NEOALIGN_LAW_EXAMPLES", 10))
few = settings(max_examples=EXAMPLES)
generators = st.integers(0, 10**6).map(random.Random)


def plans(kinds=KINDS, most=3):
    return st.lists(st.sampled_from(kinds), min_size=1, max_size=most)


def as_whole(reference, query):
    (sample,) = compare(reference, query, circular=True, whole=True).samples
    return sample


def as_line(reference, query, circular=True):
    (sample,) = compare(reference, query, circular=circular).samples
    return sample


def both_cut(rng, clone):
    return cut(rng, clone.reference, clone.on_reference), cut(rng, clone.query, clone.on_query)


@few
@given(generators, plans(), st.sampled_from([FAR, NEAR]), st.booleans())
def test_a_wrong_whole_clone_differs(rng, kinds, spacings, has_repeats):
    clone = clone_of(rng, kinds, spacings, has_repeats)
    assert as_whole(*both_cut(rng, clone)).verdict == "differs"


@few
@given(generators, plans(), st.booleans(), st.booleans())
def test_a_linear_query_that_has_read_a_change_differs(rng, kinds, has_repeats, has_qualities):
    reference, query = both_cut(rng, clone_of(rng, kinds, FAR, has_repeats))
    sample = as_line(reference, read("clone", query) if has_qualities else query)
    if query not in reference * 2 and rc(query) not in reference * 2:
        assert sample.verdict == "differs"
    else:  # it was cut just at its only change
        assert sample.verdict != "identical"


@few
@given(generators, plans(most=1), st.booleans())
def test_a_wrong_clone_differs_though_neither_is_said_to_be_a_circle(rng, kinds, has_repeats):
    clone = clone_of(rng, kinds, FAR, has_repeats)
    reference = cut(rng, clone.reference, clone.on_reference)
    query = rotated(clone.query, rng.randrange(100, 1400))
    assert as_line(reference, query, circular=False).verdict == "differs"


@few
@given(generators, st.booleans(), st.sampled_from(["circular", "whole", "both"]))
def test_a_right_clone_is_identical(rng, has_repeats, said):
    plasmid = clone_of(rng, [], has_repeats=has_repeats).reference
    reference, query = cut(rng, plasmid, [0]), cut(rng, plasmid, [0])
    queries = [query, query.lower(), read("read", query)]
    found = compare(reference, queries, circular=said != "whole", whole=said != "circular")
    for sample in found.samples:
        assert (sample.verdict, sample.differences, sample.covered) == ("identical", (), 1)
        assert is_same_circle(sample.consensus, query)


@few
@given(generators, plans(), st.sampled_from([FAR, NEAR]), st.booleans())
def test_where_a_whole_query_was_cut_changes_nothing(rng, kinds, spacings, has_repeats):
    clone = clone_of(rng, kinds, spacings, has_repeats)
    reference, query = both_cut(rng, clone)
    one = as_whole(reference, query)
    another = as_whole(reference, cut(rng, clone.query, clone.on_query))
    assert changes(one) == changes(another)
    assert is_same_circle(one.consensus, another.consensus)


@few
@given(generators, plans(), st.booleans())
def test_where_the_reference_was_cut_changes_only_positions(rng, kinds, has_repeats):
    clone = clone_of(rng, kinds, FAR, has_repeats)
    reference, query = both_cut(rng, clone)
    offset = rng.randrange(len(reference))
    moved = [
        ((position + offset) % len(reference), ref, alt)
        for position, ref, alt in changes(as_whole(rotated(reference, offset), query))
    ]
    assert sorted(moved) == changes(as_whole(reference, query))


@few
@given(generators, plans(GAPS_AND_SUBSTITUTIONS), st.booleans())
def test_each_planted_change_is_one_difference_of_its_size(rng, kinds, has_repeats):
    clone = clone_of(rng, kinds, FAR, has_repeats)
    expected = []
    for k in range(0, 2 * len(kinds), 2):
        old = clone.on_reference[k + 1] - clone.on_reference[k]
        new = clone.on_query[k + 1] - clone.on_query[k]
        if old == new:
            expected.append(("substitution", 1, 1))
        else:
            kind = "deletion" if old > new else "insertion"
            expected.append((kind, max(old - new, 0), max(new - old, 0)))
    assert shapes(as_whole(*both_cut(rng, clone))) == sorted(expected)


@few
@given(generators, plans(IN_LINE), st.sampled_from([FAR, NEAR]), st.booleans())
def test_differences_and_consensus_rebuild_a_whole_query(rng, kinds, spacings, has_repeats):
    reference, query = both_cut(rng, clone_of(rng, kinds, spacings, has_repeats))
    sample = as_whole(reference, query)
    assert is_same_circle(rebuilt(reference, sample.differences), query)
    assert is_same_circle(sample.consensus, query)


@pytest.mark.slow
@settings(max_examples=100)
@given(generators, plans(IN_LINE, most=1), st.booleans())
def test_an_inversion_is_rebuilt_too(rng, kinds, has_repeats):
    reference, query = both_cut(rng, clone_of(rng, ["inversion", *kinds], FAR, has_repeats))
    sample = as_whole(reference, query)
    assert [each.kind for each in sample.differences].count("inversion") == 1
    assert is_same_circle(rebuilt(reference, sample.differences), query)
    assert is_same_circle(sample.consensus, query)


@few
@given(generators, plans(IN_LINE), st.booleans(), st.booleans())
def test_every_base_of_a_linear_query_is_accounted_for(rng, kinds, is_turned, has_qualities):
    """What is not beyond the reference's ends is what its covered stretch becomes."""
    clone = clone_of(rng, kinds)
    start = rng.randrange(200, 1200)
    first = rng.randrange(start - 200, start + 200)
    reference = clone.reference[start:]
    text = clone.query[first:]
    given_text = rc(text) if is_turned else text
    sample = as_line(reference, read("r", given_text) if has_qualities else given_text, False)
    beyond = max(start - first, 0)
    unread = [(each["end"] - each["start"], each["reason"]) for each in sample.to_dict()["unread"]]
    assert unread == [(beyond, "beyond the end")] * bool(beyond)
    skipped = sum(each.end - each.start for each in sample.not_covered)
    assert skipped == max(first - start, 0)
    if all(each.kind != "junction" for each in sample.differences):
        assert applied(reference, changes(sample), [])[skipped:] == text[beyond:]
    assert sample.consensus == text


@few
@given(generators, plans(), st.booleans())
def test_a_linear_query_has_the_same_differences_on_either_strand(rng, kinds, has_qualities):
    reference, query = both_cut(rng, clone_of(rng, kinds))
    strands = [read("r", each) if has_qualities else each for each in (query, rc(query))]
    forward, reverse = compare(reference, strands, circular=True).samples
    assert (forward.verdict, changes(forward)) == (reverse.verdict, changes(reverse))


@few
@given(generators, st.booleans(), st.booleans())
def test_a_run_of_n_is_unread_and_no_difference(rng, has_repeats, whole):
    clone = clone_of(rng, ["unknown"], FAR, has_repeats)
    reference, query = both_cut(rng, clone)
    (sample,) = compare(reference, query, circular=True, whole=whole).samples
    assert sample.verdict == "agrees"
    unread = [query[each["start"] : each["end"]] for each in sample.to_dict()["unread"]]
    assert "".join(unread) == "N" * query.count("N")
    assert sum(each.end - each.start for each in sample.not_covered) >= query.count("N")


@few
@given(generators, plans(most=1), st.booleans())
def test_a_run_of_n_hides_no_change_elsewhere(rng, kinds, has_repeats):
    clone = clone_of(rng, ["unknown", *kinds], FAR, has_repeats)
    assert as_whole(*both_cut(rng, clone)).verdict == "differs"


@few
@given(generators, st.sampled_from([2, 3]), st.booleans(), st.booleans())
def test_a_multimer_differs(rng, copies, has_repeats, whole):
    plasmid = clone_of(rng, [], has_repeats=has_repeats).reference
    query = cut(rng, plasmid * copies, [0])
    (sample,) = compare(plasmid, query, circular=True, whole=whole).samples
    assert sample.verdict == "differs"
    assert ("multimer", 0, len(plasmid) * (copies - 1)) in shapes(sample)
    assert is_same_circle(sample.consensus, query)


@settings(max_examples=EXAMPLES // 2)
@given(generators, plans(), st.booleans())
def test_other_queries_change_nothing(rng, kinds, whole):
    clone = clone_of(rng, kinds)
    reference, query = both_cut(rng, clone)
    unrelated = clone_of(rng, []).reference
    texts = [query, clone.reference, query[:700], query[:25], unrelated, "NNNNN"]
    queries = [read(f"read{k}", text, poor=range(5)) for k, text in enumerate(texts)]
    alone = [compare(reference, each, circular=True, whole=whole).samples[0] for each in queries]
    together = compare(reference, queries[::-1], circular=True, whole=whole).samples
    assert list(together) == alone[::-1]


@few
@given(generators, st.booleans())
def test_tiling_reads_of_a_right_clone_are_identical(rng, has_repeats):
    reference = clone_of(rng, [], has_repeats=has_repeats).reference
    reads = tiling_reads(rng, reference)
    (sample,) = compare(reference, reads, circular=True, sample="clone").samples
    assert sample.verdict == "identical"
    assert is_same_circle(sample.consensus, reference)


@few
@given(generators, plans(), st.booleans())
def test_tiling_reads_of_a_wrong_clone_differ_in_any_order(rng, kinds, has_repeats):
    reference, query = both_cut(rng, clone_of(rng, kinds, FAR, has_repeats))
    reads = tiling_reads(rng, query)
    samples = compare(reference, reads, circular=True, sample="clone").samples
    assert samples[0].verdict == "differs"
    rng.shuffle(reads)
    assert compare(reference, reads, circular=True, sample="clone").samples == samples


@pytest.mark.parametrize("kind", ["substitution", "small insertion", "small deletion"])
@settings(max_examples=EXAMPLES // 2)
@given(rng=generators)
def test_tiling_reads_say_what_the_whole_molecule_says(kind, rng):
    reference, query = both_cut(rng, clone_of(rng, [kind]))
    (sample,) = compare(reference, tiling_reads(rng, query), circular=True, sample="clone").samples
    assert changes(sample) == changes(as_whole(reference, query))
    assert is_same_circle(sample.consensus, query)


@few
@given(generators, plans(IN_LINE), st.booleans())
def test_a_samples_differences_fit_together_and_rebuild_its_consensus(rng, kinds, has_repeats):
    reference, query = both_cut(rng, clone_of(rng, kinds, FAR, has_repeats))
    sample = judged(reference, run_of(query, 12, seed=rng.randrange(1000)))
    assert sample.verdict == "differs"
    assert is_same_circle(sample.consensus, query)
    if all(each.kind != "junction" for each in sample.differences):
        assert is_same_circle(rebuilt(reference, sure(sample)), query)


@few
@given(generators, plans(), st.booleans())
def test_a_sample_with_crowded_changes_never_passes(rng, kinds, has_repeats):
    reference, query = both_cut(rng, clone_of(rng, kinds, NEAR, has_repeats))
    sample = judged(reference, run_of(query, 12, seed=rng.randrange(1000)))
    assert sample.verdict in ("differs", "mixed")


@few
@given(generators, st.booleans(), st.sampled_from([0.001, 0.01, 0.04, 0.08]), st.booleans())
def test_more_reads_of_a_right_clone_add_no_sure_difference(rng, has_repeats, errors, stated):
    plasmid = clone_of(rng, [], has_repeats=has_repeats).reference
    reads = run_of(plasmid, 80, errors, seed=rng.randrange(1000), stated=stated)
    for count in (20, 40, 80):
        sample = judged(plasmid, reads[:count])
        assert sample.verdict in ("identical", "agrees")


@few
@given(generators, plans(), st.sampled_from([0.001, 0.04]))
def test_the_order_and_the_strands_of_noisy_reads_change_no_sure_difference(rng, kinds, errors):
    reference, query = both_cut(rng, clone_of(rng, kinds))
    reads = run_of(query, 30, errors, seed=rng.randrange(1000))
    sample = judged(reference, reads)
    assert judged(reference, rng.sample(reads, len(reads))) == sample
    turned = [Record(each.id, "", rc(each.sequence), each.quality) for each in reads]
    other = judged(reference, turned)
    assert (other.verdict, other.consensus) == (sample.verdict, sample.consensus)
