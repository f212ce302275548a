"""Floors under what the seeded search finds. Each lies a little below what is measured.

The exact method never misses a record's best hit, so it says what there is to find.
"""

import itertools
import random

from Bio.Data.CodonTable import standard_dna_table

from neoalign import Database, Record, read, read_alignment, search
from tests.peers import GASIC_DATA, MMSEQS_DATA, PFAM_SEEDS, needs
from tests.simulation import DNA, PROTEIN, diverged, on_either_strand

SIGNIFICANT = 1e-3
FAMILIES = 40
HOMOLOGUES = 15


def hits(queries, database, method):
    found = search(queries, database, method=method, evalue=SIGNIFICANT, max_hits=None, threads=1)
    return list(found)


def pairs_of(found):
    return {(hit.query_id, hit.subject_id) for hit in found}


def recall(seeded, exact, highest_evalue=SIGNIFICANT, lowest_evalue=0):
    """The share of the exact method's hits, in a range of E-values, that the seeds find too."""
    wanted = pairs_of(hit for hit in exact if lowest_evalue <= hit.evalue <= highest_evalue)
    assert len(wanted) >= 100, "too few hits to judge by"
    return len(wanted & pairs_of(seeded)) / len(wanted)


def family_of(name):
    return name.partition("/")[0]


def strangers(found):
    """The pairs of a query and a record of another family."""
    return [pair for pair in pairs_of(found) if family_of(pair[0]) != family_of(pair[1])]


def simulated(alphabet, length, substitutions, gaps):
    """Queries, and for each some records that hold a homologue between unrelated flanks."""
    rng = random.Random(0)
    queries = []
    records = []
    for family in range(FAMILIES):
        ancestor = alphabet.random(rng, length)
        queries.append(Record(f"{family}/query", "", ancestor))
        for member in range(HOMOLOGUES):
            homologue = diverged(rng, alphabet, ancestor, substitutions, gaps)
            text = alphabet.random(rng, 50) + homologue + alphabet.random(rng, 50)
            records.append(Record(f"{family}/{member}", "", text))
    return queries, records


def as_genes(proteins):
    """DNA that codes for each protein, in any of the six frames."""
    rng = random.Random(0)
    codons = {}
    for codon, amino_acid in sorted(standard_dna_table.forward_table.items()):
        codons.setdefault(amino_acid, []).append(codon)
    for protein in proteins:
        gene = "".join(rng.choice(codons[amino_acid]) for amino_acid in protein.sequence)
        text, _ = on_either_strand(rng, DNA.random(rng, rng.randrange(3)) + gene)
        yield Record(protein.id, "", text)


def check_simulated(queries, records, floor):
    seeded = hits(queries, records, "seeded")
    exact = hits(queries, records, "exact")
    assert recall(seeded, exact) >= floor
    assert len(pairs_of(exact)) >= 0.98 * len(records)
    assert len(strangers(seeded)) <= 1  # the E-values predict 0.04


def test_simulated_proteins_of_30_percent_identity():
    queries, records = simulated(PROTEIN, 200, substitutions=0.7, gaps=0.03)
    check_simulated(queries, records, floor=0.95)


def test_simulated_genes_of_such_proteins():
    queries, records = simulated(PROTEIN, 200, substitutions=0.7, gaps=0.03)
    check_simulated(queries, list(as_genes(records)), floor=0.95)


def test_simulated_dna_of_78_percent_identity():
    queries, records = simulated(DNA, 300, substitutions=0.22, gaps=0.02)
    check_simulated(queries, records, floor=0.96)


@needs(*PFAM_SEEDS.values())
def test_pfam_domains_find_their_own_family():
    domains = []
    for family, path in PFAM_SEEDS.items():
        for member, row in enumerate(read_alignment(path).rows):
            domains.append(Record(f"{family}/{member}", "", row.replace("-", "")))
    queries = domains[::3]
    seeded = hits(queries, domains, "seeded")
    exact = hits(queries, domains, "exact")
    assert len(pairs_of(seeded)) >= 2650
    assert recall(seeded, exact, lowest_evalue=1e-6) >= 0.77
    assert recall(seeded, exact, highest_evalue=1e-10) >= 0.99
    assert not strangers(seeded)


@needs(MMSEQS_DATA)
def test_uniprot_proteins():
    queries = list(itertools.islice(read(MMSEQS_DATA / "QUERY.fasta.gz"), 60))
    database = Database(itertools.islice(read(MMSEQS_DATA / "DB.fasta.gz"), 10_000))
    seeded = hits(queries, database, "seeded")
    exact = hits(queries, database, "exact")
    assert recall(seeded, exact, lowest_evalue=1e-10) >= 0.92
    assert recall(seeded, exact, highest_evalue=1e-10) >= 0.995


@needs(GASIC_DATA)
def test_pieces_of_one_bee_virus_find_another():
    """Deformed wing virus and Varroa destructor virus 1 are 84% identical."""
    (virus,) = read(GASIC_DATA / "genomes/vdv1.fasta.gz")
    database = list(read(GASIC_DATA / "genomes/dwv.fasta.gz"))
    starts = range(0, len(virus) - 100, 20)
    pieces = [Record(str(start), "", virus.sequence[start : start + 100]) for start in starts]
    assert recall(hits(pieces, database, "seeded"), hits(pieces, database, "exact")) >= 0.95
