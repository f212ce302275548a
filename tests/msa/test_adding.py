"""`align_multiple(..., to=)` and `neoalign msa --to`."""

import random
import textwrap
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import (
    InputError,
    MultipleAlignment,
    NeoalignWarning,
    Record,
    Scoring,
    align_multiple,
    render,
)
from neoalign.core.nucleotides import reverse_complement
from tests.msa.test_close import GENOME, columns_of, damaged, marked, put, with_insertions
from tests.msa.test_family import GLOBINS, family
from tests.oracle import mutated


def alignment_of(rows):
    return MultipleAlignment(tuple(f"old{k}" for k in range(len(rows))), tuple(rows))


def filled_columns(rows):
    return [column for column in zip(*rows, strict=True) if set(column) != {"-"}]


def check_adding(old, texts, **options):
    """The old columns stay, and `keep_length` drops as many letters as it says."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = align_multiple(texts, to=alignment_of(old), **options)
        kept = align_multiple(texts, to=alignment_of(old), keep_length=True, **options)
    assert filled_columns(found.rows[: len(old)]) == filled_columns(old)
    assert [row.replace("-", "") for row in found.rows[len(old) :]] == texts
    assert kept.rows[: len(old)] == tuple(old)
    dropped = 0
    for text, row in zip(texts, kept.rows[len(old) :], strict=True):
        letters = iter(text)
        assert all(letter in letters for letter in row.replace("-", ""))
        dropped += len(text) - len(row.replace("-", ""))
    said = [str(each.message).split()[1] for each in caught if "dropped" in str(each.message)]
    assert said == ([f"{dropped:,}"] if dropped else [])
    return found


@settings(max_examples=80, deadline=None)
@given(st.data(), st.sampled_from(["ACGTNacgu", "AC", "MKWLXB*z"]), st.integers(0, 30))
def test_any_rows_can_be_added_to_any_alignment(data, letters, width):
    row = st.text(letters + "--", min_size=width, max_size=width)
    old = data.draw(st.lists(row, min_size=1, max_size=5))
    check_adding(old, data.draw(st.lists(st.text(letters, max_size=40), min_size=1, max_size=5)))


@settings(max_examples=15, deadline=None)
@given(st.integers(0, 10**6))
def test_damaged_genomes_can_be_added(seed):
    rng = random.Random(seed)
    texts = [GENOME[:2600]]
    while len(texts) < 12:
        texts.append(damaged(rng, rng.choice(texts)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        old = align_multiple(texts[:4], method="fast").rows
    check_adding(old, texts[4:])


@pytest.mark.parametrize("scoring", [None, Scoring.preset("blastp")])
def test_a_globin_and_a_fragment_find_the_haem_histidine(scoring):
    old = align_multiple(GLOBINS[1:])
    beta = GLOBINS[0].sequence
    found = align_multiple([GLOBINS[0], put(beta, 80, "W")[70:110]], scoring, to=old)
    assert found.ids == (*old.ids, GLOBINS[0].id, "sequences[1]")
    column = columns_of(found.rows[-2])[91]
    assert {row[column] for row in found.rows} == {"H"}


def test_an_exact_piece_lies_under_its_row_however_badly_that_is_aligned():
    first, second = family(1, 2, 200, 0.03)
    old = [first.ljust(300, "-"), (second[:90] + "-" * 40 + second[90:]).rjust(300, "-")]
    found = align_multiple([second[20:180]], to=alignment_of(old))
    assert (columns_of(found.rows[2]) == columns_of(old[1])[20:180]).all()


@pytest.mark.parametrize("method", ["auto", "accurate"])
def test_close_rows_use_the_columns_that_an_insertion_has(method):
    carrier, plain = (row[:4000] for row in with_insertions())
    fragment = ("-" * 900 + carrier[900:3500]).ljust(4000, "-")
    rows = marked([plain, plain, carrier, carrier, plain, fragment])
    new = [row.replace("-", "") for row in rows[3:]]
    assert list(align_multiple(new, to=alignment_of(rows[:3]), method=method).rows) == rows


def test_one_reference_with_close_distant_and_turned_rows():
    carrier, plain = with_insertions()
    reference = Record("ref", "the first", plain.replace("-", ""))
    distant = mutated(random.Random(2), reference.sequence, 0.15, "ACGT", longest_gap=3)
    turned = marked([reference.sequence] * 3)
    texts = [carrier, distant, *map(reverse_complement, turned)]
    with pytest.warns(NeoalignWarning, match=r"dropped \d+ letters .* sequences\[0\], seq"):
        found = align_multiple(texts, to=reference, keep_length=True, adjust_strand=True)
    assert found.rows[:2] == (reference.sequence,) * 2 and list(found.rows[3:]) == turned
    assert found.descriptions[0] == "the first"
    assert sum(map(str.__eq__, found.rows[0], found.rows[2])) > 0.8 * len(reference)


def test_new_rows_share_their_new_columns():
    old = "MKWCHEDFYPRTSNLVIAGQ"
    longer = old[:10] + "WWHHCC" + old[10:]
    found = align_multiple([longer, put(longer, 3, "S")[1:]], to=old)
    assert found.rows == (old[:10] + "------" + old[10:], longer, "-" + put(longer, 3, "S")[1:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep_length": True}, "no length to keep"),
        ({"to": "ACGT", "keep_length": "yes"}, "keep_length"),
        ({"to": ["ACGT", "ACG"]}, "different lengths"),
        ({"to": []}, "to is empty"),
        ({"to": 3}, "to is not a collection"),
        ({"to": __file__}, "is a file's name"),
        ({"to": "AC1T"}, "reference, position 3"),
        ({"to": "ACGT", "method": "star"}, "cannot add"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        align_multiple(["ACGT"], **options)


def test_the_command(cli, tmp_path):
    (tmp_path / "old.aln").write_text("CLUSTAL W (1.83)\n\na MKWCHED-FYP\nb MKWCHEDAFYP\n")
    (tmp_path / "two.fa").write_text(">a\nMKW\n>b\nMKWC\n")
    new = b">c\nMKWCGGHEDFYP\n"
    outcome = cli("msa", "-", "--to", "old.aln", stdin=new)
    assert outcome.out == ">a\nMKWC--HED-FYP\n>b\nMKWC--HEDAFYP\n>c\nMKWCGGHED-FYP\n"
    outcome = cli("msa", "-", "--to", "old.aln", "--keep-length", stdin=new)
    assert outcome.out.endswith(">c\nMKWCHED-FYP\n") and "dropped 2 letters" in outcome.err
    outcome = cli("msa", "-", "--to", "two.fa", stdin=new)
    assert outcome.code == 1 and "two.fa has sequences of different lengths" in outcome.err
    assert cli("msa", "two.fa", "--keep-length").code == 2
    assert cli("msa", "-", "--to", "-", stdin=new).code == 2


@pytest.mark.parametrize("length", [4020, 4021])
def test_long_rows_are_written_in_lines_of_sixty(length):
    row = GENOME[:length]
    assert render(alignment_of([row]), "fasta") == f">old0\n{textwrap.fill(row, 60)}\n"
    with pytest.raises(InputError, match="is no row"):
        alignment_of([row + "\x7f"])
