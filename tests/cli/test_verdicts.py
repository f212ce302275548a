"""`neoalign align` on clones: what it announces, what it answers, and in which formats."""

import csv
import io
import itertools
import random
import shlex
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from Bio import SeqIO
from Bio.Seq import Seq

import neoalign
from neoalign import Record
from neoalign.comparison.planning import Input, job_for, records_in
from neoalign.core.features import Annotated
from neoalign.core.nucleotides import reverse_complement
from neoalign.writers.documents.comparisons import COMPARISON_FORMATS, comparison_document
from neoalign.writers.shared.style import Style
from tests.comparison.test_align import save
from tests.oracle import EXAMPLES, random_text
from tests.traces import abif, noise, simulated

MAP = random_text(random.Random(24), 3000)
OTHER = random_text(random.Random(25), 2000)


def changed(text, position):
    return text[:position] + reverse_complement(text[position]) + text[position + 1 :]


def good(name, text):
    return Record(name, "", text, "I" * len(text))


def rows_of(text, delimiter="\t"):
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def records_of(vcf):
    return [line.split("\t") for line in vcf.splitlines() if not line.startswith("#")]


def announced(outcome):
    return shlex.split(outcome.err.splitlines()[0].partition(": neoalign ")[2])


@pytest.fixture
def plasmid(cli):
    return save("map.fa", Record("map", "", MAP))


@pytest.fixture
def plate(cli):
    wells = {
        "A01": simulated(MAP[100:700]),
        "A02": simulated(changed(MAP, 400)[100:700]),
        "A03": simulated(MAP[100:700], MAP[100:350] + MAP[360:710]),
        "A04": noise(),
    }
    Path("plate").mkdir()
    with zipfile.ZipFile("plate.zip", "w") as archive:
        for well, trace in wells.items():
            Path(f"plate/{well}.ab1").write_bytes(abif(trace, well))
            archive.write(f"plate/{well}.ab1")
    return [f"plate/{well}.ab1" for well in wells]


@pytest.mark.parametrize(
    "inputs",
    [
        [Record("map", "", MAP), good("a", MAP[:500]), good("b", MAP[400:900])],
        [Record("map", "", MAP[100:400]), good("a", MAP[:500])],
        [Record("map", "", MAP), Record("a", "", MAP[:500]), Record("b", "", MAP[400:900])],
        [Annotated("map", "", MAP), Record("a", "", MAP + MAP), Record("b", "", MAP + OTHER)],
        [Annotated("map", "", MAP), Record("primer", "", MAP[:20]), good("a", MAP[:500])],
    ],
)
def test_the_map_is_found_wherever_it_stands(inputs):
    for order in itertools.permutations(inputs):
        job = job_for([Input(each.id, [each]) for each in order])
        assert job.kind == "compare"
        assert [each.id for each in records_in(job.references)] == ["map"]
        assert list(records_in(job.queries)) == [each for each in order if each.id != "map"]


def test_what_has_no_plain_map():
    family = [Input(f"{k}.fa", [Record(f"s{k}", "", changed(MAP, k))]) for k in range(3)]
    assert job_for(family).references == family[:1]
    assert job_for(family, first_is_reference=False).kind == "msa"
    trace, primer = Input("a", [good("a", MAP[:500])]), Input("p", [Record("p", "", MAP[:20])])
    assert job_for([trace, primer]).references == [trace]


def test_a_plate_has_a_row_for_every_well(cli, plasmid, plate):
    expected = cli("align", plasmid, *plate).out
    assert expected.startswith("4 samples against map: 1 failed, 1 mixed, 1 differs, 1 agrees.\n")
    assert all(f"\n  A0{k}  " in expected for k in range(1, 5))
    for inputs in ([*plate, plasmid], ["plate", plasmid], [plasmid, "plate.zip"]):
        assert cli("align", *inputs).out == expected
    assert cli("align", "plate.zip", plasmid, "-o", "plate.csv").code == 0
    rows = rows_of(Path("plate.csv").read_text(), ",")
    assert rows == rows_of(cli("align", plasmid, "plate", "-f", "samples").out)
    assert list(rows[0])[:5] == ["sample", "verdict", "differences", "doubtful", "covered"]
    assert [row["verdict"] for row in rows] == ["agrees", "differs", "mixed", "failed"]
    listed = cli("align", plasmid, "plate", "-f", "vcf")
    assert "failed: A04" in listed.err and "mixed: A03" in listed.err
    assert any("MIXED" in row[7] and len(row[3]) == 11 for row in records_of(listed.out))


def test_mutants_are_not_said_to_match_and_none_is_hidden():
    names = [f"a_long_name_that_every_clone_of_this_plate_has_{k:02}" for k in range(96)]
    reads = [good(name, changed(MAP, 100 + k)[:300]) for k, name in enumerate(names)]
    found = neoalign.compare(MAP, reads)
    text = "".join(comparison_document(found, "summary", Style(), most=30))
    assert text.startswith("96 samples against reference: 96 differ.\n")
    assert all(f"  {name}  differs" in text for name in names)


