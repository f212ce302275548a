"""`neoalign align` and `recommend`, with no options."""

import random
import shlex
from pathlib import Path

import pytest
from Bio.Seq import Seq

from neoalign import InputError, Record, Scoring, align, read, recommend
from neoalign.core.nucleotides import reverse_complement
from tests.oracle import EXAMPLES, mutated, random_text

GENBANK = EXAMPLES / "plasmid.gb"
(PLASMID,) = read(GENBANK)
TEXT = PLASMID.sequence.upper()
PRIMER = "".join(
    {2: "N", 8: "N", 14: {"A": "R", "G": "R"}.get(c, "Y")}.get(k, c)
    for k, c in enumerate(TEXT[500:522])
)


def crossing_read():
    changed = TEXT[:197] + "A" + TEXT[198:9499] + "G" + TEXT[9500:]
    return Record("read", "", reverse_complement(changed[-300:] + changed[:400]))


def save(name, *records):
    Path(name).write_text(
        "".join(
            f"@{r.id}\n{r.sequence}\n+\n{r.quality}\n" if r.quality else f">{r.id}\n{r.sequence}\n"
            for r in records
        )
    )
    return name


def table(text, columns=slice(5)):
    return sorted(line.split("\t")[columns] for line in text.splitlines()[1:])


def variants(cli, *inputs):
    """Having checked that the command that `align` names gives the same ones."""
    outcome = cli("align", *inputs, "--format", "variants")
    command = shlex.split(outcome.err.splitlines()[0].rpartition(": neoalign ")[2])
    assert table(cli(*command).out.upper()) == table(outcome.out.upper())
    return table(outcome.out, slice(1, 4)), command[0]


def test_a_reverse_read_across_the_origin(cli):
    save("read.fa", crossing_read())
    assert variants(cli, GENBANK, "read.fa") == ([["198", "T", "A"], ["9500", "T", "G"]], "map")
    out = cli("align", "read.fa", GENBANK).out
    assert out.startswith(
        "read: differs. It lies on NC_005816.1 at 9,310 to 400 across the origin, "
        "on the reverse strand, with 2 differences."
    )
    assert "198 T>A" in out and "L38M" in out and "transposase (CDS)" in out
    assert [
        row[1]
        for row in table("\n" + cli("align", GENBANK, "read.fa", "-f", "sam").out, slice(3))[3:]
    ] == ["16", "2064"]


@pytest.mark.parametrize("turn", [False, True])
def test_poor_ends_are_trimmed_and_poor_bases_doubted(cli, turn):
    rng, text = random.Random(0), TEXT[1000:1100] + "N" + TEXT[1101:1200] + TEXT[1203:1600]
    text = (
        text[:300]
        + reverse_complement(text[300])
        + text[301:500]
        + reverse_complement(text[500])
        + text[501:]
    )
    text, quality = (
        random_text(rng, 40) + text + random_text(rng, 90),
        "#" * 40 + "I" * 300 + "(" + "I" * 296 + "#" * 90,
    )
    save(
        "r.fq",
        Record("r", "", reverse_complement(text), quality[::-1])
        if turn
        else Record("r", "", text, quality),
    )
    assert [
        row[5] for row in table(cli("align", GENBANK, "r.fq", "-f", "variants").out, slice(6))
    ] == ["no", "yes", "no"]
    assert "in-frame deletion" in cli("align", GENBANK, "r.fq").out


@pytest.mark.parametrize("letters", ["ACGT", "ACDEFGHIKLMNPQRSTVWY"])
@pytest.mark.parametrize("sizes", [(30, 5000), (300, 300), (4000, 900)])
def test_unrelated_sequences_are_called_so(cli, letters, sizes):
    pair = [
        f"asis:{random_text(random.Random(size + k), size, letters)}"
        for k, size in enumerate(sizes)
    ]
    out, listed = cli("align", *pair).out, cli("align", *pair, "-f", "variants")
    assert "look unrelated" in out and "Differences" not in out
    assert not table(listed.out) and "unrelated" in listed.err


