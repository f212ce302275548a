"""`align` on raw reads: a run's barcodes, and a plate of several constructs."""

import csv
import gzip
import io
from pathlib import Path

import pytest

from tests.comparison.clones import dna, mutated
from tests.comparison.runs import run_of

PLASMID = dna(2000, "run")
MUTANT = mutated(PLASMID, 700)


def fastq(reads):
    return "".join(f"@{each.id}\n{each.sequence}\n+\n{each.quality}\n" for each in reads)


def rows(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


@pytest.fixture
def run(cli):
    """As a basecaller leaves it: a folder for each barcode, with its reads in several files."""
    Path("map.fa").write_text(f">map\n{PLASMID}\n")
    barcodes = {
        "barcode01": run_of(PLASMID, 40, 0.04),
        "barcode02": run_of(MUTANT, 40, 0.04),
        "barcode03": [],
        "barcode10": run_of(PLASMID, 70, 0.04) + run_of(MUTANT, 30, 0.04, seed=1),
    }
    for name, reads in barcodes.items():
        folder = Path("fastq_pass", name)
        folder.mkdir(parents=True)
        (folder / "a.fastq.gz").write_bytes(gzip.compress(fastq(reads[:10]).encode()))
        (folder / "b.fastq").write_text(fastq(reads[10:]))
        Path(f"{name}.fq").write_text(fastq(reads))
    return [f"{name}.fq" for name in barcodes]


def test_each_folder_and_each_file_is_a_sample(cli, run):
    options = "--by-file", "--circular", "--format", "samples"
    by_folder = cli("align", "map.fa", "fastq_pass", *options)
    assert [(each["sample"], each["verdict"]) for each in rows(by_folder.out)] == [
        ("barcode01", "identical"),
        ("barcode02", "differs"),
        ("barcode03", "failed"),
        ("barcode10", "mixed"),
    ]
    assert list(rows(by_folder.out)[0])[-2:] == ["reference", "notes"]
    assert cli("align", "map.fa", *run, *options).out == by_folder.out


def test_each_difference_has_its_depth_and_fraction(cli, run):
    options = "align", "map.fa", *run, "--by-file", "--circular", "--format"
    pure, minor = rows(cli(*options, "variants").out)
    assert (pure["position"], pure["depth"], pure["fraction"]) == ("701", "40", "1")
    assert float(minor["fraction"]) == pytest.approx(0.3, abs=0.05)
    assert f"MIXED;AF={minor['fraction']}" in cli(*options, "vcf").out


def test_one_file_of_many_reads_leads_with_their_joint_verdict(cli, run):
    summary = cli("align", "map.fa", "barcode02.fq", "--circular", "--format", "summary").out
    assert summary.startswith("barcode02: differs.")
    assert "in 100% of 40 reads" in summary
    assert len(summary.splitlines()) < 20


def test_the_report_and_the_alignments_of_a_run(cli, run):
    options = "align", "map.fa", "fastq_pass", "--by-file", "--circular", "--format"
    report = cli(*options, "html").out
    assert "A second molecule makes up about" in report
    assert len(report) < 300_000
    lines = [each.split("\t") for each in cli(*options, "sam").out.splitlines() if each[0] != "@"]
    assert sum(int(each[1]) < 256 for each in lines) == 180


def test_reads_are_grouped_in_one_way_only(cli, run):
    code, out, err = cli("align", "map.fa", *run, "--by-file", "--sample", "^r")
    assert (code, out) == (2, "")
    assert "--by-file" in err
    assert "--sample" in err


@pytest.fixture
def constructs(cli):
    for k in range(2):
        construct = PLASMID + dna(600, k)
        Path(f"map{k}.fa").write_text(f">map{k}\n{construct}\n")
        Path(f"clone{k}.fq").write_text(fastq(run_of(construct, 1, length=2400, seed=k)))
    return "map0.fa", "map1.fa", "clone0.fq", "clone1.fq"


def test_a_second_map_is_not_judged_in_silence(cli, constructs):
    assert "--best-match" in cli("align", *constructs, "--format", "samples").err


def test_each_clone_is_judged_against_the_map_that_fits_it_best(cli, constructs):
    found = cli("align", *constructs, "--best-match", "--circular", "--format", "samples")
    assert [(each["reference"], each["verdict"]) for each in rows(found.out)] == [
        ("map0", "agrees"),
        ("map1", "agrees"),
    ]