@pytest.mark.parametrize("format", ["sam", "paf", "variants"])
def test_999_reads_are_treated_as_1000_are(cli, plasmid, format):
    rng = random.Random(0)
    reads = [
        Record(f"r{k}", "", MAP[k : k + 80] + random_text(rng, 20), "I" * 80 + "#" * 20)
        for k in range(1000)
    ]
    reads[0] = Record("r0", "", changed(MAP, 40)[:100], reads[0].quality)
    fewer = cli("align", plasmid, save("fewer.fq", *reads[:999]), "-f", format)
    more = cli("align", plasmid, save("more.fq", *reads), "-f", format)
    assert more.out.startswith(fewer.out)
    assert "--trim" in announced(more)
    assert format != "sam" or more.out.count("20S") == 1000


@pytest.mark.parametrize("length", [27, 18, 15])
def test_the_search_that_is_announced_is_run(cli, length):
    dna = "asis:" + "TGGACCCAGAGGTTCTTTGAGTCCTTT"[:length]
    for inputs in itertools.permutations([EXAMPLES / "hbb_human.fa", dna]):
        outcome = cli("align", *inputs)
        assert "translated search" in outcome.err and "\t100.000\t" in outcome.out
        assert cli(*announced(outcome)).out.split("\t")[2:] == outcome.out.split("\t")[2:]


def test_the_command_that_is_named_gives_the_same_alignments(cli, plasmid):
    reads = save("reads.fq", good("a", changed(MAP, 200)[:500]), good("b", MAP[400:900]))
    named = cli(*announced(cli("align", plasmid, reads, "-f", "summary"))).out
    assert named == cli("align", plasmid, reads, "-f", "pair").out
    assert not announced(cli("align", plasmid, reads, f"asis:{MAP[:20]}"))


def test_reads_of_a_sample_are_judged_together(cli, plasmid):
    reads = [good("x_F", changed(MAP, 450)[:500]), good("x_R", reverse_complement(MAP[400:900]))]
    arguments = "align", plasmid, save("reads.fq", *reads), "--sample", "^[^_]+"
    out = cli(*arguments).out
    assert out.startswith("x: differs.") and "in x_F, but not in x_R" in out
    assert "Not covered: 901 to 3,000" in out
    (row,) = rows_of(cli(*arguments, "-f", "variants").out)
    assert (row["position"], row["sample"], row["denied_by"]) == ("451", "x", "x_R")
    ((*_, info),) = records_of(cli(*arguments, "-f", "vcf").out)
    assert info.endswith(";CONFLICT")


def test_an_overruled_base_is_in_no_format(cli, plasmid):
    poor = Record("x_F", "", changed(MAP, 450)[:600], "I" * 450 + "(" + "I" * 149)
    arguments = "align", plasmid, save("r.fq", poor, good("x_R", MAP[400:900])), "--sample", "x"
    assert not rows_of(cli(*arguments, "-f", "variants").out)
    assert not records_of(cli(*arguments, "-f", "vcf").out)


def test_two_reads_give_their_consensus(cli):
    forward = save("f.fq", good("x_F", MAP[:500]))
    reverse = save("r.fq", good("x_R", reverse_complement(MAP[400:900])))
    for inputs in ([forward, reverse], [reverse, forward]):
        record = SeqIO.read(io.StringIO(cli("align", *inputs, "-f", "consensus").out), "fasta")
        assert (record.id, record.seq) == ("x", Seq(MAP[:900]))


def test_traces_with_no_map_are_told_of_assembly(cli):
    names = [f"step{number}.ab1" for number in range(3)]
    for number, name in enumerate(names):
        Path(name).write_bytes(abif(simulated(MAP[500 * number : 500 * number + 700]), name[:5]))
    assert "--assemble" in cli("align", *names).err
    for format in COMPARISON_FORMATS:
        assert cli("align", *names, "--assemble", "-f", format).out
    out = cli("align", *names, "--assemble", "-f", "consensus").out
    contig = SeqIO.read(io.StringIO(out), "fasta")
    assert contig.id == "contig1" and str(contig.seq[:1550]) in MAP and len(contig) > 1550


def test_a_whole_plasmid_that_begins_inside_a_deletion(cli, plasmid):
    clone = save("clone.fa", Record("clone", "", MAP[1900:] + MAP[:1000]))
    assert "Not covered: 1,001 to 1,900" in cli("align", plasmid, clone, "--circular").out
    out = cli("align", plasmid, clone, "--circular", "--whole").out
    assert out.startswith("clone: differs.") and "del of 900" in out


