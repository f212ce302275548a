"""The portable vectors give what this processor's own give."""

import os
import random
import sys

import pytest

from tests.oracle import EXAMPLES, ROOT, example
from tests.peers import run
from tests.simulation import DNA, PROTEIN, diverged, on_either_strand


def python(code, **variables):
    return run(sys.executable, "-c", code, cwd=ROOT, env=os.environ | variables).stdout


@pytest.mark.slow
@pytest.mark.parametrize("width", [16, 64])
def test_other_vector_widths_give_the_same_results(width):
    """With 16 bytes and no shuffle, as on any processor; with 64, as with AVX-512."""
    code = """
import neoalign
from tests.oracle import example
a, b = example("mito_human"), example("mito_orang")
scoring = neoalign.Scoring(2, -3, -2, gap_open=-5)
print(neoalign.score(a, b[900:990], scoring, mode="local", engine="simd"))
print(neoalign.edit_distance(a, b), neoalign.edit_distance(a, b[900:1200], free_ends="seq1"))
print(neoalign.edit_script(a[600:4000], b[:3300]))
print(neoalign.score_all([a[:50]], [a[k : k + 50] for k in range(40)], mode="local").tolist())
local = {"scoring": scoring, "mode": "local", "engine": "simd"}
print(neoalign.score_all([a[3600:4000]], [b[k : k + 400] for k in range(3000, 3100)], **local))
for start in (3000, 9000):
    print(neoalign.align(a[2000:4200], b[start : start + 1000], **local))"""
    variables = {"NUMBA_CPU_NAME": "generic"}
    start = f"import neoalign.compiler.target as target\ntarget.VECTOR_BYTES = {width}"
    assert python(start + code, **variables) == python(code)


def check_same_output(*words):
    """Runs a command in two processes: with this processor's vectors, and with the portable."""
    command = [sys.executable, "-m", "neoalign", *words]
    native = run(*command, cwd=ROOT).stdout
    portable = run(*command, cwd=ROOT, env=os.environ | {"NUMBA_CPU_NAME": "generic"}).stdout
    assert native.count("\n") >= 30, "too little output to judge by"
    assert portable == native


def saved(path, texts):
    path.write_text("".join(f">{number}\n{text}\n" for number, text in enumerate(texts)))
    return path


@pytest.fixture
def reads(tmp_path):
    """Short and long reads of the orangutan's mitochondrion, clean and noisy, and two odd ones."""
    rng = random.Random(0)
    genome = example("mito_orang").upper()
    texts = []
    for length in [40, 150, 600, 3000] * 15:
        start = rng.randrange(len(genome) - length)
        errors = rng.choice([0, 0.01, 0.04])
        text = diverged(rng, DNA, genome[start : start + length], errors, gaps=errors)
        text, _ = on_either_strand(rng, text)
        texts.append(text)
    with_long_gap = genome[1000:2000] + genome[2700:4000]
    chimera = genome[9000:10_000] + genome[3000:4000]
    return saved(tmp_path / "reads.fa", [*texts, with_long_gap, chimera])


@pytest.mark.slow
def test_map(reads):
    check_same_output("map", EXAMPLES / "mito_human.fa", reads, EXAMPLES / "mito_orang.fa")


@pytest.mark.slow
def test_dna_search(reads):
    check_same_output("search", reads, EXAMPLES / "mito_human.fa", "--outfmt", "6 std btop")


@pytest.mark.slow
@pytest.mark.parametrize("option", ["--max-edits=3", "--max-hits=20"])
def test_sites_and_similar_records(tmp_path, option):
    rng = random.Random(0)
    gene = example("mito_human")[:400].upper()
    queries = saved(tmp_path / "queries.fa", [gene, gene[20:43], gene[100:150]])
    relatives = [diverged(rng, DNA, gene, percent / 1000, 0.005) for percent in range(150)]
    database = saved(tmp_path / "relatives.fa", relatives)
    check_same_output("search", queries, database, option, "--outfmt", "6 std btop")


@pytest.mark.slow
def test_translated_search():
    genomes = EXAMPLES / "mito_orang.fa", EXAMPLES / "mito_human.fa"
    check_same_output("search", *genomes, "--translate=both", "--outfmt", "6 std btop")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "seeded"])
def test_protein_search(tmp_path, method):
    """There are more records than lanes, and scores on both sides of what a byte can hold."""
    rng = random.Random(0)
    globin = example("hbb_human")
    homologues = [diverged(rng, PROTEIN, globin, percent / 100, 0.02) for percent in range(80)]
    unrelated = [PROTEIN.random(rng, rng.randrange(20, 600)) for _ in range(200)]
    database = saved(tmp_path / "proteins.fa", homologues + unrelated)
    check_same_output(
        "search", EXAMPLES / "globins.fa", database, "--method", method, "--outfmt", "6 std btop"
    )
