"""Pieces, fragments, tiles, runs of N, and rows that do not belong."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import NeoalignWarning, Record, Scoring, align_multiple, read, read_alignment
from neoalign.core.nucleotides import reverse_complement
from neoalign.msa.family import METHODS
from tests.msa.test_accuracy import branched, sum_of_pairs
from tests.oracle import EXAMPLES, random_text
from tests.peers import PFAM_SEEDS, needs
from tests.simulation import DNA, PROTEIN, descendant, diverged, new_sites, text_of

PROGRESSIVE = ("accurate", "fast")
ALPHABETS = [pytest.param(DNA, id="dna"), pytest.param(PROTEIN, id="protein")]


def columns_of(row):
    return [column for column, letter in enumerate(row) if letter != "-"]


def laid_out(texts, starts):
    """The rows of texts that start in these columns and have no gaps."""
    rows = ["-" * start + text for text, start in zip(texts, starts, strict=True)]
    width = max(map(len, rows))
    return tuple(row.ljust(width, "-") for row in rows)


def substituted(rng, alphabet, text):
    """A copy that is no exact piece, though its ends are exact."""
    return text[:8] + diverged(rng, alphabet, text[8:-8], 0.03, 0) + text[-8:]


@st.composite
def families_with_pieces(draw):
    """Relatives, strangers and simple repeats; then pieces of those, and pieces of pieces."""
    alphabet = draw(st.sampled_from([DNA, PROTEIN]))
    rng = random.Random(draw(st.integers(0, 10**6)))
    ancestor = alphabet.random(rng, draw(st.sampled_from([6, 40, 300, 1500])))
    rates = draw(st.lists(st.sampled_from([0, 0.002, 0.05, 0.4]), min_size=1, max_size=4))
    texts = [diverged(rng, alphabet, ancestor, rate, rate / 5) or ancestor for rate in rates]
    texts += draw(st.lists(st.text("ACN", min_size=1, max_size=60), max_size=2))
    for _ in range(draw(st.integers(1, 5))):
        host = draw(st.sampled_from(texts))
        start = draw(st.integers(0, len(host) - 1))
        texts.append(host[start : draw(st.integers(start + 1, len(host)))])
    return draw(st.permutations(texts))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=60)
@given(families_with_pieces())
@pytest.mark.filterwarnings("ignore::neoalign.NeoalignWarning")
def test_an_exact_piece_lies_under_a_row_that_holds_it_once(method, texts):
    """If several rows hold it, they may do so in different columns, and it can follow only one."""
    rows = align_multiple(texts, method=method, threads=1).rows
    columns = list(map(columns_of, rows))
    for piece, own_columns in zip(texts, columns, strict=True):
        places = []
        for host, host_columns in zip(texts, columns, strict=True):
            start = host.find(piece)
            if host != piece and 0 <= start == host.rfind(piece):
                places.append(host_columns[start : start + len(piece)])
        assert not places or own_columns in places


@pytest.mark.parametrize("method", METHODS)
def test_a_tiny_piece(method):
    assert align_multiple(["CCGTAA", "GT"], method=method).rows == ("CCGTAA", "--GT--")


@pytest.mark.parametrize("method", PROGRESSIVE)
@pytest.mark.parametrize("alphabet", ALPHABETS)
@pytest.mark.parametrize(
    "spans",
    [
        pytest.param([(0, 2200), (0, 2200), (500, 800)], id="far from both ends"),
        pytest.param([(0, 3000), *((k, k + 400) for k in range(0, 2400, 200))], id="reads"),
        pytest.param([(k, k + 400) for k in range(0, 2400, 300)], id="tiles alone"),
        pytest.param([(0, 800), (700, 1500), (20, 780)], id="small overlap"),
        pytest.param([(0, 1000), (960, 1200)], id="short tile"),
        pytest.param([(0, 2000), *[(100, 300)] * 110, (1500, 1700)], id="one lone read"),
    ],
)
def test_fragments_that_are_not_exact_lie_where_they_came_from(method, alphabet, spans):
    rng = random.Random(1)
    whole = alphabet.random(rng, 3000)
    texts = [substituted(rng, alphabet, whole[start:end]) for start, end in spans]
    starts = [start for start, _ in spans]
    assert align_multiple(texts, method=method).rows == laid_out(texts, starts)


def test_tiles_that_span_more_than_the_accurate_method_takes():
    rng = random.Random(2)
    whole = DNA.random(rng, 14_000)
    starts = range(0, 12_001, 1500)
    texts = [substituted(rng, DNA, whole[start : start + 2000]) for start in starts]
    assert align_multiple(texts).rows == laid_out(texts, starts)


def test_star_says_that_it_cannot_lay_out_tiles():
    whole = "".join(random.Random(5).choices("ACGT", k=1500))
    with pytest.warns(NeoalignWarning, match="overlap only at their ends"):
        align_multiple([whole[:800], whole[700:], whole[20:780]], method="star")


def test_tiles_beside_a_longer_stranger():
    rng = random.Random(9)
    whole = DNA.random(rng, 2000)
    tiles = [whole[start : start + 800] for start in (0, 600, 1200)]
    with pytest.warns(NeoalignWarning, match=r"other rows: sequences\[3\]: "):
        rows = align_multiple([*tiles, DNA.random(rng, 1000)]).rows
    assert columns_of(rows[0])[600:] == columns_of(rows[1])[:200]
    assert columns_of(rows[1])[600:] == columns_of(rows[2])[:200]


@pytest.mark.parametrize("method", PROGRESSIVE)
def test_a_repeat_at_both_ends_is_no_overlap(method):
    rng = random.Random(3)
    repeat = DNA.random(rng, 200)
    whole = repeat + DNA.random(rng, 600) + repeat
    texts = [substituted(rng, DNA, whole) for _ in range(3)]
    assert align_multiple(texts, method=method).rows == tuple(texts)


@pytest.mark.parametrize("method", PROGRESSIVE)
@pytest.mark.parametrize(
    ("alphabet", "unknown", "scoring"),
    [(DNA, "N", None), (PROTEIN, "X", None), (DNA, "N", Scoring(2, -3, -2, gap_open=-5))],
)
def test_unknown_letters_pull_nothing_out_of_place(method, alphabet, unknown, scoring):
    rng = random.Random(4)
    whole = alphabet.random(rng, 900)
    masks = [(100, 400), (450, 750), (0, 700), (150, 900), (2, 300), (600, 897)]
    texts = [whole]
    for start, end in masks:
        text = substituted(rng, alphabet, whole)
        texts.append(text[:start] + unknown * (end - start) + text[end:])
    assert align_multiple(texts, scoring, method=method).rows == tuple(texts)


@pytest.mark.parametrize("alphabet", ALPHABETS)
@pytest.mark.parametrize("method", PROGRESSIVE)
def test_a_family_that_is_half_fragments(method, alphabet):
    rng = random.Random(5)
    family = [new_sites(alphabet.random(rng, 400))]
    while len(family) < 40:
        parent = family.pop(rng.randrange(len(family)))
        family += [descendant(rng, alphabet, parent, 0.02, 0.002) for _ in range(2)]
    for number in range(0, len(family), 2):
        start = rng.randrange(280)
        family[number] = family[number][start : start + 100]
    assert sum_of_pairs(family, method) >= 0.96


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("alphabet", ALPHABETS)
def test_a_stranger_is_named(method, alphabet):
    rng = random.Random(6)
    texts = map(text_of, branched(rng, alphabet, 6, 0.05))
    records = [Record(f"r{k}", "", text) for k, text in enumerate(texts)]
    records.insert(2, Record("stranger", "", alphabet.random(rng, 120)))
    with pytest.warns(NeoalignWarning, match="no clear likeness to the other rows: stranger: "):
        align_multiple(records, method=method)


def test_a_shuffled_globin_is_named_and_the_plant_globin_is_not():
    globins = list(read(EXAMPLES / "globins.fa"))
    letters = random.Random(7).sample(globins[0].sequence, len(globins[0]))
    shuffled = Record("shuffled", "", "".join(letters))
    with pytest.warns(NeoalignWarning, match="other rows: shuffled: "):
        align_multiple([*globins, shuffled])
    with pytest.warns(NeoalignWarning, match="other rows: shuffled: "):
        align_multiple([shuffled], to=align_multiple(globins))


def test_only_so_many_strangers_are_named():
    rng = random.Random(8)
    with pytest.warns(NeoalignWarning, match="and more: "):
        align_multiple([DNA.random(rng, 200) for _ in range(30)], method="fast")


@needs(*PFAM_SEEDS.values())
@pytest.mark.parametrize("name", PFAM_SEEDS)
def test_no_member_of_a_pfam_family_is_a_stranger(name, recwarn):
    align_multiple(row.replace("-", "") for row in read_alignment(PFAM_SEEDS[name]).rows)
    assert not recwarn.list


@settings(max_examples=30)
@given(st.randoms(use_true_random=True), st.integers(3, 25), st.sampled_from([30, 100, 300]))
def test_tiles_in_any_order_are_turned_to_one_strand(rng, count, overlap):
    genome = random_text(rng, 500 * count + overlap)
    tiles = [genome[start : start + 500 + overlap] for start in range(0, 500 * count, 500)]
    given = [rng.choice([str, reverse_complement])(tile) for tile in rng.sample(tiles, count)]
    rows = align_multiple(given, adjust_strand=True, method="fast").rows
    assert len(rows[0]) == len(genome)
    assert len({row.strip("-") in genome for row in rows}) == 1
