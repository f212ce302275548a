"""Read pairs, in Python and through `map`, with samtools and bcftools as the judges."""

import copy
import pickle
import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

from neoalign import InputError, Record, Reference, map_reads, read, render
from neoalign.core.nucleotides import reverse_complement
from tests.oracle import mutated, random_text
from tests.peers import needs, run

RNG = random.Random(0)
GENOME = random_text(RNG, 20_000)
PLASMID = random_text(RNG, 3000)
REFERENCE = Reference([Record("one", "", GENOME), Record("p+", "", PLASMID)], circular=True)
PLANTED = 5000
OTHER_BASE = reverse_complement(GENOME[PLANTED])


def ends(fragment):
    return fragment[:100], reverse_complement(fragment[-100:])


def library():
    """From a sample with one substitution. The inserts are 400 +/- 30."""
    sample = GENOME[:PLANTED] + OTHER_BASE + GENOME[PLANTED + 1 :]
    for start in range(3000, 7000, 20):
        fragment = sample[start : start + round(RNG.gauss(400, 30))]
        pair = ends(reverse_complement(fragment) if start % 40 else fragment)
        yield tuple(mutated(RNG, each, 0.005) for each in pair)


USUAL = list(library())
ODD = {
    "lone": (GENOME[100:200], random_text(RNG, 100)),
    "lone_second": (random_text(RNG, 100), reverse_complement(GENOME[100:200])),
    "neither": (random_text(RNG, 100), random_text(RNG, 100)),
    "far": ends(GENOME[1000:9000]),
    "two_records": (GENOME[100:200], reverse_complement(PLASMID[300:400])),
    "same_strand": (GENOME[100:200], GENOME[400:500]),
    "outwards": (reverse_complement(GENOME[100:200]), GENOME[400:500]),
    "same_place": (GENOME[100:200], GENOME[100:200]),
    "across_the_origin": ends(PLASMID[-200:] + PLASMID[:200]),
    "on_the_origin": ends(PLASMID[-60:] + PLASMID[:340]),
    "split": (GENOME[100:170] + PLASMID[500:560], reverse_complement(GENOME[400:500])),
    "split_and_lone": (GENOME[100:170] + reverse_complement(PLASMID[500:560]), "N" * 50),
    "long": (GENOME[:2000] + reverse_complement(PLASMID[500:900]), GENOME[3000:3100]),
}
PAIRS = {**{f"r{k}": pair for k, pair in enumerate(USUAL)}, **ODD}


def fastq(reads):
    return "".join(f"@{id} note\n{text}\n+\n{'I' * len(text)}\n" for id, text in reads)


def side(k):
    return [(f"{name}/{k + 1}", pair[k]) for name, pair in PAIRS.items()]


def rows(text):
    return [line.split("\t") for line in text.splitlines() if line[0] not in "@#"]


@pytest.fixture
def mapped(cli):
    """Writes the files, and gives a function that maps some."""
    Path("ref.fa").write_text(f">one\n{GENOME}\n>p+\n{PLASMID}\n")
    Path("1.fq").write_text(fastq(side(0)))
    Path("2.fq").write_text(fastq(side(1)))
    in_turn = [each for pair in zip(side(0), side(1), strict=True) for each in pair]
    Path("both.fq").write_text(fastq(in_turn))
    return lambda *words: cli("map", "ref.fa", "--circular", *words)


def test_flags_and_template_lengths(mapped):
    outcome = mapped("1.fq", "2.fq", "--paired", "-v")
    assert "learnt from" in outcome.err and "proper pairs" in outcome.err
    assert 390 < int(outcome.err.split("inserts of ")[1].split()[0]) < 410
    lines = {}
    for row in rows(outcome.out):
        lines.setdefault(row[0], []).append((int(row[1]), int(row[8])))
    assert list(lines) == list(PAIRS)
    for k in range(len(USUAL)):
        (first, length), (second, other) = lines[f"r{k}"]
        assert (first, second) == ((83, 163) if k % 2 == 1 else (99, 147))
        assert length == -other and 280 < abs(length) < 520
    assert lines["lone"] == [(73, 0), (133, 0)]
    assert lines["neither"] == [(77, 0), (141, 0)]
    assert lines["far"] == [(97, 8000), (145, -8000)]
    assert lines["two_records"] == [(97, 0), (145, 0)]
    assert lines["across_the_origin"] == [(97, -2600), (145, 2600)]
    assert lines["split"] == [(99, 400), (2147, 0), (147, -400)]


