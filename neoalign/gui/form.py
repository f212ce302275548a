"""From the page's form to records, a scheme and the equivalent command line.

Files come as their content: a name is only ever shown, never opened.
"""

import base64
import contextlib
import io
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

import neoalign
from neoalign.comparison.planning import Input
from neoalign.core.features import Traced, annotated, features_of
from neoalign.gui.uploads import Form
from neoalign.readers.sequences import bare_id
from neoalign.support.progress import Progress

_ALGORITHMS = {
    "NW": {"mode": "global", "method": "dp"},
    "SW": {"mode": "local", "method": "dp"},
    "CLZG": {"mode": "global", "method": "clz"},
    "CLZL": {"mode": "local", "method": "clz"},
    "chain": {},
}
_LONGEST_LITERAL = 200
"""The equivalent command spells out a pasted sequence of up to this many letters."""
_LONGEST_FILE_NAME = 200
MOST_RECORDS = 200_000
"""In a field. The page keeps each one's result, where the command streams them."""
_MOST_TRACES = 2000
"""In a field: five plates. Their signals are kept, and a ZIP may hold far more than its size."""
_ZIP_MAGIC = b"PK"
_SNIFFED = 1 << 16
_EDNAFULL_GAP = -8
"""For the one bundled matrix that has no gap scores of its own."""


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
    """An error from within is shown beside this field."""
    try:
        yield
    except neoalign.NeoalignError as error:
        raise FieldError(field, str(error)) from None


class _Upload(NamedTuple):
    stream: IO[bytes]
    name: str
    """For messages. The stream has it too."""
    head: bytes


def _content(form: Form, given: Any) -> io.BufferedReader:
    if isinstance(given, str):
        return io.BufferedReader(io.BytesIO(given.encode(errors="replace")))
    if "data" in given:
        return io.BufferedReader(io.BytesIO(base64.b64decode(given["data"])))
    return form.file(given["start"], given["size"])


def _upload(form: Form, given: Any, field: str, label: str) -> _Upload:
    """Of the pasted text or of the file."""
    try:
        stream: Any = _content(form, given)
        name = label if isinstance(given, str) else str(given["name"])[:_LONGEST_FILE_NAME]
    except (TypeError, KeyError, ValueError):
        raise FieldError(field, f"{label} is missing: paste it, or choose a file") from None
    head = stream.read(_SNIFFED)
    if len(head) < _SNIFFED and not head.strip():
        raise FieldError(field, f"{name} is empty: paste it, or choose a file")
    stream.seek(0)
    stream.raw.name = name
    return _Upload(stream, name, head)


def _file_word(name: str) -> str:
    """A file's name as an argument that cannot be taken for an option or for letters."""
    return f"./{name}" if name.startswith(("-", "asis:")) else name


def _renamed(record: neoalign.Record, id: str) -> neoalign.Record:
    fields = id, record.description, record.sequence, record.quality
    if isinstance(record, Traced):
        return Traced(*fields, record.trace)
    return annotated(neoalign.Record(*fields), features_of(record), record.circular)


def _pasted_word(records: list[neoalign.Record], field: str) -> str:
    if len(records) == 1 and len(records[0]) <= _LONGEST_LITERAL:
        return f"asis:{records[0].sequence}"
    return f"{field}.fa"


class _Field:
    """Reads a field's pasted text, file or list of files, within the page's limits."""

    def __init__(self, form: Form, name: str, join: bool, progress: Progress) -> None:
        self._form = form
        self._name = name
        self._join = join
        self._progress = progress
        self._records = 0
        self._traces = 0

    def _counted(self, record: neoalign.Record) -> neoalign.Record:
        self._progress(0, 0)  # so that it can be cancelled
        self._records += 1
        self._traces += record.trace is not None
        if self._records > MOST_RECORDS or self._traces > _MOST_TRACES:
            limit = f"{MOST_RECORDS:,} sequences, or {_MOST_TRACES:,} traces"
            raise FieldError(self._name, f"The page takes up to {limit}: use the command line")
        return record

    def _input(self, given: Any) -> Input:
        """Its word is quoted for a shell."""
        upload = _upload(self._form, given, self._name, f"Sequence {self._name[-1]}")
        with blaming(self._name):
            records = list(
                map(self._counted, neoalign.read(upload.stream, join_records=self._join))
            )
        if isinstance(given, str):
            name = self._name
            word = _pasted_word(records, self._name)
        else:
            name = bare_id(upload.name) or self._name
            word = _file_word(upload.name)
        # A trace is known by its file, as on the command line.
        is_trace = isinstance(records[0], Traced) or upload.head.startswith(b"ABIF")
        if is_trace and not upload.head.startswith(_ZIP_MAGIC):
            records = [_renamed(records[0], name)]
        named = [each if each.id else _renamed(each, name) for each in records]
        return Input(shlex.quote(word), named)

    def inputs(self) -> list[Input]:
        given = self._form.get(self._name)
        return list(map(self._input, given if isinstance(given, list) and given else [given]))


