"""From a search's queries and options to its program, its scheme and its rows."""

import itertools
from typing import Literal, NamedTuple

import numpy as np

from neoalign.core.alignment import Strand
from neoalign.core.nucleotides import AlphabetName, is_dna, kind_of, reverse_complement
from neoalign.core.record import Record
from neoalign.core.scheme import scheme_of
from neoalign.core.scoring import Scoring, as_blastn, matrix_in, with_matrix
from neoalign.core.short import is_degenerate_primer, is_surely_dna
from neoalign.core.translation import FRAMES, six_frames
from neoalign.database.published import as_built_in
from neoalign.database.sites.tolerance import Tolerance
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError, warn
from neoalign.support.options import choice, whole_number

Translate = Literal["query", "database", "both"]
ProgramName = Literal["blastn", "blastp", "blastx", "tblastn", "tblastx"]
_TRANSLATING: dict[Translate, ProgramName] = {
    "query": "blastx",
    "database": "tblastn",
    "both": "tblastx",
}
CODON = 3

_SHORTEST_SEEDED = 40
"""A site of a longer query has a seed of 11 bases unless it has three or more differences."""
_SAMPLED_SEQUENCES = 500
_SAMPLED_LETTERS = 2000
_LEAST_SAMPLED_OF_EACH = 200
"""DNA is told from protein by the starts of the first sequences, which share the letters evenly."""


class Orientation(NamedTuple):
    """How a row comes from its query."""

    strand: Strand
    """Of a DNA row. A translation counts as "+", for its frame tells the strand."""
    frame: int
    """0 unless it is translated."""


class Program(NamedTuple):
    """What BLAST calls this kind of search."""

    name: ProgramName

    @property
    def dna(self) -> bool:
        return self.name == "blastn"

    @property
    def translates_query(self) -> bool:
        return self.name in ("blastx", "tblastx")

    @property
    def translates_database(self) -> bool:
        return self.name in ("tblastn", "tblastx")


def _sample(texts: list[str]) -> str:
    if not texts:
        return ""
    length = max(_LEAST_SAMPLED_OF_EACH, _SAMPLED_LETTERS // len(texts))
    return "".join(text[:length] for text in texts[:_SAMPLED_SEQUENCES])


def _check_translatable(side: str, sample: str) -> None:
    if kind_of(sample) == "protein":
        raise InputError(f"{side} cannot be translated, for that is protein: leave translate out")


def program_for(
    queries: list[str], records: list[str], alphabet: AlphabetName, translate: Translate | None
) -> Program:
    """The program that the options ask for, or else the one that suits the first sequences."""
    query = _sample(queries)
    database = _sample(records)
    if translate is None:
        return Program(_suitable(query, database, alphabet))
    program = Program(_TRANSLATING[choice("translate", translate, tuple(_TRANSLATING))])
    if program.translates_query:
        _check_translatable("the queries", query)
    if program.translates_database:
        _check_translatable("the database", database)
    return program


def _suitable(query: str, database: str, alphabet: AlphabetName) -> ProgramName:
    """A short peptide can look like DNA by chance, so the database decides if it can."""
    judged = [database] if database and kind_of(database) else [query, database]
    dna = is_dna(judged, alphabet)
    if alphabet == "auto" and query and database:
        if dna and kind_of(query) == "protein":
            return "tblastn"
        if not dna and is_surely_dna(query):
            return "blastx"
    return "blastn" if dna else "blastp"


def tolerance_of(max_edits: int | None, max_mismatches: int | None) -> Tolerance | None:
    if max_edits is not None and max_mismatches is not None:
        raise OptionError("max_edits and max_mismatches do not go together: choose one")
    if max_edits is not None:
        return Tolerance(whole_number("max_edits", max_edits, 0), allows_gaps=True)
    if max_mismatches is not None:
        return Tolerance(whole_number("max_mismatches", max_mismatches, 0), allows_gaps=False)
    return None


def search_scoring(scoring: Scoring | None, dna: bool) -> Scoring:
    """With BLAST's scores for the ambiguous letters."""
    if scoring is None:
        scoring = Scoring.preset("blastn" if dna else "blastp")
    if scheme_of(scoring).scoring.case_sensitive:
        raise OptionError("a search ignores case: give a scheme that is not case_sensitive")
    if scheme_of(scoring).protein and dna:
        raise OptionError(
            f"{scoring.name} is a protein matrix, but this is DNA: leave it out, or set alphabet"
        )
    if scoring.wildcards and not dna:
        raise OptionError(
            "wildcards are nucleotide codes, but this search is of proteins: leave them out"
        )
    if matrix := matrix_in(scoring):
        return with_matrix(scoring, as_built_in(matrix))
    return as_blastn(scoring) if dna else scoring


def rows_of(
    queries: list[Record], program: Program, strands: tuple[Strand, ...], genetic_code: int
) -> tuple[list[Orientation], list[str]]:
    """The orientation of each of a query's rows, and the rows of all the queries."""
    ids = [each.id for each in queries]
    texts = [each.sequence for each in queries]
    if program.translates_query:
        frames = [frame for frame in FRAMES if ("+" if frame > 0 else "-") in strands]
        translations = zip(itertools.cycle(FRAMES), six_frames(texts, ids, genetic_code))
        rows = [text for frame, text in translations if frame in frames]
        return [Orientation("+", frame) for frame in frames], rows
    if not program.dna:
        return [Orientation("+", 0)], texts
    rows = [
        text if strand == "+" else reverse_complement(text, id)
        for id, text in zip(ids, texts, strict=True)
        for strand in strands
    ]
    return [Orientation(strand, 0) for strand in strands], rows


def _needs_no_seed(query: Record) -> bool:
    """A significant site of a short or a degenerate primer may hold none. Reads are too many."""
    is_short = len(query) < _SHORTEST_SEEDED and not query.quality
    return is_short or is_degenerate_primer(query.sequence, may_be_read=True)


def exact_rows(
    queries: list[Record], rows: list[str], method: str, program: Program, word_size: int
) -> Array:
    """Which rows go by the exact method. By default all those of blastp do, and primers."""
    if method != "auto":
        exact = np.full(len(rows), method == "exact")
    elif program.dna:
        rows_a_query = len(rows) // max(len(queries), 1)
        exact = np.array(list(map(_needs_no_seed, queries)), bool).repeat(rows_a_query)
    else:
        exact = np.full(len(rows), program.name == "blastp")
    seeded_rows = itertools.compress(rows, ~exact)
    if program.dna and any(len(text) < word_size for text in seeded_rows):
        warn(
            f"a query of under {word_size} letters has no seed, and so no hit: use the exact method"
        )
    return exact
