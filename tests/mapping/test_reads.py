import pickle
import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

from neoalign import InputError, Record, Reference, Scoring, map_reads, render, score
from neoalign.core.nucleotides import reverse_complement
from neoalign.mapping.finding import USUAL, Finder
from neoalign.mapping.reference import indexed
from neoalign.mapping.rows import Queries
from neoalign.writers.sam import read_lines
from neoalign.writers.shared.reads import reads_in
from tests.oracle import Model, mutated, random_text, rescore

RNG = random.Random(0)
GENOME, PLASMID = random_text(RNG, 60_000), random_text(RNG, 4000)
REFERENCE = Reference(
    [Record("one", "", GENOME), Record("none", "", ""), Record("two", "", PLASMID)]
)


def places(query, reference=REFERENCE):
    found = [each.alignment for each in map_reads(reference, query) if each.alignment]
    return [(a.id1, a.strand, a.start1, a.end1, a.start2, a.end2) for a in found]


@pytest.mark.parametrize(("size", "rate"), [(40, 1e-9), (150, 0.01), (800, 0.03), (6000, 0.12)])
def test_reads_of_every_kind_get_their_place_and_a_true_alignment(size, rate):
    rng, model = random.Random(size), Model.simple(2, -3, -2, -5)
    starts = [rng.randrange(len(GENOME) - size) for _ in range(40)]
    texts = [mutated(rng, GENOME[k : k + size], rate, longest_gap=3) for k in starts]
    reads = [reverse_complement(text) if k % 2 else text for k, text in enumerate(texts)]
    for k, found in enumerate(map_reads(REFERENCE, reads)):
        a, window = found.alignment, GENOME[starts[k] : starts[k] + size]
        assert (found.kind, a.id1, a.strand) == ("primary", "one", "+-"[k % 2]) and found.mapq > 40
        assert abs(a.start1 - starts[k]) < 60 and a == a.shift_gaps("left")
        assert k % 2 or rescore(a, GENOME, reads[k], model) == a.score
        assert a.gapped2.replace("-", "") in texts[k]
        assert found.edits == sum(a.counts[1:4])
        best = score(window, texts[k], Scoring.preset("blastn"), mode="local")
        assert a.score >= 0.99 * best - 16
    assert k == len(reads) - 1


def test_what_is_not_there_is_unmapped():
    queries = ["", "A", "N" * 500, *(random_text(RNG, size) for size in (30, 150, 20_000) * 20)]
    found = list(map_reads(REFERENCE, queries))
    assert [(m.query.sequence, m.kind, m.alignment) for m in found] == [
        (q, "unmapped", None) for q in queries
    ]


@pytest.mark.parametrize("size", [45, 300, 5000])
@pytest.mark.parametrize("rate", [1e-9, 0.05])
def test_a_long_gap_stays_one_gap(size, rate):
    left, near, far = (
        mutated(RNG, GENOME[k : k + 1500], rate)[:1500] for k in (1000, 2500, 2500 + size)
    )
    for query in (left + far, left + random_text(RNG, size) + near):
        (found,) = map_reads(REFERENCE, query)
        longest = max(len(each.reference) + len(each.query) for each in found.alignment.variants())
        assert abs(longest - size) <= (0 if rate < 0.01 else 20)


@pytest.mark.parametrize("size", [300, 3000, 20_000])
def test_an_inversion_gives_three_parts(size):
    end = 10_000 + size
    query = GENOME[:10_000] + reverse_complement(GENOME[10_000:end]) + GENOME[end:]
    found = sorted(places(query), key=lambda each: each[2])
    assert [each[1] for each in found] == ["+", "-", "+"]
    assert abs(found[1][2] - 10_000) < 10 and abs(found[1][3] - end) < 10


def test_a_chimera_has_a_supplementary_part():
    found = list(map_reads(REFERENCE, PLASMID[:500] + reverse_complement(GENOME[-900:])))
    assert [(m.kind, m.alignment.id1) for m in found] == [
        ("primary", "one"),
        ("supplementary", "two"),
    ]