@needs("samtools")
@needs("bcftools")
def test_samtools_changes_nothing_and_bcftools_finds_the_variant(mapped):
    assert mapped("both.fq", "--paired", "--read-group", "s1", "-o", "out.sam") == (0, "", "")
    ours = rows(Path("out.sam").read_text())
    fixed = rows(run("samtools", "fixmate", "-O", "sam", "out.sam", "-").stdout)
    assert sorted(row[:11] for row in fixed) == sorted(row[:11] for row in ours)
    tags = [{(*row[:2], tag) for row in each for tag in row[11:]} for each in (ours, fixed)]
    assert {tag for *_, tag in tags[0] ^ tags[1]} <= {"MC:Z:*"}
    assert all(row[-1] == "RG:Z:s1" for row in ours)

    run("samtools", "fixmate", "-m", "out.sam", "fixed.bam")
    assert not run("samtools", "sort", "-o", "sorted.bam", "fixed.bam").stderr
    assert not run("samtools", "markdup", "sorted.bam", "marked.bam").stderr
    assert not run("samtools", "calmd", "marked.bam", "ref.fa").stderr
    run("bcftools", "mpileup", "-f", "ref.fa", "-o", "pile.vcf", "marked.bam")
    called = run("bcftools", "call", "-mv", "--ploidy", "1", "pile.vcf").stdout
    sure = [(row[0], row[1], row[4]) for row in rows(called) if float(row[5]) > 50]
    assert sure == [("one", str(PLANTED + 1), OTHER_BASE)] and "FORMAT\ts1\n" in called


def test_every_door_and_any_batches_give_the_same_lines(mapped, monkeypatch):
    expected = mapped("1.fq", "2.fq", "--paired", "--threads", "1").out
    assert render(map_reads(REFERENCE, read("1.fq"), mates=read("2.fq")), "sam") == expected
    monkeypatch.setattr("neoalign.mapping.reads._BATCH_LETTERS", 5000)
    monkeypatch.setattr("neoalign.support.streams.BLOCK", 3333)
    assert mapped("1.fq", "2.fq", "--paired", "--threads", "2").out == expected
    assert mapped("both.fq", "--paired").out == expected
    assert render(map_reads(REFERENCE, read("1.fq"), mates=read("2.fq")), "sam") == expected


def test_learning_reads_on_past_strangers_up_to_a_bound(mapped, monkeypatch):
    strangers = [(f"s{k // 2}", random_text(RNG, 40)) for k in range(2400)]
    Path("late.fq").write_text(fastq(strangers) + Path("both.fq").read_text())
    assert "learnt from" in mapped("late.fq", "--paired", "-v").err
    monkeypatch.setattr("neoalign.mapping.reads._MOST_LETTERS_TO_LEARN_FROM", 100_000)
    assert "too few pairs" in mapped("late.fq", "--paired", "-v").err


def test_workers_change_nothing():
    firsts, seconds = zip(*PAIRS.values(), strict=True)
    expected = render(map_reads(REFERENCE, firsts, mates=seconds), "sam")
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        found = map_reads(REFERENCE, firsts, mates=seconds, executor=executor)
        assert render(found, "sam") == expected


def test_a_paired_mapping_is_still_a_value_of_five_fields():
    one, other = ends(GENOME[:400])
    first, second = map_reads(REFERENCE, one, mates=other)
    query, alignment, kind, _mapq, _edits = first
    assert (query.sequence, kind) == (one, "primary")
    assert first.mate == ("query", 2, second.alignment, second.mapq, 400, True)
    assert second.mate == ("query", 1, alignment, first.mapq, -400, True)
    for twin in (pickle.loads(pickle.dumps(first)), copy.copy(first), first._replace(kind=kind)):
        assert twin == first and twin.mate == first.mate
    for name in ("mate", "mapq", "other"):
        with pytest.raises(AttributeError):
            setattr(first, name, None)
    assert next(map_reads(REFERENCE, one)).mate is None


