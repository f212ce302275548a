"""What the alignment commands can be asked about pairs of records, and the text of each answer."""

import itertools
import sys
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypedDict

import neoalign
from neoalign.cli import console
from neoalign.cli.inputs import Entry, Pairs
from neoalign.compiler.kernels import Engine
from neoalign.core.alignment import Alignment, Strands, context_of
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.record import record_of
from neoalign.core.scoring import Scoring
from neoalign.core.units import Number
from neoalign.formats.alignments import FORMATS, READ_FORMATS, document
from neoalign.formats.mappings import Read, read_document, read_of
from neoalign.formats.summary import Style, cell, word
from neoalign.formats.tables import json_line
from neoalign.routes.request import Method
from neoalign.support.errors import OptionError
from neoalign.support.options import choice, whole_number
from neoalign.support.progress import Progress

_PLAIN = ("classic", "pair")
_Pair = tuple[Entry, Entry]
_Row = dict[str, str | Number]


class Problem(TypedDict):
    """The keywords that say which paths are best."""

    scoring: Scoring
    mode: ModeName
    free_ends: FreeEnds
    strand: Strands
    progress: Progress | None


class Means(TypedDict):
    """The other keywords of `align`."""

    method: Method
    engine: Engine
    threads: int | None
    max_memory: str | None
    prune: bool
    max_cells: float


class Question(NamedTuple):
    format: str
    score_only: bool = False
    all_optimal: bool = False
    max_alignments: int = 1
    count_only: bool = False
    top: int | None = None
    show_table: bool = False
    shift_gaps: Literal["left", "right"] | None = None
    min_score: float = float("-inf")
    circular: bool = False
    table_width: int | None = None


def check_question(question: Question, command: str) -> None:
    choice("format", question.format, FORMATS)
    whole_number("max_alignments", question.max_alignments)
    names = "score_only", "all_optimal", "count_only", "show_table"
    asked = [console.flag(name) for name in names if getattr(question, name)]
    asked += ["--top"] * (question.top is not None)
    asked += ["--circular"] * question.circular
    if len(asked) > 1:
        raise OptionError(f"{asked[0]} and {asked[1]} do not go together: choose one")
    if question.shift_gaps and (question.all_optimal or question.count_only):
        raise OptionError(f"{asked[0]} is about every place of a gap: leave --shift-gaps out")
    if question.top is not None and command != "SW":
        raise OptionError("--top lists local alignments by Smith-Waterman: use SW")
    if asked and not (question.score_only or question.circular) and command.startswith("CLZ"):
        raise OptionError(
            f"{asked[0]} needs the plain table: use {'NW' if command == 'CLZG' else 'SW'}"
        )
    allowed = _PLAIN if question.show_table else (*_PLAIN, "tsv", "json")
    if (
        question.score_only or question.count_only or question.show_table
    ) and question.format not in allowed:
        raise OptionError(f"{asked[0]} has no {question.format} format: use {', '.join(allowed)}")


def _with_halves(read: Read) -> Read:
    """The other half of a primary alignment across the origin is no rival to it."""
    if not read.mappings:
        return read
    primary, *others = read.mappings
    names = [each.alignment and each.alignment.id1 for each in read.mappings]
    halves = [
        m._replace(kind="supplementary")
        for m, id in zip(others, names[1:], strict=True)
        if id == names[0]
    ]
    return read._replace(mappings=[primary, *(halves or others)])


