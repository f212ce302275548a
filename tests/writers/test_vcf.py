"""VCF, judged by bcftools."""

import random
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Record, Reference, map_reads, render
from neoalign.core.nucleotides import reverse_complement
from tests.comparison.planted import applied, plans, planted, rc
from tests.oracle import ROOT, mutated, random_text
from tests.peers import needs, run
from tests.simulation import DNA, diverged

APPLICABLE = 'FILTER="PASS" && (SVTYPE="." || SVTYPE="DEL")'
"""The manual's."""


def save(name, **records):
    Path(name).write_text("".join(f">{id}\n{text}\n" for id, text in records.items()))


def genome(rng):
    """Rich in short repeats, along which a gap can slide."""
    return "".join(
        random_text(rng, 40) + random_text(rng, rng.randint(1, 3)) * 4 for _ in range(600)
    )


def rows(text):
    return [line.split("\t") for line in text.splitlines() if line[0] not in "#@"]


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


GENOME = random_text(random.Random(0), 20_000)


def records(reference, *queries, circular=False):
    index = Reference([Record("chr", "", reference)], circular=circular)
    return rows(render(list(map_reads(index, queries, threads=1)), "vcf"))


def info_of(row):
    return dict(each.split("=") for each in row[7].split(";"))


def rebuilt(text, lines):
    changes, inversions = [], []
    for row in lines:
        position, ref, alt = int(row[1]), row[3], row[4]
        assert text[position - 1 :].startswith(ref)
        if alt == "<INV>":
            inversions.append((position, int(info_of(row)["END"])))
        elif alt == "<DEL>":
            changes.append((position, text[position : int(info_of(row)["END"])], ""))
        elif ref[0] == alt[0]:
            changes.append((position, ref[1:], alt[1:]))
        else:
            changes.append((position - 1, ref, alt))
    return applied(text, changes, inversions)


@settings(max_examples=50)
@given(plans, st.booleans())
def test_the_records_rebuild_the_query(plan, turn):
    reference, query = planted(*plan)
    lines = records(reference, rc(query) if turn else query)
    assert rebuilt(reference, lines) == query and {row[6] for row in lines} == {"PASS"}


def test_two_exact_pieces_give_no_small_change():
    rng = random.Random(1)
    for _ in range(100):
        first, second = rng.randrange(19_000), rng.randrange(19_000)
        lines = records(GENOME, GENOME[first : first + 1000] + GENOME[second : second + 1000])
        if [info_of(row).get("SVTYPE") for row in lines] != ["BND", "BND"]:
            (row,) = lines
            gained = int(info_of(row).get("SVLEN", len(row[4]) - len(row[3])))
            assert gained == first + 1000 - second


def test_a_duplication_and_a_deletion_before_a_telomere():
    (row,) = records(GENOME, GENOME[:1077] + GENOME[1000:3000])
    assert (len(row[3]), len(row[4])) == (1, 78)
    (row,) = records(GENOME[:8000] + "TTAGGG" * 500, GENOME[2000:7500] + "TTAGGG" * 400)
    assert (len(row[3]), len(row[4])) == (501, 1)


@pytest.mark.parametrize("turn", [str, reverse_complement])
@pytest.mark.parametrize("length", [10, 100, 280, 300, 320, 1000])
def test_unknown_bases_pass_for_no_difference(length, turn):
    whole = GENOME[:6000]
    gapped = whole[:3000] + "N" * length + whole[3300:]
    expected = [] if length == 300 else ["doubtful"]
    assert [row[6] for row in records(whole, turn(gapped))] == expected
    assert [row[6] for row in records(gapped, turn(whole))] == expected


def test_ambiguity_codes():
    reference, same, unlike = (GENOME[:300] + base + GENOME[301:600] for base in "SCA")
    assert records(reference, same) == records(same, reference) == []
    assert [row[6] for row in records(reference, unlike)] == ["PASS"]


def test_only_a_sure_query_with_the_same_allele_clears_a_doubt():
    def read(base, quality):
        return Record("q", "", GENOME[:99] + base + GENOME[100:200], "I" * 99 + quality + "I" * 100)

    first, second, _ = sorted(set("ACGT") - {GENOME[99]})
    lines = records(GENOME, read(first, "#"), read(second, "#"), read(second, "I"))
    assert [(row[4], row[6], info_of(row)["NQ"]) for row in lines] == [
        (second, "PASS", "2"),
        (first, "doubtful", "1"),
    ]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("{e}{a}", {("6000", "C[chr:1001["), ("1001", "]chr:6000]A")}),
        ("{a}{E}", {("2000", "A]chr:6000]"), ("6000", "C]chr:2000]")}),
        ("{A}{e}", {("1001", "[chr:5001[A"), ("5001", "[chr:1001[C")}),
        ("{e}GGCG{a}", {("6000", "C[chr:1001["), ("1001", "]chr:6000]A")}),
    ],
)
def test_breakends_are_written_as_the_specification_has_them(query, expected):
    a = "A" + GENOME[1001:1999] + "A"
    e = "C" + GENOME[5001:5999] + "C"
    reference = GENOME[:996] + "AAAA" + a + "AAAA" + GENOME[2004:4996] + "AAAA" + e + "CAAA"
    first, second = records(reference, query.format(a=a, e=e, A=rc(a), E=rc(e)))
    assert {(row[1], row[4]) for row in (first, second)} == expected
    assert (info_of(first)["MATEID"], info_of(second)["MATEID"]) == (second[2], first[2])
    between = "GGCG" if "GGCG" in query else None
    assert info_of(first).get("SVINSSEQ") == info_of(second).get("SVINSSEQ") == between