def inputs_of(form: Form, progress: Progress) -> tuple[list[Input], list[Input]]:
    """For the automatic mode, where either field may be left empty."""
    filled = [field for field in ("seq1", "seq2") if str(form.get(field) or "").strip()]
    first = _Field(form, filled[0] if filled else "seq1", False, progress).inputs()
    second = _Field(form, "seq2", False, progress).inputs() if len(filled) == 2 else []
    return first, second


def _record(form: Form, field: str, progress: Progress) -> tuple[neoalign.Record, str]:
    first, *others = _Field(form, field, bool(form.get("join_records")), progress).inputs()
    if others or len(first.head) > 1:
        fix = "keep one, tick 'Join records', or choose Automatic"
        raise FieldError(field, f"Sequence {field[-1]} has several records: {fix}")
    (word,) = shlex.split(first.word)
    return first.head[0], word


def _number(form: Form, field: str, required: bool = True) -> float | None:
    text = str(form.get(field, "")).strip().replace("\u2212", "-")
    if not text and not required:
        return None
    try:
        value = float(text)
        return int(value) if value == int(value) else value
    except (ValueError, OverflowError):
        raise FieldError(field, "Give a number, such as -1 or 0.5") from None


class _Scheme(NamedTuple):
    scoring: neoalign.Scoring
    words: list[Any]
    """How the command line would give it."""


def _scheme_flags(settings: dict[str, Any], with_gap: bool) -> list[Any]:
    flags = []
    if settings["gap_open"]:
        flags += ["--gap-open", settings["gap_open"]]
    if settings["case_sensitive"]:
        flags.append("--case-sensitive")
    if with_gap and settings["gap"] is not None:
        flags += ["--gap", settings["gap"]]
    return flags


def _by_scores(form: Form, settings: dict[str, Any]) -> _Scheme:
    match: Any = _number(form, "match")
    mismatch: Any = _number(form, "mismatch")
    with blaming("match"):
        scoring = neoalign.Scoring(match, mismatch, **settings)
    flags = _scheme_flags(settings, with_gap=False)
    return _Scheme(scoring, ["S", match, mismatch, settings["gap"], *flags])


def _by_uploaded_matrix(form: Form, settings: dict[str, Any]) -> _Scheme:
    upload = _upload(form, form.get("matrix_file"), "matrix_file", "The matrix")
    with blaming("matrix_file"):
        scoring = neoalign.Scoring.from_matrix(upload.stream, **settings)
    return _Scheme(scoring, ["M", _file_word(upload.name), *_scheme_flags(settings, with_gap=True)])


def _by_bundled_matrix(form: Form, settings: dict[str, Any]) -> _Scheme:
    # The name is taken from our own list, so that the form cannot give a path.
    name = next((each for each in neoalign.matrix_names() if each == form.get("matrix")), None)
    if name is None:
        raise FieldError("matrix", "Choose one of the bundled matrices")
    if name == "EDNAFULL" and settings["gap"] is None:
        settings = settings | {"gap": _EDNAFULL_GAP}
    with blaming("gap"):
        scoring = neoalign.Scoring.from_matrix(name, **settings)
    return _Scheme(scoring, ["M", name, *_scheme_flags(settings, with_gap=True)])


def _scheme(form: Form) -> _Scheme:
    kind = form.get("scheme", "simple")
    settings: dict[str, Any] = {
        "gap": _number(form, "gap", required=kind == "simple"),
        "gap_open": _number(form, "gap_open", required=False) or 0,
        "case_sensitive": bool(form.get("case_sensitive")),
    }
    with blaming("gap_open"):
        neoalign.Scoring(gap_open=settings["gap_open"])
    if kind == "simple":
        return _by_scores(form, settings)
    if kind == "upload":
        return _by_uploaded_matrix(form, settings)
    return _by_bundled_matrix(form, settings)


def _check_each(first: neoalign.Record, second: neoalign.Record, options: dict[str, Any]) -> None:
    """Against nothing, each input meets the checks of the real run, and is blamed alone."""
    with blaming("gap_open"):
        neoalign.score("", "", **options)
    with blaming("seq1"):
        neoalign.score(first, "", **options)
    with blaming("seq2"):
        neoalign.score("", second, **options)


def order_of(form: Form, progress: Progress) -> Order:
    algorithm = str(form.get("algorithm"))
    if algorithm not in _ALGORITHMS:
        raise FieldError("algorithm", f"Choose from {', '.join(_ALGORITHMS)}")
    first, word1 = _record(form, "seq1", progress)
    second, word2 = _record(form, "seq2", progress)
    words: list[Any] = ["neoalign", algorithm, word1, word2]
    options: dict[str, Any] = dict(_ALGORITHMS[algorithm])
    if algorithm != "chain":
        scheme = _scheme(form)
        options["scoring"] = scheme.scoring
        options["free_ends"] = bool(form.get("free_ends")) and options["mode"] == "global"
        options["strand"] = "both" if form.get("both_strands") else "forward"
        _check_each(first, second, options)
        words += scheme.words
        if options["free_ends"]:
            words.append("--free-ends")
        if options["strand"] == "both":
            words += ["--strand", "both"]
    if form.get("join_records"):
        words.append("--join-records")
    return Order(algorithm, (first, second), options, shlex.join(map(str, words)))
