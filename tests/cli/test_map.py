"""`neoalign map`, judged by samtools and bcftools."""

import random
from pathlib import Path

import pytest

from neoalign.core.nucleotides import reverse_complement
from neoalign.formats.alignments import MAPPING_FORMATS
from tests.oracle import EXAMPLES, mutated, random_text
from tests.peers import needs, run


def save(name, **records):
    Path(name).write_text("".join(f">{id}\n{text}\n" for id, text in records.items()))


def genome(rng):
    """Rich in short repeats, along which a gap can slide."""
    return "".join(
        random_text(rng, 40) + random_text(rng, rng.randint(1, 3)) * 4 for _ in range(600)
    )


def rows(text):
    return [line.split("\t") for line in text.splitlines() if line[0] not in "#@"]


@needs("samtools")
def test_samtools_has_no_complaint(cli):
    rng = random.Random(0)
    text = genome(rng)
    save("ref.fa", a=text[:9000] + "NNR" + text[9003:20_000], b=text[20_000:])
    reads = {f"r{k}": mutated(rng, text[k : k + 500], 0.05, "ACGTN") for k in range(0, 28_000, 300)}
    save("q.fa", **reads, none="ACGT", long=text[:3000] + reverse_complement(text[22_000:24_000]))
    assert cli("map", "ref.fa", "q.fa", "--circular", "-o", "out.sam.gz") == (0, "", "")
    assert not run("samtools", "sort", "-o", "out.bam", "out.sam.gz").stderr
    assert not run("samtools", "index", "out.bam").stderr
    again = run("samtools", "calmd", "out.bam", "ref.fa")
    assert not again.stderr and {row[1] for row in rows(again.stdout)} == {"0", "4", "2048", "2064"}


@needs("bcftools")
@pytest.mark.parametrize(("seed", "rate"), [(0, 0.002), (1, 0.03), (2, 0.08)])
def test_planted_changes_come_back_exactly_and_normalised(cli, seed, rate):
    rng = random.Random(seed)
    text = genome(rng)
    changed = (
        text[:30] + mutated(rng, text[30:9000] + text[9700:-30], rate, longest_gap=6) + text[-30:]
    )
    save("ref.fa", chr=text)
    save("q.fa", strain=reverse_complement(changed), again=changed)
    assert cli("map", "ref.fa", "q.fa", "-o", "out.vcf").code == 0
    normal = run("bcftools", "norm", "-f", "ref.fa", "out.vcf").stdout
    ours = rows(Path("out.vcf").read_text())
    assert rows(normal) == ours and {row[7] for row in ours} == {"NQ=2;QUERIES=strain,again"}
    run("bcftools", "view", "-Oz", "-o", "out.vcf.gz", "out.vcf")
    run("bcftools", "index", "out.vcf.gz")
    result = run("bcftools", "consensus", "-f", "ref.fa", "out.vcf.gz").stdout
    assert "".join(result.split()[1:]) == changed


def test_vcf_lists_each_place_once(cli):
    text = random_text(random.Random(3), 99) + "A" + random_text(random.Random(4), 99)
    save(
        "q.fa",
        **{
            name: text[:99] + base + text[100:]
            for name, base in zip(["x", "y;=", "z", "n"], "CCGN", strict=True)
        },
    )
    (row,) = rows(cli("map", f"asis:{text}", "q.fa", "-f", "vcf").out)
    assert row == ["reference", "100", ".", "A", "C,G", ".", "PASS", "NQ=2,1;QUERIES=x,y%3B%3D,z"]


def test_formats_endings_and_the_summary(cli):
    pair = EXAMPLES / "mito_human.fa", EXAMPLES / "mito_orang.fa"
    assert all("MT_orang" in cli("map", *pair, "-f", f).out for f in MAPPING_FORMATS)
    assert "mapped 2 of 2 queries" in cli("map", *pair, pair[0], "-v", "-o", "x.paf").err
    assert Path("x.paf").read_text().startswith("MT_orang\t16499\t0\t16025\t+\tMT_human")
    assert cli("map", *pair, "-o", "x.bam").code == 2
    Path("empty.fq").write_text("")
    outcome = cli("map", pair[0], "empty.fq")
    assert outcome.code == 0 and "@SQ" in outcome.out and "no sequence" in outcome.err


def test_the_plot_shows_the_parts(cli):
    text = random_text(random.Random(0), 9000)
    save("a.fa", one=text[:5000], two=text[5000:])
    save("b.fa", b=text[:3000] + reverse_complement(text[3000:6000]) + text[6000:])
    assert cli("plot", "a.fa", "b.fa", "--path", "map", "-o", "x.svg").code == 0
    assert "Mapped parts (3)" in Path("x.svg").read_text()
