import itertools
import os
import pickle
import random
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import (
    InputError,
    NeoalignWarning,
    Record,
    Scoring,
    align,
    align_multiple,
    read,
    score,
)
from neoalign.compiler.kernels import compiled
from neoalign.core.nucleotides import reverse_complement
from neoalign.msa import hmm
from neoalign.msa.links import CERTAIN, END, link_chance, link_place
from neoalign.msa.model import AMINO_ACIDS, default_model, encoded
from neoalign.msa.subsequences import Sequences, subsequence_distances
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import starts_of
from tests.oracle import EXAMPLES, ROOT, mutated, random_text
from tests.peers import run

METHODS = ("accurate", "fast", "star")
GLOBINS = list(read(EXAMPLES / "globins.fa"))


def family(seed, count, size, rate=0.05, letters="ACGT"):
    rng = random.Random(seed)
    texts = [random_text(rng, size, letters)]
    while len(texts) < count:
        texts.append(mutated(rng, rng.choice(texts), rate, letters, longest_gap=4))
    return texts


def check(found, texts):
    assert [row.replace("-", "") for row in found.rows] == list(texts)
    assert all(set(column) != {"-"} for column in zip(*found.rows, strict=True))


def identity(first, second):
    return sum(a == b != "-" for a, b in zip(first, second, strict=True))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=60)
@given(
    st.sampled_from(["ACGTNacgu", "AC", "MKWLXB*z"]).flatmap(
        lambda letters: st.lists(st.text(letters, max_size=70), min_size=1, max_size=15)
    )
)
@pytest.mark.filterwarnings("ignore:on the other strand")
def test_removing_the_gaps_gives_back_the_input(method, texts):
    found = align_multiple(texts + texts[:1], method=method, threads=1)
    check(found, texts + texts[:1])
    assert found.rows[0] == found.rows[-1] and found.method == method


def naive_posteriors(model, x, y):
    """Every pair of neighbouring pairs, with the weight of the gap between them spelt out."""
    c = model.chances

    def inner(k):
        return c.short_opening * c.short_extension ** (
            k - 1
        ) + c.long_opening * c.long_extension ** (k - 1)

    def prefixes(x, y):
        table = np.zeros((len(x), len(y)))
        for i, j in np.ndindex(table.shape):
            if not (i and j):
                before = c.end_opening * c.end_extension ** (i + j - 1) + c.cut if i + j else 1
            else:
                before = table[i - 1, j - 1]
                before += sum(table[i - 1 - k, j - 1] * inner(k) for k in range(1, i))
                before += sum(table[i - 1, j - 1 - k] * inner(k) for k in range(1, j))
            table[i, j] = before * model.odds[x[i], y[j]]
        return table

    through = prefixes(x, y) * prefixes(x[::-1], y[::-1])[::-1, ::-1] / model.odds[np.ix_(x, y)]
    # Each alignment has one pair in the first row or column.
    return through / (through[0].sum() + through[1:, 0].sum())


@pytest.mark.parametrize("sizes", [(1, 1), (5, 14), (15, 15), (40, 31), (30, 90), (100, 110)])
def test_posteriors_against_a_naive_sum(sizes):
    texts = [
        text[:size] for text, size in zip(family(1, 2, 150, 0.15, AMINO_ACIDS), sizes, strict=True)
    ]
    _, (x, y) = encoded(["x", "y"], texts, None, dna=False)
    model = default_model(dna=False, soft=True)
    links = np.empty(hmm.MOST_LINKS * len(x), np.int32)
    start = compiled(hmm.posteriors)(model, x, y, links, scratch_of(hmm.scratch_bytes(*sizes, 21)))
    ours, i = np.zeros(sizes), 0
    for link in links[start:]:
        if link == END:
            i += 1
        else:
            ours[i, link_place(link)] = link_chance(link) / CERTAIN
    expected = naive_posteriors(model, x, y)
    assert np.abs(ours - np.where(expected < hmm.LEAST_PROBABILITY, 0, expected)).max() < 0.001


def distances_from(batch, texts):
    codes = np.frombuffer("".join(texts).encode(), np.uint8)
    starts = starts_of(np.array(list(map(len, texts))))
    return subsequence_distances(Sequences(codes, starts), np.array(batch), np.arange(len(texts)))


def test_an_empty_sketch_shares_nothing():
    assert distances_from([1], ["ACGT", ""])[0].tolist() == pytest.approx([4 / 0.01, 0])


def test_dna_among_proteins_gets_a_warning():
    with pytest.warns(NeoalignWarning, match="stray looks like DNA among proteins"):
        align_multiple([*GLOBINS[:2], Record("stray", "", "GATTACA" * 3)])
    with pytest.warns(NeoalignWarning, match="HBB_HUMAN looks like a protein among DNA"):
        align_multiple(["GATTACA" * 3, GLOBINS[0], "GATTACA" * 4])


def test_common_subsequences_against_a_dp():
    texts = [
        random_text(random.Random(n), n, "ACGT"[: 1 + n % 4]) for n in (1, 62, 63, 64, 127, 200)
    ]
    out = distances_from([1, 3, 5], texts)
    for (k, first), (j, second) in itertools.product(enumerate(texts[1::2]), enumerate(texts)):
        common = score(first, second, Scoring(1, -9, 0))
        assert out[k, j] == pytest.approx((len(first + second) - 2 * common) / (common + 0.01))


