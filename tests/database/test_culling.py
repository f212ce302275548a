import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from Bio.Seq import Seq

from neoalign import InputError, Record, search
from neoalign.core.nucleotides import reverse_complement
from tests.oracle import mutated, random_text


def naive(hits, cull):
    def covers(better, hit):
        shared = set(range(*better.query_span)) & set(range(*hit.query_span))
        return len(shared) > len(range(*hit.query_span)) / 2

    return [
        hit
        for place, hit in enumerate(hits)
        if sum(covers(better, hit) for better in hits[:place]) < cull
    ]


def inputs(program, seed):
    """A contig, and pieces of it that overlap in every way."""
    rng = random.Random(seed)
    codons = (random_text(rng, 3) for _ in range(300))
    contig = "".join(each for each in codons if each not in ("TAA", "TAG", "TGA"))
    pieces = []
    for _ in range(90):
        start = 30 * rng.randrange(len(contig) // 30 - 2)
        piece = contig[start : start + 30 * rng.randint(2, 9)]
        if program in ("blastp", "blastx"):
            pieces.append(mutated(rng, str(Seq(piece).translate()), 0.1, "ACDEFGHIKLMNPQRSTVWY"))
        else:
            piece = mutated(rng, piece, 0.03)
            pieces.append(rng.choice([piece, reverse_complement(piece, "")]))
    if program in ("blastp", "tblastn"):
        return str(Seq(contig).translate()), pieces
    return reverse_complement(contig, ""), pieces


@pytest.mark.parametrize("program", ["blastn", "blastp", "blastx", "tblastn", "tblastx"])
@pytest.mark.parametrize("cull", [1, 4])
def test_culling_equals_a_naive_version_whatever_the_chunks(monkeypatch, program, cull):
    query, records = inputs(program, cull)
    options = {"evalue": 1e-4, "translate": "both" if program == "tblastx" else None}
    for letters in (1 << 22, 1500):
        monkeypatch.setattr("neoalign.database.chunks.CHUNK_LETTERS", letters)
        monkeypatch.setattr("neoalign.database.ranking._PRUNED_FROM", 4)
        everything = list(search(query, records, max_hits=None, **options))
        expected = naive(everything, cull)
        assert 1 < len(expected) < len(everything) / 2
        assert list(search(query, records, cull=cull, threads=1, **options)) == expected
        with ThreadPoolExecutor(2) as pool:
            found = search(query, records, cull=cull, max_hits=3, executor=pool, **options)
            assert list(found) == expected[:3]


def test_each_gene_of_a_contig_keeps_its_hits(cli):
    rng = random.Random(0)
    genes = {"long": random_text(rng, 500), "short": random_text(rng, 100)}
    with open("genes.fa", "w") as file:
        for name, gene in genes.items():
            file.write(f">{name}\n{gene}\n" * 8)
    command = "search", "asis:" + "".join(genes.values()), "genes.fa", "--outfmt", "6 sseqid"
    assert cli(*command, "--max-hits", 4).out.split() == ["long"] * 4
    assert cli(*command, "--max-hits", 4, "--cull", 2).out.split() == ["long"] * 2 + ["short"] * 2


def test_a_cull_of_zero_is_refused():
    with pytest.raises(InputError, match="cull is 0"):
        search(Record("q", "", "ACGT" * 9), ["ACGT"], cull=0)
