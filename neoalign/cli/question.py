"""What NW, SW, CLZG and CLZL can be asked about a pair, and which questions go together."""

import math
from typing import Literal, NamedTuple

from neoalign.support.errors import OptionError
from neoalign.support.options import choice, whole_number
from neoalign.writers.documents.alignments import FORMATS

_TABLE_FORMATS = ("classic", "pair")
_NUMBER_FORMATS = (*_TABLE_FORMATS, "tsv", "json")
_BY_THE_PLAIN_TABLE = {"CLZG": "NW", "CLZL": "SW"}


class Question(NamedTuple):
    format: str
    score_only: bool = False
    all_optimal: bool = False
    max_alignments: int = 1
    count_only: bool = False
    top: int | None = None
    show_table: bool = False
    shift_gaps: Literal["left", "right"] | None = None
    min_score: float = -math.inf
    circular: bool = False
    table_width: int | None = None


def _special_flag(question: Question) -> str | None:
    """The one option that asks for something other than a best alignment, if there is any."""
    is_given = {
        "--score-only": question.score_only,
        "--all-optimal": question.all_optimal,
        "--count": question.count_only,
        "--show-table": question.show_table,
        "--top": question.top is not None,
        "--circular": question.circular,
    }
    flags = [flag for flag, given in is_given.items() if given]
    if len(flags) > 1:
        raise OptionError(f"{flags[0]} and {flags[1]} do not go together: choose one")
    return flags[0] if flags else None


def check_question(question: Question, command: str) -> None:
    choice("format", question.format, FORMATS)
    whole_number("max_alignments", question.max_alignments)
    flag = _special_flag(question)
    if flag is None:
        return
    if question.shift_gaps and flag in ("--all-optimal", "--count"):
        raise OptionError(f"{flag} is about every place of a gap: leave --shift-gaps out")
    if flag == "--top" and command != "SW":
        raise OptionError("--top lists local alignments by Smith-Waterman: use SW")
    if command in _BY_THE_PLAIN_TABLE and flag not in ("--score-only", "--circular"):
        raise OptionError(f"{flag} needs the plain table: use {_BY_THE_PLAIN_TABLE[command]}")
    if flag in ("--score-only", "--count", "--show-table"):
        allowed = _TABLE_FORMATS if question.show_table else _NUMBER_FORMATS
        if question.format not in allowed:
            raise OptionError(f"{flag} has no {question.format} format: use {', '.join(allowed)}")
