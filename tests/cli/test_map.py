"""`neoalign map`, judged by samtools."""

import random
from pathlib import Path

import pytest

from neoalign import InputError, map_reads, read, render
from neoalign.core.nucleotides import reverse_complement
from neoalign.support.errors import collected_warnings
from neoalign.writers.documents.mappings import MAPPING_FORMATS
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


def test_formats_endings_and_the_summary(cli):
    pair = EXAMPLES / "mito_human.fa", EXAMPLES / "mito_orang.fa"
    assert all("MT_orang" in cli("map", *pair, "-f", f).out for f in MAPPING_FORMATS)
    assert "mapped 2 of 2 queries" in cli("map", *pair, pair[0], "-v", "-o", "x.paf").err
    assert Path("x.paf").read_text().startswith("MT_orang\t16499\t0\t16025\t+\tMT_human")
    assert cli("map", *pair, "-o", "x.png").code == 2
    Path("empty.fq").write_text("")
    outcome = cli("map", pair[0], "empty.fq")
    assert outcome.code == 0 and "@SQ" in outcome.out and "no sequence" in outcome.err


def test_the_plot_shows_the_parts(cli):
    text = random_text(random.Random(0), 9000)
    save("a.fa", one=text[:5000], two=text[5000:])
    save("b.fa", b=text[:3000] + reverse_complement(text[3000:6000]) + text[6000:])
    assert cli("plot", "a.fa", "b.fa", "--path", "map", "-o", "x.svg").code == 0
    assert "Mapped parts (3)" in Path("x.svg").read_text()


def awkward_reads(rng, text):
    """Ids and bases, for each rule of a SAM line."""
    pieces = [text[k : k + 120] for k in range(0, 24_000, 200)]
    shuffled = "".join(reverse_complement(each) if k % 2 else each for k, each in enumerate(pieces))
    noisy = mutated(rng, text[5000:7000], 0.05)
    return {
        "plain": text[100:250],
        "lower": reverse_complement(text[300:450]).lower(),
        "rna": reverse_complement(text[500:650]).replace("T", "U"),
        "codes": reverse_complement(text[700:750] + "NRYKx" + text[755:850]),
        "clipped": random_text(rng, 30) + text[900:1000] + random_text(rng, 40),
        "none": random_text(rng, 80),
        "a@b\u00e9\u4e2d": text[:100],
        "n" * 300: text[:100],
        "short_split": text[1000:1100] + reverse_complement(text[9000:9080]),
        "long_split": text[15_000:18_000] + reverse_complement(noisy) + text[100:400],
        "many_parts": shuffled,
    }


def fastq_record(rng, id, text):
    quality = "".join(rng.choices("5?@+I", k=len(text)))
    return f"@{id}\tsome words \n{text}\n+\n{quality}\n"


def test_the_batch_writer_and_render_agree(cli):
    rng = random.Random(5)
    text = random_text(rng, 25_000)
    save("ref.fa", a=text[:12_000], b=text[12_000:])
    reads = awkward_reads(rng, text)
    save("q.fa", **reads)
    Path("q.fq").write_text("".join(fastq_record(rng, *each) for each in reads.items()), "utf-8")
    for name in ("q.fa", "q.fq"):
        found = list(map_reads(read("ref.fa"), read(name)))
        assert len(found) > 120
        for format in ("sam", "paf"):
            assert cli("map", "ref.fa", name, "-f", format).out == render(found, format)


@pytest.mark.parametrize("block", [50, 1000])
@pytest.mark.parametrize(
    "odd",
    [
        "@w\nACGT\nAC\n+\n@III\nII\n",
        "\n# a comment\n",
        "@dots\nAC.T\n+\nIIII\n",
        "@ spaced\nACGT \n+\nIIII\r\n",
        "@\nACGT\n+\nIIII\n",
        "@empty\n\n+\n\n",
        "@few\nACGT\n+\nIII\n",
        "@bad\nACGT\n+\nII\x7fI\n",
        "@digit\nAC1T\n+\nIIII\n",
        "@protein\nACET\n+\nIIII\n",
        "ACGT\n",
        "@cut\nACGT\n",
    ],
)
def test_odd_fastq_is_read_as_the_one_reader_reads_it(cli, monkeypatch, odd, block):
    monkeypatch.setattr("neoalign.support.streams.BLOCK", block)
    rng = random.Random(6)
    text = random_text(rng, 300)
    save("ref.fa", a=text)
    plain = "".join(fastq_record(rng, f"r{k}", text[k : k + 80]) for k in range(30))
    for content in (plain + odd + plain, plain + odd):
        Path("q.fq").write_text(content)
        outcome = cli("map", "ref.fa", "q.fq")
        with collected_warnings() as warnings:
            try:
                assert outcome.out == render(map_reads(read("ref.fa"), read("q.fq")), "sam")
            except InputError as error:
                assert outcome.code == 1 and str(error) in outcome.err
        assert all(each in outcome.err for each in warnings)


def test_trim_clips_and_keeps_every_base(cli):
    text = random_text(random.Random(7), 400)
    quality = "#" * 10 + "I" * 100 + "#" * 30
    reads = text[100:240], reverse_complement(text[100:240])
    Path("q.fq").write_text("".join(f"@r\n{each}\n+\n{quality}\n" for each in reads))
    found = rows(cli("map", f"asis:{text}", "q.fq", "--trim").out)
    assert [(row[3], row[5], row[9], row[10]) for row in found] == [
        ("111", "10S100=30S", reads[0], quality),
        ("131", "30S100=10S", reads[0], quality[::-1]),
    ]


@needs("samtools")
@pytest.mark.parametrize("name", ["pcDNA3.1(+)", "5'UTR[1]", "a,b", "*"])
def test_a_references_name_is_kept_or_there_is_a_warning(cli, name):
    text = random_text(random.Random(8), 200)
    save("ref.fa", **{name: text})
    outcome = cli("map", "ref.fa", f"asis:{text[:100]}", "-o", "out.sam")
    written = rows(Path("out.sam").read_text())[0][2]
    assert (f"written as '{written}'" in outcome.err) == (written != name) == (len(name) < 4)
    assert ("Picard" in outcome.err) == (len(name) > 4)
    save("ref.fa", **{written: text})
    assert "MD:Z:100" in run("samtools", "calmd", "out.sam", "ref.fa").stdout


def test_read_groups(cli):
    words = "map", "asis:ACGT", "asis:ACGT", "--read-group"
    for given, line in {
        "run 1": "@RG\tID:run 1\tSM:run 1\n",
        r"@RG\tSM:s\tID:run 1": "@RG\tSM:s\tID:run 1\n",
        "@RG\tID:run 1\tPL:ILLUMINA": "@RG\tID:run 1\tPL:ILLUMINA\n",
    }.items():
        out = cli(*words, given).out
        assert line in out and out.endswith("\tRG:Z:run 1\n")
    for wrong in ("", "a\nb", "a\tb", r"@RG\tSM:s", r"ID:a\tSM:s", r"@RG\tID:a\tID:b", "@RG ID:a"):
        assert cli(*words, wrong).code == 2
    assert cli(*words, "a", "-f", "paf").code == 2


def test_an_index_is_kept_and_changes_nothing(cli):
    words = "map", EXAMPLES / "plasmid.gb", EXAMPLES / "reads.fq"
    expected = cli(*words)
    assert cli(*words, "--index", "kept") == cli(*words, "--index", "kept") == expected
    assert cli(*words, "--index", "kept", "-o", "kept").code == 2 and Path("kept").exists()
