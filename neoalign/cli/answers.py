"""What the alignment commands can be asked about pairs of records, and the text of each answer."""

import itertools
import sys
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import neoalign
from neoalign.cli import console
from neoalign.core.alignment import Alignment
from neoalign.core.errors import OptionError
from neoalign.core.options import choice, whole_number
from neoalign.core.record import named_text
from neoalign.formats.alignments import FORMATS, document
from neoalign.formats.summary import Style, cell, word
from neoalign.formats.tables import json_line

Options = Any
"""The keyword arguments of `align`."""

_PLAIN = ("classic", "pair")


class Question(NamedTuple):
    format: str
    score_only: bool
    all_optimal: bool
    max_alignments: int
    count_only: bool
    top: int | None
    show_table: bool
    references: list[tuple[str, str]] | None = None


def check_question(question: Question, command: str) -> None:
    choice("format", question.format, FORMATS)
    whole_number("max_alignments", question.max_alignments)
    names = "score_only", "all_optimal", "count_only", "show_table"
    asked = [console.flag(name) for name in names if getattr(question, name)]
    asked += ["--top"] * (question.top is not None)
    if len(asked) > 1:
        raise OptionError(f"{asked[0]} and {asked[1]} do not go together: choose one")
    if question.top is not None and command != "SW":
        raise OptionError("--top lists local alignments by Smith-Waterman: use SW")
    if asked and not question.score_only and command.startswith("CLZ"):
        raise OptionError(
            f"{asked[0]} needs the plain table: use {'NW' if command == 'CLZG' else 'SW'}"
        )
    allowed = _PLAIN if question.show_table else (*_PLAIN, "tsv", "json")
    if (
        question.score_only or question.count_only or question.show_table
    ) and question.format not in allowed:
        raise OptionError(f"{asked[0]} has no {question.format} format: use {', '.join(allowed)}")


def answer(
    question: Question, pairs: Iterable[Any], options: Options, style: Style
) -> Iterator[str]:
    neoalign.align_pairs([], **options | {"progress": None})  # checks every option
    if question.score_only or question.count_only:
        values = _count if question.count_only else _score
        return _numbers(question, (_ids(pair) | values(pair, options) for pair in pairs), style)
    if question.show_table:
        return (_with_table(pair, options, question.format, style) for pair in pairs)
    found: Iterable[Alignment]
    if question.top is not None:
        some = _only(options, "scoring", "strand", "progress")
        found = (
            each
            for pair in pairs
            for each in neoalign.top_alignments(*pair, k=question.top, **some)
        )
    elif question.all_optimal:
        found = (
            each for pair in pairs for each in _optimal(pair, options, question.max_alignments)
        )
    elif style.labelled:
        found = neoalign.align_pairs(pairs, **options)
    else:
        found = (neoalign.align(*pair, **options) for pair in pairs)
    return document(found, question.format, style, question.references)


def _only(options: Options, *names: str) -> Options:
    return {name: options[name] for name in names}


def _for_all_paths(options: Options) -> Options:
    return _only(options, "scoring", "mode", "free_ends", "strand", "progress")


def _optimal(pair: Any, options: Options, cap: int) -> Iterator[Alignment]:
    found = neoalign.optimal_alignments(*pair, **_for_all_paths(options))
    yield from itertools.islice(found, cap)
    if next(found, None):
        console.note(f"there are more than {cap}: raise --max-alignments, or ask for --count")


def _ids(pair: Any) -> dict[str, Any]:
    return {"id1": pair[0].id or "seq1", "id2": pair[1].id or "seq2"}


def _score(pair: Any, options: Options) -> dict[str, Any]:
    if options["strand"] == "forward":
        return {"score": neoalign.score(*pair, **options)}
    strands = {"+": "forward", "-": "reverse"} if options["strand"] == "both" else {"-": "reverse"}
    scores = {
        sign: neoalign.score(*pair, **options | {"strand": name}) for sign, name in strands.items()
    }
    best = max(scores, key=scores.__getitem__)
    return {"score": scores[best], "strand": best}


def _count(pair: Any, options: Options) -> dict[str, Any]:
    sys.set_int_max_str_digits(0)
    return {"optimal_alignments": neoalign.count_optimal(*pair, **_for_all_paths(options))}


def _numbers(question: Question, rows: Iterable[dict[str, Any]], style: Style) -> Iterator[str]:
    for number, row in enumerate(rows):
        if question.format == "json":
            yield json_line(row)
            continue
        names = row.pop("id1"), row.pop("id2")
        if question.format == "tsv":
            yield "\t".join(["id1", "id2", *row]) + "\n" if number == 0 else ""
            yield "\t".join([*map(cell, names), *map(str, row.values())]) + "\n"
        else:
            facts = [
                f"{name.capitalize().replace('_', ' ')}: {value}" for name, value in row.items()
            ]
            yield (
                "\t".join([*map(word, names), *facts]) if style.labelled else "\n".join(facts)
            ) + "\n"


def _with_table(pair: Any, options: Options, format: str, style: Style) -> str:
    from neoalign.formats.grid import check_table_size, table_text

    check_table_size(*(len(named_text(each, "")[1]) for each in pair))
    alignment = neoalign.align(*pair, **options)
    context = alignment._context
    table = neoalign.dp_table(
        context.text1, context.text2, **_only(options, "scoring", "mode", "free_ends")
    )
    return table_text(table, alignment) + "\n" + "".join(document([alignment], format, style))
