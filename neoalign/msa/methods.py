"""A family in codes, and the way that suits it, or any family that comes up while aligning it."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.core.record import Record
from neoalign.core.scoring import Scoring
from neoalign.msa import close, partial
from neoalign.msa.adding import Job
from neoalign.msa.anchors import LETTERS_A_JOB
from neoalign.msa.model import Model, default_model, encoded, soft_protein_model
from neoalign.msa.nearest import usual_identity
from neoalign.msa.pieces import with_pieces_laid
from neoalign.msa.sharing import kmer_rule
from neoalign.support.arrays import Array, even_slices
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import run_all

_FEW_ROWS = 100
_FEW_LETTERS = 20_000
"""A family that comes up within another gets the accurate method only if that takes moments."""


class Distinct(NamedTuple):
    rows: list[Array]
    """None is empty, and no two are the same."""
    numbers: list[int | None]
    """Which of them each sequence is; None for an empty one."""

    @classmethod
    def of(cls, codes: list[Array]) -> "Distinct":
        rows: list[Array] = []
        numbers: list[int | None] = []
        known: dict[bytes, int] = {}
        for each in codes:
            number = known.setdefault(each.tobytes(), len(rows)) if len(each) else None
            if number == len(rows):
                rows.append(each)
            numbers.append(number)
        return cls(rows, numbers)

    def columns(
        self, align_wholes: Callable[[list[int]], list[Array]], threads: int
    ) -> list[Array]:
        """Of each sequence, given a way to align those rows that are no pieces of others."""
        if len(self.rows) < 2:
            return self.for_each([np.arange(len(row)) for row in self.rows])
        return self.for_each(with_pieces_laid(self.rows, align_wholes, threads))

    def for_each(self, columns: list[Array]) -> list[Array]:
        """From the columns of the rows to those of the sequences."""
        return [np.arange(0) if number is None else columns[number] for number in self.numbers]


class Aligner:
    """The sequences of one call, in the codes of its model."""

    def __init__(
        self,
        records: list[Record],
        scoring: Scoring | None,
        dna: bool,
        threads: int,
        progress: Progress | None,
    ) -> None:
        self.dna = dna
        self.threads = threads
        self.may_anchor = scoring is None
        """Anchors stand for the default scores, so they would pass over a user's own."""
        self._has_default_scores = scoring is None
        self._meter = Meter(progress, sum(map(len, records)))
        ids = [each.id for each in records]
        texts = [each.sequence for each in records]
        if scoring is not None:
            self._model, self.codes = encoded(ids, texts, scoring, dna)
            self._soft_model = self._model
            return

        def encode(some: slice) -> list[Array]:
            return encoded(ids[some], texts[some], None, dna)[1]

        jobs = even_slices(np.array(list(map(len, texts))), LETTERS_A_JOB)
        self.codes = [each for part in run_all(encode, jobs, threads) for each in part]
        self._model = default_model(dna)
        self._soft_model = default_model(dna, soft=True)

    @functools.cached_property
    def _accurate_model(self) -> Model:
        if self.dna or not self._has_default_scores:
            return self._soft_model
        rule = kmer_rule(self.dna, self._model.unknown, host_length=0)
        return soft_protein_model(usual_identity(self.codes, rule))

    def model(self, accurately: bool) -> Model:
        return self._accurate_model if accurately else self._model

    @property
    def job(self) -> Job:
        return Job(self._soft_model, self.dna, self._align_part, self.threads, self._meter)

    def survey(self, rows: list[Array]) -> close.Survey | None:
        """Which rows are close to one sequence, if many are."""
        job = self.job._replace(meter=self._meter.quiet())
        return close.surveyed(job, rows) if self.may_anchor and rows else None

    def align(
        self,
        family: Distinct,
        survey: close.Survey | None,
        accurately: bool,
        progress: Progress | None,
    ) -> list[Array]:
        """The column of each residue of each sequence. `survey` is of the family's rows."""

        def align_wholes(numbers: list[int]) -> list[Array]:
            rows = [family.rows[number] for number in numbers]
            if survey and (among_wholes := survey.among(numbers)):
                return close.aligned(self.job, rows, among_wholes)
            model = self.model(accurately)
            return partial.aligned(model, rows, self.dna, accurately, self.threads, progress)

        return family.columns(align_wholes, self.threads)

    def _align_part(self, codes: list[Array]) -> list[Array]:
        family = Distinct.of(codes)
        accurately = len(codes) <= _FEW_ROWS and sum(map(len, codes)) <= _FEW_LETTERS
        survey = None if accurately else self.survey(family.rows)
        return self.align(family, survey, accurately, self._meter.part())
