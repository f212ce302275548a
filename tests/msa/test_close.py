"""Near-identical families, against the alignment that they were cut from."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.outbreaks import outbreak, true_width
from neoalign import NeoalignWarning, align_multiple
from neoalign.core.nucleotides import reverse_complement
from neoalign.msa import close
from neoalign.msa.model import AMINO_ACIDS
from tests.msa.test_family import check
from tests.oracle import mutated, random_text

GENOME = random_text(random.Random(1), 6000, "ACGT")


@pytest.fixture(autouse=True)
def backbones(monkeypatch):
    """The numbers of close rows, each time that a family is laid along a backbone."""
    counts = []
    aligned = close.aligned

    def spy(job, rows, survey):
        counts.append(len(survey.chains))
        return aligned(job, rows, survey)

    monkeypatch.setattr(close, "aligned", spy)
    return counts


def columns_of(row):
    return np.flatnonzero(np.frombuffer(row.encode(), np.uint8) != ord("-"))


def put(text, place, letters):
    return text[:place] + letters + text[place + len(letters) :]


def marked(rows):
    """Each gets a substitution of its own, so that none is a piece of another."""
    places = [1000 + 7 * k for k in range(len(rows))]
    return [put(row, k, "A" if row[k] != "A" else "C") for row, k in zip(rows, places, strict=True)]


def realigned(rows, **options):
    return list(align_multiple([row.replace("-", "") for row in rows], **options).rows)


def test_an_outbreak_has_its_true_columns_on_any_threads(backbones):
    genomes = outbreak(300, 8000, seed=2)
    texts = [genome.text for genome in genomes]
    pieces = [text[3000:3500] for text in texts[::10]]
    found = align_multiple(texts + pieces, threads=1)
    assert backbones and found == align_multiple(texts + pieces, threads=3)
    assert [row.replace("-", "") for row in found.rows] == texts + pieces
    assert len(found.rows[0]) == pytest.approx(true_width(genomes), rel=0.003)
    sites = np.concatenate([genome.sites for genome in genomes])
    columns = np.concatenate(list(map(columns_of, found.rows[: len(texts)])))
    is_known = np.concatenate([genome.letters for genome in genomes]) != ord("N")
    column_of_site = np.zeros(sites.max() + 1, int)
    column_of_site[sites[is_known]] = columns[is_known]
    assert (column_of_site[sites] == columns)[is_known].mean() > 0.999


def with_insertions():
    """A row with two insertions that can lie in one place only, and a row without them."""
    left, middle, right = GENOME[:2999] + "A", "A" + GENOME[3001:3099] + "A", "A" + GENOME[3101:]
    return left + "CGTTGC" + middle + "GGTC" + right, left + "------" + middle + "----" + right


@pytest.mark.parametrize("masked", [(2950, 3050), (3003, 3060), (2900, 3002), (2900, 3300)])
def test_a_run_of_n_takes_the_columns_of_the_insertions_that_it_hides(masked):
    carrier, plain = with_insertions()
    start, end = masked
    rows = marked([plain] * 6 + [carrier] * 2 + [put(carrier, start, "N" * (end - start))])
    assert realigned(rows) == rows


@pytest.mark.parametrize("change", [-7, -1, 1, 7])
def test_a_run_of_n_of_the_wrong_length_moves_no_known_letter(change):
    rows = marked([GENOME] * 30)
    for k in range(5, 30):
        place = 2000 + 130 * k
        rows[k] = rows[k][:place] + "N" * (50 + change) + rows[k][place + 50 :]
    found = realigned(rows)
    for k in range(5, 30):
        place = 2000 + 130 * k
        reference, columns = columns_of(found[0]), columns_of(found[k])
        assert (columns[:place] == reference[:place]).all()
        assert (columns[place + 50 + change :] == reference[place + 50 :]).all()


@pytest.mark.parametrize("kept", [slice(0, 3005), slice(0, 3012), slice(2995, None)])
def test_a_row_that_ends_in_or_just_past_a_shared_insertion(kept):
    carrier, plain = with_insertions()
    rows = marked([plain] * 6 + [carrier] * 2)
    part = put(put(carrier, 500, "NN"), 5000, "NN")[kept]
    rows.append(("-" * kept.start + part).ljust(len(carrier), "-"))
    assert realigned(rows) == rows


def test_a_substitution_beside_a_shared_insertion_does_not_move_it():
    carrier, plain = with_insertions()
    rows = marked([plain] * 6 + [carrier] * 3 + [put(carrier, 2999, "C")])
    assert realigned(rows) == rows


def test_long_gaps_and_runs_of_n_in_every_row():
    rng = random.Random(3)
    extra = random_text(rng, 900, "ACGT")
    texts = [put(GENOME, 500 * k, "N" * 700) for k in range(10)]
    texts += [GENOME[:2000] + GENOME[4500:], *marked([GENOME[:3000] + extra + GENOME[3000:]] * 2)]
    found = align_multiple(texts)
    check(found, texts)
    assert len(found.rows[0]) == 6900 and found.consensus.replace("-", "") == GENOME


def test_rows_of_which_none_is_whole(backbones):
    rows = []
    for start in range(0, 3001, 200):
        part = put(GENOME, start + 1500, "N")[start : start + 3000]
        rows.append(("-" * start + part).ljust(len(GENOME), "-"))
    assert realigned(rows) == rows and backbones[-1] == len(rows)


def test_a_gap_near_the_end_of_a_long_shared_insertion():
    extra = "C" + random_text(random.Random(6), 900, "ACGT") + "AGTCA" + GENOME[:30] + "C"
    tail = random_text(random.Random(7), 30_000, "ACGT")
    inserted = [extra, extra, put(extra, 902, "--")] + ["-" * len(extra)] * 6
    rows = marked([GENOME[:3000] + "A" + each + "A" + tail for each in inserted])
    assert realigned(rows) == rows


def test_distant_rows_are_aligned_too_and_leave_the_close_ones_alone(backbones):
    rng = random.Random(4)
    texts = marked([GENOME] * 8) + [mutated(rng, GENOME, 0.15, "ACGT", longest_gap=3)]
    found = align_multiple(texts)
    check(found, texts)
    assert backbones == [8]
    assert len({tuple(columns_of(row)) for row in found.rows[:8]}) == 1
    assert sum(map(str.__eq__, found.rows[0], found.rows[-1])) > 0.8 * len(GENOME)


def test_near_identical_proteins(backbones):
    protein = random_text(random.Random(5), 1500, AMINO_ACIDS)
    protein = put(protein, 599, "WCDEH")
    rows = marked([protein] * 20 + [put(protein, 600, "---"), put(protein, 200, "X" * 40)])
    assert realigned(rows) == rows and backbones


def test_a_close_row_on_the_other_strand():
    rows = marked([GENOME] * 6)
    given = [reverse_complement(rows[0]), *rows[1:]]
    with pytest.warns(NeoalignWarning, match=r"other strand: sequences\[0\]: add"):
        align_multiple(given)
    assert realigned(given, adjust_strand=True) == rows


def damaged(rng, text):
    """With one change of any kind that a genome or its assembly may have."""
    start = rng.choice([0, 3, len(text) - 3, 700, 705, rng.randrange(len(text))])
    end = start + rng.choice([1, 2, 5, 30, 200])
    length = rng.choice([0, 1, 3, 30, end - start])
    middle = rng.choice(["N" * length, random_text(rng, length, "ACGT"), text[start:end] * 2])
    return text[:start] + middle + text[end:]


@settings(max_examples=25, deadline=None)
@given(st.integers(0, 10**6))
@pytest.mark.filterwarnings("ignore::neoalign.NeoalignWarning")
def test_any_damage_keeps_the_letters_and_pieces_lie_under_a_row_that_holds_them(seed):
    rng = random.Random(seed)
    texts = [
        GENOME[:700] + rng.choice(["", "A" * 30, "CA" * 40, GENOME[600:700]]) + GENOME[700:2500]
    ]
    while len(texts) < 14:
        texts.append(damaged(rng, rng.choice(texts)))
    pieces = [text[rng.randrange(720) :][: rng.choice([25, 300, 3000])] for text in texts[-4:]]
    found = align_multiple(texts + pieces, method="fast")
    check(found, texts + pieces)
    for piece, row in zip(pieces, found.rows[len(texts) :], strict=True):
        hosts = [
            columns_of(other)[text.find(piece) :][: len(piece)].tolist()
            for text, other in zip(texts, found.rows, strict=False)
            if 0 <= text.find(piece) == text.rfind(piece)
        ]
        assert not hosts or columns_of(row).tolist() in hosts