def test_mapq_follows_the_best_rival():
    unit = GENOME[:400]
    other = unit[:300] + reverse_complement(unit[300]) + unit[301:]
    reference = Reference([unit + GENOME[1000:2000], PLASMID + other])
    tied, close, alone = map_reads(reference, [unit[:150], unit[220:370], GENOME[1200:1350]])
    assert (tied.mapq, close.mapq, alone.mapq) == (0, 24, 60) and close.alignment.start1 == 220


@pytest.mark.parametrize("before", [3, 20, 400, 790])
@pytest.mark.parametrize("strand", "+-")
def test_a_read_across_the_origin_is_mapped_whole(before, strand):
    read = PLASMID[-before:] + PLASMID[: 800 - before]
    circle = Reference(PLASMID, circular=True)
    found = list(map_reads(circle, read if strand == "+" else reverse_complement(read)))
    spans = sorted((m.alignment.start1, m.alignment.end1, m.alignment.score, m.mapq) for m in found)
    assert spans == [
        (0, 800 - before, 1600 - 2 * before, 60),
        (4000 - before, 4000, 2 * before, 60),
    ]
    assert [m.kind for m in found] == ["primary", "supplementary"]
    assert places(PLASMID[100:300], circle) == [("reference", "+", 100, 300, 0, 200)]


@pytest.mark.parametrize("filler", ["N", "A", "CA", GENOME[:171]])
def test_repeats_and_runs_of_n_on_both_sides(filler):
    run = filler * (60_000 // len(filler))
    genome = PLASMID[:2000] + run + PLASMID[2000:]
    reference = Reference(genome)
    assert sum(each[3] - each[2] for each in places(genome, reference)) >= 4000
    (inside,) = map_reads(reference, run[:3000])
    assert inside.mapq == 0 and (inside.kind == "unmapped") == (filler == "N")


def test_a_satellite_is_aligned_a_few_times_and_no_more():
    rng = random.Random(1)
    satellite = "".join(mutated(rng, GENOME[:171], 0.03) for _ in range(1000))
    reference, read = Reference(satellite), mutated(rng, satellite[50_000:58_000], 0.08)
    finder = Finder(
        indexed(reference),
        Queries(np.frombuffer(read.encode(), np.uint8), np.array([0]), np.array([len(read)])),
        salts=np.array([0]),
    )
    assert len(finder.candidates(np.array([0]), USUAL).candidates) < 10
    assert places(satellite, reference)[0][2:] == (0, len(satellite)) * 2


def test_batches_threads_and_workers_change_nothing(monkeypatch):
    reads = [mutated(RNG, GENOME[k : k + 300], 0.03).lower() for k in range(0, 50_000, 500)]
    reads += [GENOME[:200].replace("T", "U"), GENOME[:99] + PLASMID[:200], ""]
    expected = list(map_reads(REFERENCE, reads, threads=1))
    assert (
        expected[100].alignment.cigar == "200=" and pickle.loads(pickle.dumps(expected)) == expected
    )
    plain = expected[:100] + expected[101:]
    assert render(plain, "sam").endswith("".join(map(read_lines, reads_in(plain))))
    monkeypatch.setattr("neoalign.mapping.reads._BATCH_LETTERS", 2000)
    assert list(map_reads(REFERENCE, iter(reads), threads=2)) == expected
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert list(map_reads(REFERENCE, reads, executor=executor)) == expected


def test_refusals(monkeypatch):
    with pytest.raises(InputError, match="looks like protein"):
        Reference("MKVLEEFFPQ")
    with pytest.raises(InputError, match="position 5: 'E' is no nucleotide"):
        list(map_reads(REFERENCE, "ACGTE"))
    monkeypatch.setattr("neoalign.mapping.contents.MOST_LETTERS", 100)
    with pytest.raises(InputError, match="passes 100 letters"):
        Reference(iter(lambda: "ACGT" * 20, None))