@pytest.mark.parametrize("method", METHODS[:2])
def test_the_haem_histidine_of_every_globin_is_in_one_column(method):
    found = align_multiple(GLOBINS, method=method)
    column = [k for k, letter in enumerate(found.rows[0]) if letter != "-"][91]
    assert found.consensus[column] == "H" and found.conservation[column] == 1
    assert (
        found.ids == tuple(each.id for each in GLOBINS)
        and pickle.loads(pickle.dumps(found)) == found
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scoring", [None, Scoring.preset("blastn"), Scoring.preset("emboss-dna")])
def test_planted_gaps_are_found(method, scoring):
    text = "GATTACAGGCTTAACCGTAGCTAGGATCCATGCAAGTCCGTTAGCATCGGATACCTGAGT"
    rows = text, text[:10] + "----" + text[14:], text[:36].lower() + "---" + text[39:], text
    found = align_multiple([row.replace("-", "") for row in rows], scoring, method=method)
    assert found.rows == rows and found.consensus == text


@pytest.mark.parametrize("method", METHODS[:2])
def test_fragments_lie_where_they_came_from(method):
    texts = family(2, 4, 1500, 0.01)
    found = align_multiple(
        [*texts, texts[0][:300], texts[0][700:900], texts[0][-400:]], method=method
    )
    assert [identity(found.rows[0], row) for row in found.rows[4:]] == [300, 200, 400]


def test_the_star_keeps_each_best_alignment_with_its_centre():
    texts, scoring = family(3, 8, 120, 0.1), Scoring.preset("blastn")
    centre = max(
        range(8), key=lambda k: sum(score(texts[k], t, scoring) for t in texts) - 2 * len(texts[k])
    )
    rows = align_multiple(texts, method="star").rows
    for text, row in zip(texts, rows, strict=True):
        best = align(texts[centre], text, scoring)
        columns = [pair for pair in zip(rows[centre], row, strict=True) if pair != ("-", "-")]
        assert columns == list(zip(best.gapped1, best.gapped2, strict=True))


def test_long_sequences_are_aligned_in_a_band_as_well_as_without(monkeypatch):
    texts = family(4, 5, 7000, 0.04)
    texts[2], texts[3] = texts[2][:2000] + texts[2][3000:], texts[3][900:]
    banded = align_multiple(texts)
    monkeypatch.setattr("neoalign.msa.fast._WHOLE_CELLS", 1 << 40)
    check(banded, texts)
    assert banded.method == "fast" and banded == align_multiple(texts)


@pytest.mark.parametrize("rate", [0.001, 0.05])
def test_a_family_that_is_divided_for_its_guide_tree(monkeypatch, rate):
    monkeypatch.setattr("neoalign.msa.guide._MOST_WORK", 0)
    texts = [
        text + random_text(random.Random(k), 3, AMINO_ACIDS)
        for k, text in enumerate(family(5, 1500, 60, rate, AMINO_ACIDS))
    ]
    found = align_multiple(texts, threads=2)
    check(found, texts)
    assert found == align_multiple(texts, threads=1) and identity(*found.rows[:2]) > 45


def test_threads_and_vector_width_change_nothing():
    script = (
        "from tests.msa.test_family import *; texts = family(6, 30, 150, 0.2, AMINO_ACIDS); "
        "print([align_multiple(texts, method=m, threads={}).rows for m in METHODS[:2]])"
    )
    plain = run(
        sys.executable,
        "-c",
        script.format(3),
        cwd=ROOT,
        env=os.environ | {"NUMBA_CPU_NAME": "generic"},
    )
    assert plain.stdout == run(sys.executable, "-c", script.format(1), cwd=ROOT).stdout


@pytest.mark.parametrize("turned", [0, 3])
def test_a_record_on_the_other_strand(turned):
    texts = family(7, 6, 300, 0.1)
    records = [
        Record(f"r{k}", "", reverse_complement(t) if k == turned else t)
        for k, t in enumerate(texts)
    ]
    with pytest.warns(NeoalignWarning, match=f"other strand: r{turned}: add --adjust-strand"):
        check(align_multiple(records), [each.sequence for each in records])
    found = align_multiple(records, adjust_strand=True)
    check(found, texts)
    assert found.descriptions[turned] == "(reverse complement)"


@pytest.mark.parametrize("method", METHODS[:2])
def test_progress_can_cancel(method):
    def stop(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        align_multiple(family(8, 60, 100), method=method, progress=stop, threads=2)


@pytest.mark.parametrize(
    ("sequences", "options", "message"),
    [
        ([], {}, "no sequences"),
        ("ACGT", {}, "not a collection"),
        (["AC-T", "ACT"], {}, r"sequences\[0\], position 3: '-' is a gap"),
        (["ACT", "AC1"], {}, r"sequences\[1\], position 3: '1' is not in"),
        (["A" * 10_001] * 2, {"method": "accurate"}, "up to 10,000 letters in a sequence"),
        (["A" * 1_000_001], {}, "over the limit of 1,000,000"),
        (itertools.repeat("A"), {}, "limit of 200,000 sequences"),
        (["A"], {"method": "best"}, "choose from auto"),
    ],
)
def test_refusals(sequences, options, message):
    with pytest.raises(InputError, match=message):
        align_multiple(sequences, **options)