class Answer(NamedTuple):
    question: Question
    problem: Problem
    means: Means
    style: Style

    def text(self, pairs: Pairs) -> Iterator[str]:
        question, least = self.question, self.question.min_score
        neoalign.align_pairs([], **self.problem, **self.means)  # checks every option
        if question.score_only or question.count_only:
            return self._numbers(filter(None, map(self._row, pairs.each)))
        if question.format in READ_FORMATS:
            references = [(each.id or "seq1", each.sequence) for each in pairs.references]
            return read_document(self._reads(pairs), question.format, references)
        if question.show_table:
            return map(self._with_table, pairs.each)
        found = (
            each for group in self._groups(pairs.each) for each in group if each.score >= least
        )
        return document(found, question.format, self.style)

    def _reads(self, pairs: Pairs) -> Iterator[Read]:
        each, again = itertools.tee(pairs.each)
        results = zip(self._groups(each), again, strict=True)
        while some := list(itertools.islice(results, pairs.to_a_read)):
            alignments = [alignment for group, _ in some for alignment in group]
            read = read_of(record_of(some[0][1][1], "seq2"), alignments, self.question.min_score)
            yield _with_halves(read) if self.question.circular else read

    def _groups(self, pairs: Iterable[_Pair]) -> Iterator[Iterable[Alignment]]:
        """The alignments of each pair."""
        question, problem = self.question, self.problem
        groups: Iterator[Iterable[Alignment]]
        if (k := question.top) is not None:
            scoring, strand, progress = problem["scoring"], problem["strand"], problem["progress"]
            groups = (
                neoalign.top_alignments(*pair, scoring, k=k, strand=strand, progress=progress)
                for pair in pairs
            )
        elif question.all_optimal:
            groups = map(self._optimal, pairs)
        elif question.circular:
            return map(self._on_circle, pairs)
        elif self.style.labelled:
            groups = zip(neoalign.align_pairs(pairs, **problem, **self.means))
        else:
            groups = ([neoalign.align(*pair, **problem, **self.means)] for pair in pairs)
        if direction := question.shift_gaps:
            return ([each.shift_gaps(direction) for each in group] for group in groups)
        return groups

    def _on_circle(self, pair: _Pair) -> list[Alignment]:
        from neoalign.mapping.circles import on_one_turn, unrolled

        circle, side = record_of(pair[0], "seq1"), self.question.shift_gaps
        found = neoalign.align(
            unrolled(circle, len(pair[1].sequence)), pair[1], **self.problem, **self.means
        )
        return on_one_turn(found.shift_gaps(side) if side else found, circle)

    def _optimal(self, pair: _Pair) -> Iterator[Alignment]:
        found, cap = (
            neoalign.optimal_alignments(*pair, **self.problem),
            self.question.max_alignments,
        )
        yield from itertools.islice(found, cap)
        if next(found, None):
            console.note(f"there are more than {cap}: raise --max-alignments, or ask for --count")

    def _row(self, pair: _Pair) -> _Row | None:
        question, problem = self.question, self.problem
        row: _Row = {"id1": pair[0].id or "seq1", "id2": pair[1].id or "seq2"}
        if question.score_only or question.min_score > float("-inf"):
            scores, one_strand = {}, problem.copy()
            strands: dict[str, Strands] = {"+": "forward", "-": "reverse"}
            for sign, one_strand["strand"] in strands.items():
                if problem["strand"] in (one_strand["strand"], "both"):
                    scores[sign] = neoalign.score(*pair, **one_strand, **self.means)
            best = max(scores, key=scores.__getitem__)
            if scores[best] < question.min_score:
                return None
        if question.count_only:
            sys.set_int_max_str_digits(0)
            return row | {"optimal_alignments": neoalign.count_optimal(*pair, **problem)}
        row["score"] = scores[best]
        return row if problem["strand"] == "forward" else row | {"strand": best}

    def _numbers(self, rows: Iterable[_Row]) -> Iterator[str]:
        for number, row in enumerate(rows):
            if self.question.format == "json":
                yield json_line(row)
                continue
            names = str(row.pop("id1")), str(row.pop("id2"))
            if self.question.format == "tsv":
                yield "\t".join(["id1", "id2", *row]) + "\n" if number == 0 else ""
                yield "\t".join([*map(cell, names), *map(str, row.values())]) + "\n"
            else:
                facts = [
                    f"{name.capitalize().replace('_', ' ')}: {value}" for name, value in row.items()
                ]
                yield (
                    "\t".join([*map(word, names), *facts])
                    if self.style.labelled
                    else "\n".join(facts)
                ) + "\n"

    def _with_table(self, pair: _Pair) -> str:
        from neoalign.formats.grid import check_table_size, table_text

        check_table_size(len(pair[0].sequence), len(pair[1].sequence))
        ((alignment,),), problem = self._groups([pair]), self.problem
        if alignment.score < self.question.min_score:
            return ""
        context = context_of(alignment)
        table = neoalign.dp_table(
            context.text1,
            context.text2,
            problem["scoring"],
            mode=problem["mode"],
            free_ends=problem["free_ends"],
        )
        return (
            table_text(table, alignment, (context.text1, context.text2), self.question.table_width)
            + "\n"
            + "".join(document([alignment], self.question.format, self.style))
        )
