"""The text that answers a `Question` about pairs of records."""

import itertools
import math
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple, TypedDict

import neoalign
from neoalign.cli import console
from neoalign.cli.inputs import Entry
from neoalign.cli.pairing import Pairs
from neoalign.cli.question import Question
from neoalign.compiler.kernels import Engine
from neoalign.core.alignment import STRANDS, Alignment, Strand, Strands, context_of
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.record import record_of
from neoalign.core.scoring import Scoring
from neoalign.core.units import Number
from neoalign.routes.request import Method
from neoalign.support.progress import Progress
from neoalign.writers.documents.alignments import READ_FORMATS, document, read_document
from neoalign.writers.shared.names import cell, tab_line, word
from neoalign.writers.shared.style import Style

if TYPE_CHECKING:
    from neoalign.writers.shared.reads import Read

_Pair = tuple[Entry, Entry]


class Problem(TypedDict):
    """The keywords that say which paths are best."""

    scoring: Scoring
    mode: ModeName
    free_ends: FreeEnds
    strand: Strands
    progress: Progress | None


class Resources(TypedDict):
    """The other keywords of `align`, which say how to find them."""

    method: Method
    engine: Engine
    threads: int | None
    max_memory: str | None
    prune: bool
    max_cells: float


class _Figures(NamedTuple):
    """A pair's answer to --score-only or --count."""

    id1: str
    id2: str
    values: dict[str, str | Number]


def _joined_across_the_origin(read: "Read") -> "Read":
    """The other half of a primary alignment across the origin is supplementary, not secondary."""
    if not read.mappings:
        return read
    primary, *others = read.mappings
    assert primary.alignment is not None
    halves = [
        each._replace(kind="supplementary")
        for each in others
        if each.alignment and each.alignment.id1 == primary.alignment.id1
    ]
    return read._replace(mappings=[primary, *(halves or others)])


def _figures_as_json(rows: Iterable[_Figures]) -> Iterator[str]:
    from neoalign.writers.json import json_line

    return (json_line({"id1": row.id1, "id2": row.id2, **row.values}) for row in rows)


def _figures_as_tsv(rows: Iterable[_Figures]) -> Iterator[str]:
    for number, row in enumerate(rows):
        if number == 0:
            yield tab_line(["id1", "id2", *row.values])
        yield tab_line([cell(row.id1), cell(row.id2), *row.values.values()])


def _figures_in_words(rows: Iterable[_Figures], labelled: bool) -> Iterator[str]:
    for row in rows:
        facts = [
            f"{name.capitalize().replace('_', ' ')}: {value}" for name, value in row.values.items()
        ]
        if labelled:
            yield tab_line([word(row.id1), word(row.id2), *facts])
        else:
            yield "\n".join(facts) + "\n"