def test_haemoglobins_get_blosum62(cli):
    pair = [next(read(EXAMPLES / f"{name}_human.fa")) for name in ("hba", "hbb")]
    assert recommend(*pair) == {
        "scoring": Scoring.preset("blastp"),
        "mode": "global",
        "free_ends": False,
        "strand": "forward",
    }
    assert (
        "BLOSUM62" in cli("align", save("both.fa", *pair)).err
        and variants(cli, "both.fa")[1] == "NW"
    )


@pytest.mark.parametrize("strand", ["forward", "reverse"])
def test_a_degenerate_primer_is_found(cli, strand):
    primer = PRIMER if strand == "forward" else reverse_complement(PRIMER)
    for pair in ((GENBANK, f"asis:{primer}"), (f"asis:{primer}", GENBANK)):
        assert (
            f"at 501 to 522, on the {strand} strand, with no differences.\n"
            in cli("align", *pair).out
        )
    others = (
        Record("p", "", primer),
        Record("origin", "", TEXT[-9:] + TEXT[:12]),
        Record("none", "", "ACGTTGCA" * 3),
    )
    out = cli("align", GENBANK, save("primers.fa", *others)).out
    assert out.startswith("3 samples against NC_005816.1: 1 unrelated, 2 agree.")
    assert "501 to 522" in out and "9,601 to 12 across the origin" in out


@pytest.mark.parametrize("turn", [False, True])
@pytest.mark.parametrize(
    ("first", "second", "ends"),
    [
        ((0, 900), (0, 900), False),
        ((0, 3000), (20, 700), ("seq1",)),
        ((500, 900), (0, 3000), ("seq2",)),
        ((0, 1000), (600, 1500), ("start1", "end2")),
        ((600, 1500), (0, 1000), ("start2", "end1")),
    ],
)
def test_how_a_pair_lies(first, second, ends, turn):
    a, b = TEXT[slice(*first)], mutated(random.Random(1), TEXT[slice(*second)], 0.03)
    options = recommend(a, b := reverse_complement(b) if turn else b)
    assert (options["mode"], options["free_ends"]) == ("global", ends)
    assert align(a, b, **options).trimmed().identity > 0.94


def test_what_is_only_locally_alike():
    assert (
        recommend(TEXT[:2000], TEXT[5000:5500] + TEXT[900:1200] + TEXT[7000:7500])["mode"]
        == "local"
    )
    with pytest.raises(InputError, match="use search"):
        recommend(TEXT, "MKVLEEFFPQ")


def test_a_change_at_the_very_end_of_a_read_is_listed(cli):
    read = reverse_complement(TEXT[2000]) + TEXT[2001:2500]
    assert variants(cli, GENBANK, save("r.fa", Record("r", "", read)))[0] == [
        ["2001", TEXT[2000], read[0]]
    ]


def test_a_clone_with_a_long_insert(cli):
    save(
        "clone.fa",
        Record(
            "clone",
            "",
            TEXT[3000:6000] + random_text(random.Random(0), 2000) + TEXT[6000:] + TEXT[:3000],
        ),
    )
    out = cli("align", GENBANK, "clone.fa").out
    assert "with 1 difference" in out and "ins of 2,000" in out


def test_other_jobs_go_to_their_commands(cli):
    assert cli("align", EXAMPLES / "globins.fa").out == cli("msa", EXAMPLES / "globins.fa").out
    assert variants(cli, GENBANK, EXAMPLES / "reads.fq")[1] == "map"
    save("many.fa", *(Record(f"r{k}", "", TEXT[k : k + 100]) for k in range(1200)))
    assert cli("align", GENBANK, "many.fa").out == cli("map", GENBANK, "many.fa").out
    genome = random_text(rng := random.Random(0), 80_000)
    assert (
        variants(
            cli,
            save("a.fa", Record("a", "", genome)),
            save("b.fa", Record("b", "", mutated(rng, genome, 0.001))),
        )[1]
        == "map"
    )
    outcome = cli("align", GENBANK, f"asis:{Seq(TEXT[86:266]).translate()}")
    assert "neoalign search" in outcome.err and "\t87\t266\t" in outcome.out
    assert "only sequence" in cli("align", GENBANK).err