@pytest.mark.parametrize("turn", [False, True])
def test_an_unaligned_end_is_no_plain_insertion(cli, plasmid, turn):
    text = MAP[500:900] + OTHER[:200]
    read = save("r.fq", good("r", reverse_complement(text) if turn else text))
    (row,) = rows_of(cli("align", plasmid, read, "-f", "variants").out)
    assert (row["alt"], row["kind"]) == ("<UNALIGNED>", "unaligned")
    (record,) = records_of(cli("align", plasmid, read, "-f", "vcf").out)
    _, position, _, ref, alt, _, _, info = record
    assert (ref, alt) == (MAP[int(position) - 1], "<UNALIGNED>")
    assert info.endswith(f"SVINSSEQ={text[int(position) - 500 :]};SIDE=right")


def test_a_dimer_and_a_stray_read(cli, plasmid):
    dimer = save("dimer.fa", Record("x_dimer", "", MAP + MAP))
    stray = save("stray.fq", good("x_stray", OTHER[:500]))
    arguments = "align", plasmid, dimer, stray, "--circular", "--sample", "^x"
    rows = rows_of(cli(*arguments, "-f", "variants").out)
    assert {(row["position"], row["alt"]) for row in rows} == {("1", "<DUP>"), ("0", "<UNRELATED>")}
    outcome = cli(*arguments, "-f", "vcf")
    assert [row[4] for row in records_of(outcome.out)] == ["<DUP>"]
    assert "unrelated read" in outcome.err
    if shutil.which("bcftools"):
        done = subprocess.run(["bcftools", "view"], input=outcome.out.encode(), capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")


def test_unknown_bases_do_not_match(cli, plasmid):
    assert cli("align", plasmid, "asis:NNNNN").out.startswith("seq2: failed.")


@pytest.mark.parametrize("format", sorted(set(COMPARISON_FORMATS) - {"classic"}))
def test_render_gives_what_the_command_does(cli, plasmid, format):
    reads = [good("=1+1", changed(MAP, 200)[:500]), good("<b>", OTHER[:300]), good("n", "N" * 50)]
    files = [save(f"{k}.fq", each) for k, each in enumerate(reads)]
    text = neoalign.render(neoalign.compare(Record("map", "", MAP), reads), format)
    assert cli("align", plasmid, *files, "-f", format).out == text
    assert format != "html" or "&lt;b&gt;" in text
    assert format not in ("csv", "samples") or "\n'=1+1" in text


def test_map_lists_what_align_does(cli, plasmid):
    inverted = MAP[500:1000] + reverse_complement(MAP[1000:1400]) + MAP[1400:1900]
    crossing = MAP[-400:-10] + MAP[20:400]
    reads = save("reads.fa", Record("a", "", inverted), Record("b", "", crossing))
    arguments = plasmid, reads, "--circular", "--format"
    mapped = rows_of(cli("map", *arguments, "variants").out)
    compared = rows_of(cli("align", *arguments, "variants").out)
    assert len(mapped) == 2
    assert all(one.items() <= other.items() for one, other in zip(mapped, compared, strict=True))
    assert cli("map", *arguments, "vcf").out == cli("align", *arguments, "vcf").out


def test_options_that_do_not_fit(cli, plasmid):
    assert cli("align", EXAMPLES / "globins.fa", "--whole").code == 2
    outcome = cli("align", plasmid, f"asis:{MAP[:100]}", "--sample", "(")
    assert outcome.code == 2 and "regular expression" in outcome.err and not outcome.out
    Path("empty.fq").touch()
    outcome = cli("align", plasmid, "empty.fq")
    assert outcome.code == 1 and "empty.fq" in outcome.err


def test_a_primer_pair_gives_its_product(cli, plasmid):
    primers = f"asis:{MAP[100:120]}", f"asis:{reverse_complement(MAP[717:737])}"
    assert "637" in cli("align", plasmid, *primers).out.split("\n\n")[1]


def test_many_reads_are_summarised_as_one_sample(cli, plasmid):
    clone = changed(MAP, 1000)
    reads = save("reads.fq", *(good(f"r{k}", clone[k : k + 100]) for k in range(2100)))
    out = cli("align", reads, plasmid, "-f", "summary").out
    assert "2,100" in out and f"{MAP[1000]}>{clone[1000]}" in out and out.count("\n") < 40


def test_an_intron_is_written_as_a_deletion(cli):
    intron = "GT" + OTHER[:200] + "AG"
    gene = save("gene.fa", Record("gene", "", MAP[:300] + intron + MAP[300:600]))
    arguments = "align", gene, f"asis:{MAP[:600]}"
    assert "1 intron spliced out, and no other differences" in cli(*arguments).out
    ((_, _, _, ref, alt, *_),) = records_of(cli(*arguments, "-f", "vcf").out)
    assert ref == alt + intron