class Answer(NamedTuple):
    question: Question
    problem: Problem
    resources: Resources
    style: Style

    def text(self, pairs: Pairs) -> Iterator[str]:
        question = self.question
        neoalign.align_pairs([], **self.problem, **self.resources)  # checks every option
        if question.score_only or question.count_only:
            return self._figures_text(pairs.each)
        if question.format in READ_FORMATS:
            references = [(each.id or "seq1", each.sequence) for each in pairs.references]
            return read_document(self._reads(pairs), question.format, references)
        if question.show_table:
            return map(self._with_table, pairs.each)
        alignments = itertools.chain.from_iterable(self._alignments_by_pair(pairs.each))
        kept = (each for each in alignments if each.score >= question.min_score)
        return document(kept, question.format, self.style)

    def _reads(self, pairs: Pairs) -> Iterator["Read"]:
        from neoalign.writers.shared.reads import read_of

        to_align, to_name = itertools.tee(pairs.each)
        queries = (query for _, query in to_name)
        results = zip(self._alignments_by_pair(to_align), queries, strict=True)
        while of_one_read := list(itertools.islice(results, pairs.pairs_per_read)):
            _, query = of_one_read[0]
            alignments = [alignment for group, _ in of_one_read for alignment in group]
            read = read_of(record_of(query, "seq2"), alignments, self.question.min_score)
            yield _joined_across_the_origin(read) if self.question.circular else read

    def _alignments_by_pair(self, pairs: Iterable[_Pair]) -> Iterator[Iterable[Alignment]]:
        question = self.question
        if question.circular:
            return map(self._on_circle, pairs)
        groups: Iterator[Iterable[Alignment]]
        if question.top is not None:
            groups = map(self._top, pairs)
        elif question.all_optimal:
            groups = map(self._all_optimal, pairs)
        elif self.style.labelled:  # several pairs, which go quicker as a batch
            batch = neoalign.align_pairs(pairs, **self.problem, **self.resources)
            groups = ([alignment] for alignment in batch)
        else:
            groups = ([neoalign.align(*pair, **self.problem, **self.resources)] for pair in pairs)
        if direction := question.shift_gaps:
            return ([each.shift_gaps(direction) for each in group] for group in groups)
        return groups

    def _top(self, pair: _Pair) -> Iterable[Alignment]:
        assert self.question.top is not None
        return neoalign.top_alignments(
            *pair,
            self.problem["scoring"],
            k=self.question.top,
            strand=self.problem["strand"],
            progress=self.problem["progress"],
        )

    def _on_circle(self, pair: _Pair) -> list[Alignment]:
        """Gaps are shifted before the alignment is cut at the origin, which they may then cross."""
        from neoalign.mapping.unrolling import on_one_turn, unrolled

        reference, query = pair
        circle = record_of(reference, "seq1")
        line = unrolled(circle, len(query.sequence))
        alignment = neoalign.align(line, query, **self.problem, **self.resources)
        if self.question.shift_gaps:
            alignment = alignment.shift_gaps(self.question.shift_gaps)
        return on_one_turn(alignment, circle)

    def _all_optimal(self, pair: _Pair) -> Iterator[Alignment]:
        cap = self.question.max_alignments
        alignments = neoalign.optimal_alignments(*pair, **self.problem)
        yield from itertools.islice(alignments, cap)
        if next(alignments, None):
            console.note(f"there are more than {cap}: raise --max-alignments, or ask for --count")

    def _best_score(self, pair: _Pair) -> tuple[Number, Strand]:
        """With the strand that gives it, which is the forward one on a tie."""
        scores: dict[Strand, Number] = {}
        for strand in STRANDS[self.problem["strand"]]:
            problem = self.problem.copy()
            problem["strand"] = "forward" if strand == "+" else "reverse"
            scores[strand] = neoalign.score(*pair, **problem, **self.resources)
        best_strand = max(scores, key=scores.__getitem__)
        return scores[best_strand], best_strand

    def _score_values(self, pair: _Pair) -> dict[str, str | Number] | None:
        """None for a pair below --min-score."""
        score, strand = self._best_score(pair)
        if score < self.question.min_score:
            return None
        if self.problem["strand"] == "forward":
            return {"score": score}
        return {"score": score, "strand": strand}

    def _count_values(self, pair: _Pair) -> dict[str, str | Number] | None:
        """None for a pair below --min-score."""
        if self.question.min_score > -math.inf and self._score_values(pair) is None:
            return None
        sys.set_int_max_str_digits(0)  # a count can have more digits than Python likes to print
        return {"optimal_alignments": neoalign.count_optimal(*pair, **self.problem)}

    def _figures(self, pairs: Iterable[_Pair]) -> Iterator[_Figures]:
        values_of = self._count_values if self.question.count_only else self._score_values
        for first, second in pairs:
            if values := values_of((first, second)):
                yield _Figures(first.id or "seq1", second.id or "seq2", values)

    def _figures_text(self, pairs: Iterable[_Pair]) -> Iterator[str]:
        rows = self._figures(pairs)
        if self.question.format == "json":
            return _figures_as_json(rows)
        if self.question.format == "tsv":
            return _figures_as_tsv(rows)
        return _figures_in_words(rows, self.style.labelled)

    def _with_table(self, pair: _Pair) -> str:
        from neoalign.writers.dp_table import check_table_size, table_text

        first, second = pair
        check_table_size(len(first.sequence), len(second.sequence))
        (alignment,) = next(self._alignments_by_pair([pair]))
        if alignment.score < self.question.min_score:
            return ""
        context = context_of(alignment)
        texts = context.text1, context.text2
        table = neoalign.dp_table(
            *texts,
            self.problem["scoring"],
            mode=self.problem["mode"],
            free_ends=self.problem["free_ends"],
        )
        above = table_text(table, alignment, texts, self.question.table_width)
        below = "".join(document([alignment], self.question.format, self.style))
        return f"{above}\n{below}"