@pytest.mark.parametrize(("before", "after"), [(1, 0), (0, 2), (10, 0), (50, 55)])
def test_a_deletion_at_the_origin(cli, before, after):
    save("q.fa", Record("q", "", TEXT[-400 : len(TEXT) - before] + TEXT[after:400]))
    ((old, new),) = table(cli("align", GENBANK, "q.fa", "-f", "variants").out, slice(2, 4))
    assert (len(old), new) == (before + after, "")
    rows = [
        line.split("\t")
        for line in cli("map", GENBANK, "q.fa", "-f", "vcf").out.splitlines()
        if line[0] != "#"
    ]
    assert sum(len(row[3]) - len(row[4]) for row in rows) == before + after


@pytest.mark.parametrize("turn", [False, True])
@pytest.mark.parametrize(
    ("middle", "symbol"),
    [
        (reverse_complement(TEXT[7000:7600]), "<INV>"),
        (random_text(random.Random(0), 700), "<DELINS>"),
        (reverse_complement(TEXT[2000:2600]), "<BND>"),
    ],
    ids=["inverted", "replaced", "moved"],
)
def test_a_rearranged_insert_is_named_and_is_no_heap_of_mutations(cli, middle, symbol, turn):
    clone = TEXT[:7000] + middle + TEXT[7600:]
    save("q.fa", Record("q", "", reverse_complement(clone) if turn else clone))
    rows = table(cli("align", GENBANK, "q.fa", "-f", "variants").out)
    assert len(rows) < 8 and any(
        row[3] == symbol and min(abs(int(row[1]) - k) for k in (7000, 7600)) < 20 for row in rows
    )


@pytest.mark.parametrize("length", [30, 60, 100])
def test_a_short_inversion_is_no_cluster_of_substitutions(cli, length):
    end = 7000 + length
    clone = TEXT[6500:7000] + reverse_complement(TEXT[7000:end]) + TEXT[end:7600]
    out = cli("align", GENBANK, f"asis:{clone}").out
    assert "with 1 difference" in out and "inversion of" in out


def test_a_degenerate_primers_other_sites_may_have_its_other_base(cli):
    text = TEXT[:500] + "AGAGTTTGATCATGGCTCAG" + TEXT[500:900] + "AGAGTTTGATCCTGGCTCAG" + TEXT[900:]
    out = cli("align", save("t.fa", Record("t", "", text)), "asis:AGAGTTTGATCMTGGCTCAG").out
    assert "at 921 to 940" in out and "Also at:     501" in out


def test_tails_other_sites_and_poor_reads(cli):
    tailed = (
        Record("p", "", "CGCGGATCC" + TEXT[2000:2020]),
        Record("q", "", "ACGTTGCA" * 5 + TEXT[3000:3025]),
    )
    out = cli("align", GENBANK, save("p.fa", tailed[0])).out
    assert "at 2,001 to 2,020, on the forward strand" in out and "unaligned: CGCGGATCC" in out
    out = cli("align", GENBANK, save("p.fa", *tailed)).out
    assert "at 2,001 to 2,020" in out and "to 3,025" in out
    assert "Also at:     546, 1962" in cli("align", GENBANK, "asis:GAA TTC").out
    poor = save("r.fq", Record("r", "", TEXT[:300], "#" * 300))
    assert cli("align", GENBANK, poor).out.startswith("r: failed.")
    assert (
        "\t2064\t"
        in cli(
            "NW",
            GENBANK,
            save("x.fa", crossing_read()),
            "--circular",
            "--strand",
            "both",
            "-f",
            "sam",
        ).out
    )
    with pytest.raises(InputError, match="a file's name"):
        recommend(str(GENBANK), TEXT)
