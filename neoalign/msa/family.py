"""`align_multiple`: check a family, choose a method, and spell out the rows."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

from neoalign.core.nucleotides import AlphabetName, is_dna, kind_of
from neoalign.core.record import Record, SequenceLike, collection, each_record
from neoalign.core.scoring import Scoring
from neoalign.core.short import is_surely_dna
from neoalign.msa import star
from neoalign.msa.extending import extended, given_alignment, kept_to_length
from neoalign.msa.methods import Aligner, Distinct
from neoalign.msa.progressive import check_size
from neoalign.msa.result import MultipleAlignment
from neoalign.msa.rows import spelt_rows
from neoalign.msa.scaffolds import scaffolds_for
from neoalign.msa.strays import warn_of_strays
from neoalign.msa.turning import contrary_records, turn_or_warn
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError, plain, warn
from neoalign.support.options import choice, yes_or_no
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import thread_count

Method = Literal["auto", "accurate", "fast", "star"]
METHODS: tuple[Method, ...] = get_args(Method)

MOST_SEQUENCES = 200_000
_LONGEST = 1_000_000
_MOST_LETTERS = 200_000_000
"""What any method takes. These are checked while reading, so endless input is refused early."""
_MOST_INSPECTED = 1000
"""Only so many proteins are searched for stray DNA, to keep a large family quick."""


class _Size(NamedTuple):
    sequences: int
    longest: int
    letters: int


_SIZE_UNITS = ("sequences", "letters in a sequence", "letters in all")
_LIMITS = {
    "auto": _Size(sequences=200, longest=5000, letters=80_000),
    "accurate": _Size(sequences=500, longest=10_000, letters=200_000),
    "star": _Size(sequences=5000, longest=_LONGEST, letters=2_000_000),
}
"""Of the methods that compare all pairs in full. Past its own, `auto` takes the fast method."""
_MOST_GUIDES = 8
"""So many rows of a given alignment show its strand."""


class _Call(NamedTuple):
    """The options of `align_multiple`."""

    scoring: Scoring | None
    method: Method
    dna: bool
    adjust_strand: bool
    threads: int
    progress: Progress | None

    def aligner(self, records: list[Record]) -> Aligner:
        return Aligner(records, self.scoring, self.dna, self.threads, self.progress)


def _checked(sequences: Iterable[SequenceLike]) -> list[Record]:
    records: list[Record] = []
    letters = 0
    for record in each_record(collection(sequences, "sequences"), "", "sequences"):
        records.append(record)
        letters += len(record)
        if len(record) > _LONGEST:
            raise InputError(
                f"{plain(record.id)} has {len(record):,} letters, over the limit of {_LONGEST:,}"
                ": align a region, or compare genomes with 'neoalign map'"
            )
        if len(records) > MOST_SEQUENCES or letters > _MOST_LETTERS:
            raise InputError(
                f"the family passes the limit of {MOST_SEQUENCES:,} sequences or {_MOST_LETTERS:,} "
                f"letters at {plain(record.id)}: align a part of it"
            )
        if (gap := record.sequence.find("-")) >= 0:
            raise InputError(
                f"{plain(record.id)}, position {gap + 1}: '-' is a gap: remove the gaps first"
            )
    if not records:
        raise InputError("there are no sequences to align: give some")
    return records


def _method(asked: Method, records: list[Record]) -> Method:
    """The method to use, if the family is within its limits."""
    if asked == "fast":
        return asked
    lengths = list(map(len, records))
    size = _Size(sequences=len(lengths), longest=max(lengths), letters=sum(lengths))
    for amount, limit, unit in zip(size, _LIMITS[asked], _SIZE_UNITS, strict=True):
        if amount > limit:
            if asked == "auto":
                return "fast"
            raise InputError(
                f"the {asked} method takes up to {limit:,} {unit}, not {amount:,}: choose fast"
            )
    return "accurate" if asked == "auto" else asked


def _warn_of_stray_dna(proteins: list[Record]) -> None:
    """Or of the protein, if that is what stands out."""
    inspected = proteins[:_MOST_INSPECTED]
    dna = [record for record in inspected if is_surely_dna(record.sequence)]
    protein = next((each for each in inspected if kind_of(each.sequence) == "protein"), None)
    if protein and 2 * len(dna) > len(inspected):
        warn(f"{plain(protein.id)} looks like a protein among DNA: leave it out")
    elif dna:
        warn(f"{plain(dna[0].id)} looks like DNA among proteins: translate it, or leave it out")


def _star_columns(
    call: _Call, records: list[Record], aligner: Aligner, family: Distinct
) -> list[Array]:
    record_of = dict(zip(family.numbers, records, strict=True))
    scoring = call.scoring or Scoring.preset("blastn" if call.dna else "blastp")

    def align_wholes(numbers: list[int]) -> list[Array]:
        rows = [family.rows[number] for number in numbers]
        if scaffolds_for(aligner.model(accurately=False), rows, call.dna):
            warn(
                "some sequences overlap only at their ends, and star stacks them from end to end: "
                "choose the method auto"
            )
        wholes = [record_of[number] for number in numbers]
        return star.aligned(wholes, scoring, call.threads, call.progress)

    return family.columns(align_wholes, call.threads)


def _aligned(call: _Call, records: list[Record], checks_strands: bool) -> MultipleAlignment:
    method = _method(call.method, records)
    aligner = call.aligner(records)
    family = Distinct.of(aligner.codes)
    survey = aligner.survey(family.rows) if call.method in ("auto", "fast") else None
    if checks_strands:
        chains = survey.chains if survey else {}
        close = [k for k, number in enumerate(family.numbers) if number in chains]
        if turn_or_warn(records, contrary_records(records, close, []), call.adjust_strand):
            return _aligned(call, records, checks_strands=False)
    if survey and len(survey.chains) == len(family.rows):
        method = "fast"
    if method == "star":
        columns = _star_columns(call, records, aligner, family)
    elif method == "fast":
        columns = aligner.align(family, survey, False, call.progress)
    else:
        columns = aligner.align(family, None, True, call.progress)
    width = 1 + max((int(each[-1]) for each in columns if len(each)), default=-1)
    rows = spelt_rows([each.sequence for each in records], columns, width, call.threads)
    ids = tuple(each.id for each in records)
    descriptions = tuple(each.description for each in records)
    return MultipleAlignment(ids, tuple(rows), descriptions, method)


def _without_gaps(given: MultipleAlignment) -> list[Record]:
    texts = (row.replace("-", "") for row in given.rows)
    return _checked(map(Record, given.ids, given.descriptions, texts))


def _extended(
    call: _Call, given: MultipleAlignment, old: list[Record], new: list[Record], keep_length: bool
) -> MultipleAlignment:
    """`old` has the given alignment's sequences."""
    check_size(len(old) + len(new), len(given.rows[0]))
    aligner = call.aligner(old + new)
    if call.dna:
        survey = aligner.survey(aligner.codes[len(old) :])
        guides = sorted((each.sequence for each in old), key=len)[-_MOST_GUIDES:]
        contrary = contrary_records(new, list(survey.chains) if survey else [], guides)
        if turn_or_warn(new, contrary, call.adjust_strand):
            aligner = call.aligner(old + new)
    may_anchor = aligner.may_anchor and call.method != "accurate"
    addition = extended(aligner, given.rows, may_anchor, keep_length)
    if keep_length:
        rows = [*given.rows, *kept_to_length(new, addition)]
    else:
        texts = [*given.rows, *(each.sequence for each in new)]
        columns = [addition.moved] * len(old) + addition.columns
        rows = spelt_rows(texts, columns, addition.width, call.threads)
    ids = given.ids + tuple(each.id for each in new)
    descriptions = given.descriptions + tuple(each.description for each in new)
    return MultipleAlignment(ids, tuple(rows), descriptions)


