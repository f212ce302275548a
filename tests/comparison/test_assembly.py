"""Reads with no reference, against the sequence that they were cut from."""

import io
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import InputError, Record, compare, read, render
from neoalign.comparison.assembler import MOST_READS
from neoalign.support.errors import OptionError
from tests.comparison.planted import other, rc
from tests.oracle import random_text
from tests.traces import abif, noise, simulated

GENOME = random_text(random.Random("walk"), 4000)


def walk(text, length=800, step=550, seed=0, name="r"):
    rng = random.Random(seed)
    starts = [*range(0, len(text) - length, step), len(text) - length]
    pieces = [rng.choice([str, rc])(text[start : start + length]) for start in starts]
    rng.shuffle(pieces)
    return [Record(f"{name}{number}", "", piece) for number, piece in enumerate(pieces)]


def contigs(reads):
    return [min(each.consensus, rc(each.consensus)) for each in compare(None, reads).samples]


def either_strand(*texts):
    return [min(text, rc(text)) for text in texts]


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(100, 900), st.integers(40, 90), st.integers(0, 1000))
def test_reads_in_any_order_and_on_either_strand_give_the_whole(length, overlap, seed):
    text = GENOME[: 4 * length]
    reads = walk(text, length, length - overlap, seed)
    assert contigs(reads) == either_strand(text)
    assert compare(None, reads) == compare(None, reads[::-1])


def test_a_walk_round_a_plasmid_closes():
    found = compare(None, walk(GENOME + GENOME[:200]))
    (circle,) = found.samples
    assert len(circle.consensus) == len(GENOME)
    assert circle.consensus in GENOME * 2 or rc(circle.consensus) in GENOME * 2
    assert "a circle of 4,000 bases" in render(found, "summary")


def test_a_repeat_that_reads_span_joins_nothing_wrongly():
    text = GENOME[:2900] + GENOME[700:950] + GENOME[2900:]
    assert contigs(walk(text)) == either_strand(text)


def test_molecules_that_only_share_a_stretch_stay_apart():
    shared = GENOME[:200]
    texts = (
        GENOME[200:900] + shared + GENOME[900:1700],
        GENOME[1700:2400] + shared + GENOME[2400:3000],
    )
    assert contigs(walk(texts[0], step=300) + walk(texts[1], step=300, name="s")) == either_strand(
        *texts
    )


def test_the_poor_ends_of_bare_text_are_left_out():
    rng = random.Random(1)
    pieces = [GENOME[:800] + random_text(rng, 150), random_text(rng, 25) + GENOME[600:1400]]
    (sample,) = compare(None, pieces).samples
    assert (sample.verdict, sample.consensus) == ("agrees", GENOME[:1400])


def test_most_reads_outvote_one():
    wrong = GENOME[:400] + other(GENOME[400]) + GENOME[401:800]
    reads = [Record(f"r{k}", "", GENOME[:800], "5" * 800) for k in range(4)]
    (sample,) = compare(None, [Record("a", "", wrong, "I" * 800), *reads]).samples
    assert sample.consensus == GENOME[:800]
    assert [(each.position, each.queries) for each in sample.differences] == [(400, ("a",))]


def test_every_read_is_accounted_for():
    traces = {
        "a": simulated(GENOME[:700]),
        "b": simulated(rc(GENOME[450:1150])),
        "dead": noise(),
        "stranger": simulated(GENOME[3000:3700]),
    }
    reads = [next(read(io.BytesIO(abif(trace, name)))) for name, trace in traces.items()]
    samples = compare(None, reads).samples
    verdicts = [(each.name, each.verdict) for each in samples]
    assert verdicts == [("contig1", "agrees"), ("dead", "failed"), ("stranger", "unrelated")]
    assert samples[0].consensus in GENOME and len(samples[0].consensus) > 1050


def test_each_sample_is_assembled_by_itself():
    reads = walk(GENOME[:1500], name="x_") + walk(GENOME[1000:2400], name="y_")
    by_pattern = compare(None, reads, sample="^[^_]+").samples
    by_name = compare(None, {"x": reads[:3], "y": reads[3:]}).samples
    assert by_pattern == by_name
    assert [(each.name, len(each.consensus)) for each in by_name] == [("x", 1500), ("y", 1400)]


def test_what_cannot_be_assembled_is_refused():
    with pytest.raises(InputError, match="at most 1,000 reads"):
        compare(None, [GENOME[:50]] * (MOST_READS + 1))
    with pytest.raises(InputError, match="not DNA"):
        compare(None, ["MKVLEQPILF" * 9] * 2)
    with pytest.raises(InputError, match="two reads or more"):
        compare(None, [])
    with pytest.raises(OptionError, match="an assembly has none"):
        compare(None, walk(GENOME), whole=True)
