"""From the page's form to records, a scheme and the equivalent command line.

Files come as their content: a name is only ever shown, never opened.
"""

import base64
import contextlib
import io
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import neoalign
from neoalign.core.features import annotated, features_of
from neoalign.formats.sequences import bare_id

_ALGORITHMS = {
    "NW": {"mode": "global", "method": "dp"},
    "SW": {"mode": "local", "method": "dp"},
    "CLZG": {"mode": "global", "method": "clz"},
    "CLZL": {"mode": "local", "method": "clz"},
    "chain": {},
}
_LONGEST_LITERAL, _EDNAFULL_GAP = 200, -8


class FieldError(Exception):
    """A message, and the form's field beside which it belongs."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True)
class Order:
    """A checked form."""

    algorithm: str
    records: tuple[neoalign.Record, neoalign.Record]
    options: dict[str, Any]
    command: str


@contextlib.contextmanager
def blaming(field: str) -> Iterator[None]:
    try:
        yield
    except neoalign.NeoalignError as error:
        raise FieldError(field, str(error)) from None


def _upload(given: Any, field: str, label: str) -> Any:
    """A stream of the pasted text or of the file, under a name for messages."""
    try:
        if isinstance(given, str):
            stream, name = io.BytesIO(given.encode(errors="replace")), label
        else:
            stream, name = io.BytesIO(base64.b64decode(given["data"])), str(given["name"])[:200]
    except (TypeError, KeyError, ValueError):
        raise FieldError(field, f"{label} is missing: paste it, or choose a file") from None
    if not stream.getvalue().strip():
        raise FieldError(field, f"{label} is empty: paste it, or choose a file")
    stream.name = name
    return stream


def _file_word(name: str) -> str:
    return f"./{name}" if name.startswith(("-", "asis:")) else name


class Input(NamedTuple):
    records: list[neoalign.Record]
    words: list[str]
    """How the command line would name them."""


def _input(form: dict[str, Any], field: str, join: bool) -> Input:
    """From pasted text, a file, or a list of files."""
    given, found = form.get(field), Input([], [])
    for each in given if isinstance(given, list) and given else [given]:
        stream = _upload(each, field, f"Sequence {field[-1]}")
        with blaming(field):
            records = list(neoalign.read(stream, join_records=join))
        name = field if isinstance(each, str) else bare_id(stream.name) or field
        for record in records:
            # A trace is known by its file, as on the command line.
            id = name if stream.getvalue().startswith(b"ABIF") else record.id or name
            plain = neoalign.Record(id, record.description, record.sequence, record.quality)
            found.records.append(annotated(plain, features_of(record), record.circular))
        if not isinstance(each, str):
            found.words.append(_file_word(stream.name))
        elif len(records) == 1 and len(records[0]) <= _LONGEST_LITERAL:
            found.words.append(f"asis:{records[0].sequence}")
        else:
            found.words.append(f"{field}.fa")
    return found


def inputs_of(form: dict[str, Any]) -> tuple[Input, Input]:
    """For the automatic mode, where either field may be left empty."""
    filled = [field for field in ("seq1", "seq2") if str(form.get(field) or "").strip()] or ["seq1"]
    first, *second = (_input(form, field, False) for field in filled)
    return first, second[0] if second else Input([], [])


def _record(form: dict[str, Any], field: str) -> tuple[neoalign.Record, str]:
    records, words = _input(form, field, bool(form.get("join_records")))
    if len(records) > 1:
        fix = "keep one, tick 'Join records', or choose Automatic"
        raise FieldError(field, f"Sequence {field[-1]} has several records: {fix}")
    return records[0], words[0]


def _number(form: dict[str, Any], field: str, required: bool = True) -> float | None:
    text = str(form.get(field, "")).strip().replace("\u2212", "-")
    if not text and not required:
        return None
    try:
        value = float(text)
        return int(value) if value == int(value) else value
    except (ValueError, OverflowError):
        raise FieldError(field, "Give a number, such as -1 or 0.5") from None


def _scoring(form: dict[str, Any]) -> tuple[neoalign.Scoring, list[Any]]:
    kind = form.get("scheme", "simple")
    gap, opening = _number(form, "gap", kind == "simple"), _number(form, "gap_open", False) or 0
    settings: Any = {
        "gap": gap,
        "gap_open": opening,
        "case_sensitive": bool(form.get("case_sensitive")),
    }
    with blaming("gap_open"):
        neoalign.Scoring(gap_open=opening)
    flags: list[Any] = ["--gap-open", opening] * bool(opening) + ["--case-sensitive"] * settings[
        "case_sensitive"
    ]
    if kind == "simple":
        pair: Any = _number(form, "match"), _number(form, "mismatch")
        with blaming("match"):
            return neoalign.Scoring(*pair, **settings), ["S", *pair, gap, *flags]
    flags += ["--gap", gap] * (gap is not None)
    if kind == "upload":
        stream = _upload(form.get("matrix_file"), "matrix_file", "The matrix")
        with blaming("matrix_file"):
            return neoalign.Scoring.from_matrix(stream, **settings), [
                "M",
                _file_word(stream.name),
                *flags,
            ]
    name = next((each for each in neoalign.matrix_names() if each == form.get("matrix")), None)
    if name is None:
        raise FieldError("matrix", "Choose one of the bundled matrices")
    if gap is None and name == "EDNAFULL":  # the one matrix that has no gap scores of its own
        settings["gap"], flags = _EDNAFULL_GAP, [*flags, "--gap", _EDNAFULL_GAP]
    with blaming("gap"):
        return neoalign.Scoring.from_matrix(name, **settings), ["M", name, *flags]


def order_of(form: dict[str, Any]) -> Order:
    algorithm = str(form.get("algorithm"))
    if algorithm not in _ALGORITHMS:
        raise FieldError("algorithm", f"Choose from {', '.join(_ALGORITHMS)}")
    (first, word1), (second, word2) = _record(form, "seq1"), _record(form, "seq2")
    words: list[Any] = ["neoalign", algorithm, word1, word2]
    options: dict[str, Any] = dict(_ALGORITHMS[algorithm])
    if algorithm != "chain":
        options["scoring"], scheme_words = _scoring(form)
        options["free_ends"] = bool(form.get("free_ends")) and options["mode"] == "global"
        options["strand"] = "both" if form.get("both_strands") else "forward"
        words += scheme_words + ["--free-ends"] * options["free_ends"]
        words += ["--strand", "both"] * (options["strand"] == "both")
        # Against nothing, each input meets the checks of the real run, and is blamed alone.
        for field, pair in (("gap_open", ("", "")), ("seq1", (first, "")), ("seq2", ("", second))):
            with blaming(field):
                neoalign.score(*pair, **options)
    words += ["--join-records"] * bool(form.get("join_records"))
    return Order(algorithm, (first, second), options, shlex.join(map(str, words)))