def test_a_mate_too_noisy_to_seed_is_rescued():
    one, other = ends(GENOME[:400])
    noisy = "".join(reverse_complement(b) if k % 12 == 6 else b for k, b in enumerate(other))
    assert next(map_reads(REFERENCE, noisy)).kind == "unmapped"
    _, second = map_reads(REFERENCE, one, mates=noisy)
    assert second.alignment.start1 == 300 and second.mate.is_proper


@pytest.mark.parametrize(
    ("first", "second", "shared"),
    [
        ("r/1", "r/2", "r"),
        ("SRR1.7.1", "SRR1.7.2", "SRR1.7"),
        ("SRR1.7", "SRR1.7", "SRR1.7"),
        ("SRR1.1", "SRR1.1", "SRR1.1"),
        ("caf\u00e9/1", "caf\u00e9/2", "caf\u00e9"),
        ("r1", "r2", None),
        ("SRR1.7", "SRR1.8", None),
        ("SRR1.11", "SRR1.12", None),
        ("a/1", "b/2", None),
        ("/1", "/2", None),
    ],
)
def test_which_names_are_mates(first, second, shared):
    found = map_reads(REFERENCE, Record(first, "", "ACGT"), mates=Record(second, "", "ACGT"))
    if shared is None:
        with pytest.raises(InputError, match="out of step at record 1"):
            list(found)
    else:
        assert [(each.query.id, each.mate.name) for each in found] == [
            (first, shared),
            (second, shared),
        ]


def test_files_out_of_step_are_refused_and_nothing_is_written(mapped):
    Path("gap.fq").write_text(fastq(side(1)[:7] + side(1)[8:]))
    Path("short.fq").write_text(fastq(side(1)[:7]))
    Path("odd.fq").write_text(Path("both.fq").read_text() + fastq([("last", "ACGT")]))
    for files, complaint in {
        "1.fq gap.fq": "out of step at record 8: 'r7/1' is not the mate of 'r8/2'",
        "1.fq short.fq": "1.fq, record 8: 'r7/1' has no mate, for there are no more in short.fq",
        "short.fq 1.fq": "1.fq, record 8: 'r7/1' has no mate",
        "1.fq": "1.fq, record 1: 'r0/1' is followed by 'r1/1'",
        "odd.fq": f"odd.fq, record {2 * len(PAIRS) + 1}: 'last' is the last",
    }.items():
        outcome = mapped(*files.split(), "--paired", "-o", "out.sam")
        assert outcome.code == 1 and complaint in outcome.err and not Path("out.sam").exists()
    assert mapped("1.fq", "2.fq", "both.fq", "--paired").code == 2


def test_a_read_trimmed_to_nothing_keeps_its_place(mapped):
    Path("few.fq").write_text(fastq([("a", ""), ("a", GENOME[:100])]))
    outcome = mapped("few.fq", "--paired")
    assert [(row[1], row[3], row[9][:1]) for row in rows(outcome.out)] == [
        ("69", "1", "*"),
        ("137", "1", GENOME[0]),
    ]
    assert not outcome.err


def test_mates_that_are_mapped_singly_get_a_hint(mapped):
    for files in (["1.fq", "2.fq"], ["both.fq"]):
        outcome = mapped(*files)
        assert "add --paired" in outcome.err and not any(int(r[1]) & 1 for r in rows(outcome.out))
    Path("sra.fq").write_text(fastq((f"SRR1.{k}", GENOME[:50]) for k in range(1, 9)))
    for files in (["sra.fq"], ["1.fq", "sra.fq"], ["ref.fa", "ref.fa"], ["asis:ACGT"] * 2):
        assert not mapped(*files).err
