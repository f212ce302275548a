"""BAM, tags, `--cigar`, `--md` and `--secondary`, judged by samtools and pysam."""

import random
import re
import sys
from pathlib import Path

import pytest

from neoalign import InputError, map_reads, read, render
from neoalign.core.nucleotides import reverse_complement
from tests.cli.test_map import awkward_reads, fastq_record, rows, save
from tests.oracle import mutated, random_text
from tests.peers import needs, run

pysam = pytest.importorskip("pysam")

RNG = random.Random(0)
UNIQUE = random_text(RNG, 25_000)
GENOME = UNIQUE + UNIQUE[100:400] + "NNRY" + UNIQUE[3000:3100].lower() + random_text(RNG, 300)
METHYLATED = reverse_complement(GENOME[5000:8000]) + GENOME[15_000:16_000]
TAGS = ["MM:Z:C+m?,0,3;", "ML:B:C,250,3", "RG:Z:run1", "qs:f:12.5", "BC:Z:two words"]
GROUP = "@RG\tID:run1\tPL:ONT"


@pytest.fixture
def mapped(cli):
    """Writes the files, and gives a function that maps some."""
    save("ref.fa", a=GENOME[:12_000], b=GENOME[12_000:])
    reads = awkward_reads(RNG, GENOME) | {"masked": mutated(RNG, GENOME[24_900:].upper(), 0.03)}
    reads["repeat"] = reverse_complement(GENOME[150:350])
    reads["split_repeat"] = GENOME[150:350] + GENOME[20_000:20_300]
    reads["origin"] = GENOME[11_700:11_990] + GENOME[5:300]
    Path("q.fq").write_text("".join(fastq_record(RNG, *each) for each in reads.items()), "utf-8")
    return lambda *words: cli("map", "ref.fa", *words)


def save_bam(name, lines, header=GROUP):
    header = pysam.AlignmentHeader.from_text(f"@HD\tVN:1.6\n{header}\n")
    with pysam.AlignmentFile(name, "wb", header=header) as file:
        for line in lines:
            file.write(pysam.AlignedSegment.fromstring(line, header))


def unaligned(name, bases, tags=(), flag=4):
    return "\t".join([name, str(flag), *"* 0 0 * * 0 0".split(), bases, "I" * len(bases), *tags])


def rows_of_bam(name):
    with pysam.AlignmentFile(name) as file:
        return [each.to_string().split("\t") for each in file]


def with_m(cigar):
    def merged(pairs):
        return f"{sum(map(int, re.findall('[0-9]+', pairs.group())))}M"

    return re.sub("(?:[0-9]+[=X])+", merged, cigar)


def test_m_is_the_same_alignment_and_the_default_of_bam(mapped):
    plain, merged = rows(mapped("q.fq").out), rows(mapped("q.fq", "--cigar", "m").out)
    assert [with_m(row[5]) for row in plain] == [row[5] for row in merged]
    assert not re.search("[0-9][=X]", "".join(tag for row in merged for tag in row[11:]))
    for words, expected in (([], merged), (["--cigar", "eqx"], plain)):
        assert mapped("q.fq", "-o", "out.bam", *words) == (0, "", "")
        upper = [[*row[:9], row[9].upper().replace("X", "N"), *row[10:]] for row in expected]
        assert rows_of_bam("out.bam") == upper


@needs("samtools")
@pytest.mark.parametrize("words", ["", "--cigar m --circular", "--trim --secondary 2"])
def test_md_is_what_samtools_computes(mapped, words):
    mapped("q.fq", "--md", *words.split(), "-o", "ours.sam")
    ours = rows(Path("ours.sam").read_text())
    assert all(("\tMD:Z:" in "\t".join(row)) == (row[2] != "*") for row in ours)
    assert not run("samtools", "calmd", "ours.sam", "ref.fa").stderr


def test_secondary_lines_are_the_same_by_every_door(mapped):
    found = list(map_reads(read("ref.fa"), read("q.fq"), secondary=2))
    assert sum(each.kind == "secondary" for each in found) >= 3
    for format in ("sam", "paf"):
        assert rows(mapped("q.fq", "--secondary", "2", "-f", format).out) == rows(
            render(found, format)
        )
    lines = rows(mapped("q.fq", "--secondary", "2", "--threads", "2").out)
    assert [row for row in lines if not int(row[1]) & 256] == rows(mapped("q.fq").out)
    assert mapped("q.fq", "--secondary", "2", "-f", "vcf") == mapped("q.fq", "-f", "vcf")


def test_secondary_lines_of_pairs_name_the_mate(mapped):
    first, second = GENOME[120:220], reverse_complement(GENOME[450:550])
    Path("p.fq").write_text(fastq_record(RNG, "p/1", first) + fastq_record(RNG, "p/2", second))
    outcome = mapped("p.fq", "--paired", "--secondary", "3")
    assert [(row[1], row[2]) for row in rows(outcome.out)] == [
        ("99", "a"),
        ("355", "b"),
        ("147", "a"),
    ]
    one, other = read("p.fq")
    assert outcome.out == render(map_reads(read("ref.fa"), one, mates=other, secondary=3), "sam")


