import itertools
import random
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import neoalign
from neoalign import InputError, bwt, inverse_bwt, lcp_array, mums, suffix_array
from neoalign.compiler import kernels
from neoalign.core.nucleotides import reverse_complement
from tests.oracle import example, mutated, random_text
from tests.peers import needs, run

TEXTS = (
    st.text("ab", max_size=150)
    | st.text("a \0\u00e9\U0001f9ec")
    | st.text().map(lambda t: t.replace("$", ""))
)


@pytest.fixture(params=[kernels.interpreted, kernels.compiled], scope="module", autouse=True)
def _runner(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "neoalign.suffixes.texts.runner",
            lambda seconds: request.param if seconds < 0.1 else kernels.compiled,
        )
        yield


def check(text):
    order = sorted(range(len(text)), key=lambda i: text[i:])
    shared = [
        len(list(itertools.takewhile(bool, map(str.__eq__, text[i:], text[j:]))))
        for i, j in zip([len(text), *order], order, strict=False)
    ]
    assert suffix_array(text).tolist() == order
    assert lcp_array(text).tolist() == lcp_array(text, order).tolist() == shared
    assert inverse_bwt(bwt(text)) == text
    repeat = neoalign.longest_repeat(text)
    assert len(repeat.text) == max(shared, default=0)
    assert list(repeat.positions) == [
        i for i in range(len(text)) if repeat.text and text.startswith(repeat.text, i)
    ]


@given(TEXTS)
def test_against_naive_sorting(text):
    check(text)


def test_runs_fibonacci_words_and_large_alphabets():
    words, rng = ["b", "a"], random.Random(0)
    while len(words[-1]) < 900:
        words.append(words[-1] + words[-2])
    many = random_text(rng, 700, "".join(map(chr, range(0x400, 0x800))))
    for text in ["", "a" * 300, "ab" * 200, "ba" * 200, *words, random_text(rng, 3000), many * 2]:
        check(text)
    assert neoalign.longest_common_substring(many, many[5:]) == (many[5:], (5, 0))


@given(TEXTS, TEXTS)
def test_longest_common_substring(a, b):
    shared = [a[i:j] for i in range(len(a)) for j in range(i + 1, len(a) + 1) if a[i:j] in b]
    best = min(shared, key=lambda text: (-len(text), text), default="")
    assert neoalign.longest_common_substring(a, b) == (
        best,
        (a.find(best), b.find(best)) if best else (),
    )


def test_the_papers_examples_and_bad_input():
    assert (bwt("banana"), bwt("mississippi$")) == ("annb$aa", "ipssm$pissii")
    assert inverse_bwt("ipssm$pissii") == "mississippi"
    assert neoalign.longest_repeat("ATCGATCGA").text == "ATCGA"
    for call, message in [
        (lambda: bwt("a$b"), "position 2"),
        (lambda: inverse_bwt("abc"), "has 0"),
        (lambda: inverse_bwt("ba$"), "BWT of no text"),
        (lambda: lcp_array("aab", [1, 0, 2]), "not the suffix array"),
        (lambda: lcp_array("aab", [0, 0, 2]), "not the suffix array"),
        (lambda: lcp_array("aab", [0, 1, 3]), "not the suffix array"),
        (lambda: mums(example("hba_human"), "ACGT"), "not DNA"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


@pytest.mark.parametrize("unit", [1, 2, 1000, 500_000])
def test_sixteen_bytes_a_letter(unit):
    text = (random_text(random.Random(2), unit) * (500_000 // unit))[:500_000]
    lcp_array(text)
    tracemalloc.start()
    arrays = suffix_array(text), lcp_array(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= 15 * len(arrays[0])  # the text itself takes one more


def occurrences(part, texts):
    return [
        (k, i) for k, text in enumerate(texts) for i in range(len(text)) if text.startswith(part, i)
    ]


def naive_mums(references, queries, least):
    for number, query in enumerate(queries):
        for strand, text in (("+", query), ("-", reverse_complement(query, ""))):
            for j, end in itertools.combinations(range(len(text) + 1), 2):
                places = occurrences(part := text[j:end], references)
                if (
                    len(part) >= least
                    and "N" not in part
                    and len(places) == len(occurrences(part, [text])) == 1
                ):
                    (k, i), n = places[0], end - j
                    ours, theirs = f"N{text}N", f"N{references[k]}N"
                    if not any(ours[j + d] == theirs[i + d] != "N" for d in (0, n + 1)):
                        yield (
                            f"reference[{k}]",
                            f"query[{number}]",
                            i,
                            j if strand == "+" else len(text) - end,
                            n,
                            strand,
                        )


GENOMES = st.lists(st.text("ACGT", max_size=25) | st.text("ATN", max_size=25), max_size=3)


@given(GENOMES, GENOMES, st.integers(1, 4))
def test_mums_against_their_definition(references, queries, least):
    assert sorted(mums(references, queries, least)) == sorted(
        naive_mums(references, queries, least)
    )


def test_chained_mums_drop_a_transposed_block():
    a, b, c = (random_text(random.Random(size), size) for size in (50, 30, 60))
    reference, query = f"{a}N{b}N{c}", reverse_complement(f"{a}N{c}N{b}", "")
    assert [match.length for match in mums(reference, query)] == [50, 30, 60]
    assert [match[2:] for match in mums(reference, query, chain=True)] == [
        (0, 92, 50, "-"),
        (82, 31, 60, "-"),
    ]


@needs("mummer")
@pytest.mark.parametrize("records", [1, 3])
def test_mummer_prints_the_same(cli, records):
    rng, human = random.Random(0), example("mito_human")
    parts = [human[k * 5000 : k * 5000 + 5500] for k in range(records)]
    Path("r.fa").write_text("".join(f">r{k}\n{part}\n" for k, part in enumerate(parts)))
    queries = (
        example("mito_orang"),
        reverse_complement(mutated(rng, human, 0.02, "ACGTN"), "") + human[:900] * 2,
    )
    Path("q.fa").write_text("".join(f">q{k}\n{part}\n" for k, part in enumerate(queries)))
    theirs = run("mummer", "-mum", "-n", "-b", "-c", "-l", 20, "r.fa", "q.fa").stdout
    assert cli("mums", "r.fa", "q.fa").out == theirs


def test_the_commands(cli):
    assert cli("suffixes", "asis:aba").out == "SA\tLCP\tSuffix\n2\t0\ta\n0\t1\taba\n1\t0\tba\n"
    assert (
        cli("repeat", "-", stdin=b">x\nATCGA\nTCGA\n").out
        == "Length: 5\nPositions: 1, 5\nText: ATCGA\n"
    )
    assert cli("common", "asis:a cat", "asis:CATS", "--ignore-case").out.endswith(
        "3, 1\nText: CAT\n"
    )
    for data in (b"banana\n", b"to be, or\nnot to be\n", b">a\nACGT\n>b\nGGA\n"):
        assert (
            cli("bwt", "--inverse", "-", stdin=cli("bwt", "-", stdin=data).out.encode()).out
            == data.decode()
        )
    paf = cli("mums", "asis:TTGATTACAGG", "asis:GTGTAATCG", "-l", 5, "-f", "paf").out
    assert paf == "query\t9\t1\t8\t-\treference\t11\t2\t9\t7\t7\t255\tcg:Z:7=\n"