def align_multiple(
    sequences: Iterable[SequenceLike],
    scoring: Scoring | None = None,
    *,
    method: Method = "auto",
    adjust_strand: bool = False,
    alphabet: AlphabetName = "auto",
    to: MultipleAlignment | SequenceLike | None = None,
    keep_length: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> MultipleAlignment:
    """Align a family of proteins, DNA or RNA. Every method is a heuristic.

    Args:
        scoring: takes the place of the fitted scores. `"star"` follows it exactly.
        method: `"accurate"`, `"fast"` or `"star"`. `"auto"` is the first for up to 200 sequences,
            5,000 letters in one and 80,000 in all, and else the second, which is far quicker
            still on near-identical sequences.
        adjust_strand: turn DNA that runs against most of the family, and say so in its
            description. Otherwise it gets a warning.
        to: an alignment, or one sequence, to add the sequences to. Its rows come first, and its
            columns stay together.
        keep_length: with `to`, drop the letters that would need new columns, and warn of how many.

    >>> align_multiple(["MKWCHEDFYP", "MKWCEDFYP", "mkwchedfy"]).rows
    ('MKWCHEDFYP', 'MKWC-EDFYP', 'mkwchedfy-')
    """
    choice("method", method, METHODS)
    yes_or_no("adjust_strand", adjust_strand)
    yes_or_no("keep_length", keep_length)
    if keep_length and to is None:
        raise OptionError("there is no length to keep: add --to (to= in Python)")
    if method == "star" and to is not None:
        raise OptionError("the star method cannot add to an alignment: choose auto")
    threads = thread_count(threads)
    meter = Meter(progress, 1)
    records = _checked(sequences)
    given = None if to is None else given_alignment(to, MOST_SEQUENCES)
    old = [] if given is None else _without_gaps(given)
    dna = is_dna((each.sequence for each in old + records), alphabet)
    if not dna and alphabet == "auto":
        _warn_of_stray_dna(old + records)
    call = _Call(scoring, method, dna, adjust_strand, threads, progress)
    if given is None:
        found = _aligned(call, records, checks_strands=dna)
    else:
        found = _extended(call, given, old, records, keep_length)
    warn_of_strays(found.ids, found.rows, dna, first=len(old))
    meter.finish()
    return found