def test_a_bams_tags_and_read_groups_go_through(mapped):
    save_bam("u.bam", [unaligned("m", METHYLATED, TAGS), unaligned("none", "ACGT", TAGS)])
    save_bam("v.bam", [unaligned("v", GENOME[:99], ["RG:Z:run2"])], "@RG\tID:run2")
    out = mapped("u.bam", "v.bam").out
    assert f"{GROUP}\n@RG\tID:run2\n" in out
    assert [row[-5:] for row in rows(out)[:3]] == [TAGS] * 3
    assert mapped("u.bam").out == render(map_reads(read("ref.fa"), read("u.bam")), "sam")

    mapped("u.bam", "-o", "out.bam")
    with pysam.AlignmentFile("out.bam") as file:
        primary, supplementary, _ = file
    assert primary.is_reverse and supplementary.is_supplementary
    cytosines = [k for k, base in enumerate(METHYLATED) if base == "C"]
    for line in (primary, supplementary):
        (calls,) = line.modified_bases_forward.values()
        assert sorted(calls) == [(cytosines[0], 250), (cytosines[4], 3)]

    out = mapped("u.bam", "--read-group", "new").out
    assert "run1" not in out and out.count("\tRG:Z:new") == 3


def test_an_aligned_bam_gives_back_its_reads(mapped):
    mapped("q.fq", "--md", "--secondary", "2", "-o", "first.bam")
    given = [(each.sequence.upper(), each.quality) for each in read("q.fq")]
    again = [(each.sequence, each.quality) for each in read("first.bam")]
    assert again == [
        (bases.replace("U", "T").replace("X", "N"), quality) for bases, quality in given
    ]
    lines = rows(mapped("first.bam").out)
    assert all(len({tag[:2] for tag in row[11:]} - {"MD"}) == len(row[11:]) for row in lines)


def test_mates_in_a_bam_may_come_in_either_order(mapped):
    first, second = GENOME[1000:1100], reverse_complement(GENOME[1300:1400])
    pair = [unaligned("p", first, flag=77), unaligned("p", second, flag=141)]
    for lines in (pair, pair[::-1]):
        save_bam("p.bam", lines)
        assert [row[:2] for row in rows(mapped("p.bam", "--paired").out)] == [
            ["p", "99"],
            ["p", "147"],
        ]


def test_several_bams_are_lanes_and_their_read_groups_must_agree(mapped):
    first, second = GENOME[1000:1100], reverse_complement(GENOME[1300:1400])
    pair = [unaligned("p", first, flag=77), unaligned("p", second, flag=141)]
    for name in "abc":
        save_bam(f"{name}.bam", pair, f"@RG\tID:1\tSM:{'other' if name == 'c' else 'one'}")
    lines = rows(mapped("a.bam", "b.bam", "a.bam", "--paired").out)
    assert [row[1] for row in lines] == ["99", "147"] * 3
    outcome = mapped("a.bam", "c.bam")
    assert outcome.code == 1 and "'one' in one file and 'other' in another" in outcome.err


@pytest.mark.parametrize(
    ("comment", "tags"),
    [
        ("\t".join(TAGS), TAGS),
        ("BX:Z:ACGT-1 RX:Z:TT", ["BX:Z:ACGT-1", "RX:Z:TT"]),
        ("1:N:0:ATCACG", ["CO:Z:1:N:0:ATCACG"]),
        (
            "ch=3 caf\u00e9\tNM:i:7\tBC:Z:A\tBC:Z:C\tqs:i:x",
            ["BC:Z:A", "CO:Z:ch=3 caf_ BC:Z:C qs:i:x"],
        ),
        ("", []),
    ],
)
def test_keep_tags(mapped, comment, tags):
    Path("t.fq").write_text(f"@r {comment}\n{GENOME[:99]}\n+\n{'I' * 99}\n", "utf-8")
    assert mapped("t.fq", "--keep-tags", "-o", "out.bam") == (0, "", "")
    (row,) = rows_of_bam("out.bam")
    assert row[11:] == ["NM:i:0", "AS:i:198", *tags]
    without = mapped("t.fq")
    assert len(rows(without.out)[0]) == 13
    assert ("add --keep-tags" in without.err) == (":Z:" in comment)


def test_a_damaged_bam_is_refused_and_nothing_is_written(mapped):
    save_bam("u.bam", [unaligned(f"r{k}", random_text(RNG, 300)) for k in range(2000)])
    whole = Path("u.bam").read_bytes()
    Path("cut.bam").write_bytes(whole[: len(whole) // 2])
    outcome = mapped("cut.bam", "-o", "out.bam")
    assert outcome.code == 1 and "cut off" in outcome.err and not Path("out.bam").exists()
    Path("head.bam").write_bytes(b"BAM\1\5\0\0\0@H")
    with pytest.raises(InputError, match=r"head\.bam, read 1: the BAM is damaged"):
        list(read("head.bam"))
    assert next(read("u.bam")).id == "r0"


def test_without_the_extra_it_says_how_to_get_it(mapped, monkeypatch):
    save_bam("u.bam", [unaligned("r", "ACGT")])
    monkeypatch.setitem(sys.modules, "pysam", None)
    for outcome in (mapped("u.bam"), mapped("q.fq", "-o", "out.bam")):
        assert outcome.code == 1 and 'pip install "neoalign[bam]"' in outcome.err


@pytest.mark.parametrize(
    "words",
    [
        "--cigar x",
        "-o x.bam.gz",
        "--secondary -1",
        "--md -f vcf",
        "--cigar m -f paf",
        "--keep-tags -f paf",
    ],
)
def test_bad_usage(mapped, words):
    assert mapped("q.fq", *words.split()).code == 2