def test_an_inversion_across_the_origin_is_two_junctions():
    query = GENOME[-2000:-300] + rc(GENOME[-300:] + GENOME[:300]) + GENOME[300:2000]
    lines = records(GENOME, query, circular=True)
    assert [info_of(row)["SVTYPE"] for row in lines] == ["BND"] * 4


@needs("bcftools")
def test_bcftools_takes_every_kind(cli):
    text = random_text(rng := random.Random(5), 100_000)
    changed = text[:3000] + random_text(rng, 300) + text[3500:9000] + text[80_000:]
    save("ref.fa", one=text, two=GENOME)
    inverted = GENOME[:3000] + rc(GENOME[3000:3500]) + GENOME[3500:9000] + rc(GENOME[15_000:])
    save("q.fa", changed=changed, inverted=inverted)
    assert cli("map", "ref.fa", "q.fa", "-o", "out.vcf").code == 0
    ours = rows(Path("out.vcf").read_text())
    assert [info_of(row).get("SVTYPE") for row in ours] == [None, "DEL", "INV", "BND", "BND"]
    assert not run("bcftools", "view", "-Oz", "-o", "out.vcf.gz", "out.vcf").stderr
    assert rows(run("bcftools", "norm", "-f", "ref.fa", "out.vcf").stdout) == ours
    run("bcftools", "index", "out.vcf.gz")
    result = run("bcftools", "consensus", "-i", APPLICABLE, "-f", "ref.fa", "out.vcf.gz").stdout
    assert "".join(result.split(">")[1].split()[1:]) == changed


@needs("bcftools")
@pytest.mark.parametrize("command", ["map", "align"])
def test_bcftools_takes_unaligned_bases_and_multimers(cli, command):
    rng = random.Random(6)
    circle = GENOME[:5000]
    pieces = [circle[3000:4000], rc(circle[3000:4000]), circle[500:1500], rc(circle[500:1500])]
    queries = {
        f"join{k}{j}": first + random_text(rng, 7) + second
        for k, first in enumerate(pieces[:2])
        for j, second in enumerate(pieces[2:])
    }
    ends = {
        "head": random_text(rng, 99) + circle[:900],
        "tail": circle[:900] + random_text(rng, 99),
    }
    save("ref.fa", chr=circle)
    save("q.fa", **queries, **ends, dimer=circle * 2)
    assert cli(command, "ref.fa", "q.fa", "--circular", "-f", "vcf", "-o", "out.vcf").code == 0
    text = Path("out.vcf").read_text()
    assert "SVINSSEQ=" in text and ("<DUP>" in text) == ("<UNALIGNED>" in text) == (
        command == "align"
    )
    assert not run("bcftools", "view", "-Oz", "-o", "out.vcf.gz", "out.vcf").stderr
    assert len(rows(run("bcftools", "norm", "-f", "ref.fa", "out.vcf").stdout)) == len(rows(text))
    run("bcftools", "index", "out.vcf.gz")
    assert APPLICABLE in (ROOT / "docs/mapping.md").read_text()
    assert run("bcftools", "consensus", "-i", APPLICABLE, "-f", "ref.fa", "out.vcf.gz").stdout


def with_snps(text, step):
    return "".join(rc(base) if k % step == step // 2 else base for k, base in enumerate(text))


@pytest.mark.parametrize("order", [1, -1])
def test_a_paralogue_on_another_contig_is_a_copy(order):
    own = GENOME[:6000] + rc(GENOME[6000]) + GENOME[6001:]
    paralogue = diverged(random.Random(0), DNA, GENOME[5000:7000], substitutions=0.09, gaps=0)
    lines = records(GENOME, *[own, paralogue][::order])
    assert [row[1] for row in lines if row[6] == "PASS"] == ["6001"]
    assert sum(row[6] == "copy" for row in lines) > 150


def test_other_files_reads_and_whole_molecules_are_no_copies(cli):
    piece = with_snps(GENOME[5000:7000], 30)
    save("ref.fa", chr=GENOME)
    save("whole.fa", whole=GENOME)
    save("piece.fa", piece=piece)
    Path("read.fq").write_text(
        f"@whole\n{GENOME}\n+\n{'I' * 20_000}\n@r\n{piece}\n+\n{'I' * 2000}\n"
    )
    save("strains.fa", whole=GENOME, far=with_snps(GENOME, 20))
    for files in ("whole.fa piece.fa", "piece.fa whole.fa", "read.fq", "strains.fa"):
        lines = rows(cli("map", "ref.fa", *files.split(), "-f", "vcf").out)
        assert len(lines) > 60 and {row[6] for row in lines} == {"PASS"}


def test_two_short_repeats_do_not_make_an_inversion_of_all_between_them():
    query = (
        rc(GENOME[15_000:15_300]) + with_snps(GENOME[2000:14_000], 100) + rc(GENOME[12_000:12_300])
    )
    lines = records(GENOME, query)
    assert sum(len(row[3]) == len(row[4]) == 1 for row in lines) == 120
    assert {info_of(row).get("SVTYPE") for row in lines} == {None, "BND"}
