import functools
import itertools
import json
import math
import random
from collections import Counter

import pytest
from Bio.Align import substitution_matrices
from hypothesis import given
from hypothesis import strategies as st

from neoalign import InputError, chain, chain_fragments, render
from neoalign.compiler import kernels
from neoalign.core import composition
from tests.oracle import EXAMPLES, example, mutated, random_text
from tests.peers import needs, run

BLOSUM = substitution_matrices.load("BLOSUM62")


def similarity(x, y, dna):
    return int(x == y != "N") if dna else int(BLOSUM[x][y])


@functools.cache
def sums(length, dna):
    """The chance of each similarity sum."""
    chances, letters = Counter(), (composition.DNA if dna else composition.PROTEIN).items()
    if length == 1:
        for (x, p), (y, q) in itertools.product(letters, repeat=2):
            chances[similarity(x, y, dna)] += p * q
        return chances
    for (s, p), (t, q) in itertools.product(sums(length - 1, dna).items(), sums(1, dna).items()):
        chances[s + t] += p * q
    return chances


def quadratic(a, b, dna, l_max, threshold, s_min):
    """Recurrence (2), over fragments whose first pair passes rule (b)."""

    @functools.cache
    def weight(length, total):
        p = sum(chance for s, chance in sums(length, dna).items() if s >= total)
        places = (len(a) - length + 1) * (len(b) - length + 1)
        w = -math.log(-math.expm1(places * math.log1p(-p))) if p < 1 else 0
        return w if w >= 0.01 and w > threshold else 0

    best = Counter()
    for i, j in itertools.product(range(1, len(a) + 1), range(1, len(b) + 1)):
        best[i, j], total = max(best[i - 1, j], best[i, j - 1]), 0
        for length in range(1, min(i, j, l_max) + 1):
            total += (first := similarity(a[i - length], b[j - length], dna))
            if first >= (1 if dna else s_min):
                best[i, j] = max(best[i, j], best[i - length, j - length] + weight(length, total))
    return best[len(a), len(b)]


def is_consistent(fragments):
    return all(
        f[0] + f[2] <= g[0] and f[1] + f[2] <= g[1] for f, g in itertools.pairwise(fragments)
    )


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_of_the_quadratic_recurrence(monkeypatch, compiled, seed):
    monkeypatch.setattr(
        "neoalign.fragments.segments.runner",
        lambda _: kernels.compiled if compiled else kernels.interpreted,
    )
    monkeypatch.setattr("neoalign.fragments.segments._CELLS_A_JOB", 200)
    rng, dna = random.Random(seed), seed % 3 > 0
    letters = rng.choice(["ACGT", "AC", "ACGTN"]) if dna else "".join(composition.PROTEIN) + "X"
    a = random_text(rng, rng.choice([0, 1, 9, 40, 70]), letters)
    b = mutated(rng, a, 0.15, letters, 4) + random_text(rng, 5, letters)
    l_max = rng.choice([1, 7, 20])
    threshold = rng.choice([0, 0, 1.5])
    s_min = rng.choice([-4, 0, 4])
    found = chain(
        a, b, alphabet="dna" if dna else "protein", l_max=l_max, threshold=threshold, s_min=s_min
    )
    assert found.score == pytest.approx(quadratic(a, b, dna, l_max, threshold, s_min), abs=1e-6)
    assert is_consistent(found.fragments) and found.max_stored <= found.candidates
    assert [row.replace("-", "").upper() for row in (found.gapped1, found.gapped2)] == [a, b]


@given(
    st.lists(st.tuples(*[st.integers(0, 12)] * 2, st.integers(1, 4), st.integers(0, 9)), max_size=8)
)
def test_supplied_fragments_against_all_subsets(fragments):
    subsets = (s for n in range(9) for s in itertools.combinations(sorted(fragments), n))
    found = chain_fragments((i * 10**15, j * 10**15, n * 10**15, w) for i, j, n, w in fragments)
    assert found.score == max(sum(f[3] for f in s) for s in subsets if is_consistent(s))
    assert is_consistent(found.fragments)


@pytest.mark.parametrize(
    "bad", [(0, 0, 0, 1), (-1, 0, 1, 1), (0, 0, 1, math.nan), (0, 0.5, 1, 1), (0, 0, 1), 3]
)
def test_bad_fragments_are_named(bad):
    with pytest.raises(InputError, match="fragment 2 is"):
        chain_fragments([(0, 0, 1, 1), bad])


def test_planted_motifs_are_both_found():
    rng = random.Random(0)
    motifs = random_text(rng, 30), random_text(rng, 35)
    a, b = (
        "".join(random_text(rng, n) + motif for motif in motifs) + random_text(rng, n)
        for n in (900, 1400)
    )
    aligned = chain(a, b, threads=2).gapped1
    assert all(motif[2:-2] in aligned for motif in motifs) and sum(map(str.isupper, aligned)) < 300


@pytest.mark.parametrize("unit", ["N", "A", "CA", None])
def test_stored_fragments_grow_linearly(unit):
    texts = [(unit * n)[:n] if unit else random_text(random.Random(1), n) for n in (300, 1200)]
    small, large = (chain(text, text).max_stored for text in texts)
    assert large <= 5 * small and large <= 45 * 1200 and (large == 0) == (unit == "N")


@needs("dialign2-2")
def test_agreement_with_dialign(tmp_path):
    """On the first 4 kb; the benchmark compares the whole genomes."""
    a, b = example("mito_human")[:4000].upper(), example("mito_orang")[:4000].upper()
    (tmp_path / "in").write_text(f">a\n{a}\n>b\n{b}\n")
    run("dialign2-2", "-n", "-ff", "in", cwd=tmp_path)
    rows = [
        line.split() for line in (tmp_path / "in.frg").read_text().splitlines() if "beg:" in line
    ]
    theirs = [
        (
            int(r[r.index("beg:") + 1]) - 1,
            int(r[r.index("beg:") + 2]) - 1,
            int(r[r.index("len:") + 1]),
        )
        for r in rows
    ]
    ours, theirs = (
        {(f[0] + k, f[1] + k) for f in each for k in range(f[2])}
        for each in (chain(a, b).fragments, theirs)
    )
    assert len(ours & theirs) >= 0.97 * len(theirs) > 2000


def test_the_command_and_its_formats(cli):
    pair = "asis:TTTTGATTACAGATTACA", "asis:gattacagattacacc"
    assert cli("chain", *pair).out.splitlines()[1:4] == [
        "ttttGATTACAGATTACA--",
        "    " + "|" * 14 + "  ",
        "----GATTACAGATTACAcc",
    ]
    assert (
        cli("chain", *pair, "-f", "fasta").out
        == ">seq1\nttttGATTACAGATTACA--\n>seq2\n----GATTACAGATTACAcc\n"
    )
    assert (
        cli("chain", *pair, "-f", "tsv")
        .out.splitlines()[1]
        .startswith("seq1\tseq2\t4\t0\t14\t16.70")
    )
    globins = EXAMPLES / "hba_human.fa", EXAMPLES / "hbb_human.fa"
    found = chain(example("hba_human"), example("hbb_human"))
    assert json.loads(cli("chain", *globins, "-f", "json").out)["max_stored"] == found.max_stored
    assert "Nmax" in render(found, "pair") and "Nmax" in found._repr_html_()
    assert cli("chain", *pair, "--l-max", 0).code == cli("chain", *pair, "-f", "sam").code == 2
