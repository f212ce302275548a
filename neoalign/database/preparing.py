"""From a search's queries and options to its program, its scheme and its rows."""

from typing import Literal, NamedTuple

import numpy as np

from neoalign.core.alignment import Strand
from neoalign.core.nucleotides import AlphabetName, is_dna, kind_of, reverse_complement
from neoalign.core.record import Record
from neoalign.core.scheme import scheme_of
from neoalign.core.scoring import Scoring, as_blastn, matrix_in, with_matrix
from neoalign.core.translation import FRAMES, six_frames
from neoalign.database.published import as_built_in
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError, warn
from neoalign.support.options import choice

Translate = Literal["query", "database", "both"]
ProgramName = Literal["blastn", "blastp", "blastx", "tblastn", "tblastx"]
_TRANSLATING: dict[Translate, ProgramName] = {
    "query": "blastx",
    "database": "tblastn",
    "both": "tblastx",
}
_SURELY_DNA, _LONGEST_PRIMER = 30, 64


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


def program_for(
    queries: list[str], records: list[str], alphabet: AlphabetName, translate: Translate | None
) -> Program:
    """From the first of each.

    A short peptide can look like DNA by chance, so the database decides.
    """
    query, database = (
        "".join(text[: max(200, 2000 // len(texts))] for text in texts[:500])
        for texts in (queries, records)
    )
    if translate is not None:
        program = Program(_TRANSLATING[choice("translate", translate, tuple(_TRANSLATING))])
        for side, sample, is_translated in (
            ("the queries", query, program.translates_query),
            ("the database", database, program.translates_database),
        ):
            if is_translated and kind_of(sample) == "protein":
                raise InputError(
                    f"{side} cannot be translated, for that is protein: leave translate out"
                )
        return program
    dna = is_dna([database] if kind_of(database) and database else [query, database], alphabet)
    if alphabet == "auto" and query and database:
        if dna and kind_of(query) == "protein":
            return Program("tblastn")
        if not dna and len(query) >= _SURELY_DNA and kind_of(query) == "dna":
            return Program("blastx")
    return Program("blastn" if dna else "blastp")


def search_scoring(scoring: Scoring | None, dna: bool) -> Scoring:
    """With BLAST's scores for the ambiguous letters."""
    scoring = Scoring.preset("blastn" if dna else "blastp") if scoring is None else scoring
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
) -> tuple[list[tuple[Strand, int]], list[str]]:
    """The strand and frame of each of a query's rows, and all the rows."""
    ids, texts = [each.id for each in queries], [each.sequence for each in queries]
    if program.translates_query:
        wanted = [("+" if frame > 0 else "-") in strands for frame in FRAMES]
        rows = [
            text
            for k, text in enumerate(six_frames(texts, ids, genetic_code))
            if wanted[k % len(FRAMES)]
        ]
        return [
            ("+", frame) for frame, is_wanted in zip(FRAMES, wanted, strict=True) if is_wanted
        ], rows
    strands = strands if program.dna else ("+",)
    rows = [
        text if strand == "+" else reverse_complement(text, id)
        for id, text in zip(ids, texts, strict=True)
        for strand in strands
    ]
    return [(strand, 0) for strand in strands], rows


def exact_rows(rows: list[str], method: str, program: Program, word_size: int) -> Array:
    """Which rows go by the exact method.

    By default a degenerate primer does: it may have no seed.
    """
    exact = np.full(len(rows), method == "exact" or (method == "auto" and program.name == "blastp"))
    if program.dna and method == "auto":
        for k, text in enumerate(rows):
            exact[k] = len(text) <= _LONGEST_PRIMER and bool(text.strip("ACGTUNacgtun"))
    if program.dna and any(len(rows[k]) < word_size for k in np.flatnonzero(~exact).tolist()):
        warn(
            f"a query of under {word_size} letters has no seed, and so no hit: use the exact method"
        )
    return exact
