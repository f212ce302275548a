"""From the scheme's words and options to a `Scoring`."""

from typing import Any, NamedTuple

from neoalign.cli import console
from neoalign.core.errors import OptionError
from neoalign.core.matrix import BundledName, parse_number
from neoalign.core.options import choice
from neoalign.core.scoring import Scoring
from neoalign.core.units import Number

_USAGE = "after the two sequences give 'M MATRIX' or 'S MATCH MISMATCH GAP', as in S 1 -1 -1"


class Defaults(NamedTuple):
    """What holds unless the command line says otherwise."""

    words: tuple[str, ...] = ("S", "1", "-1", "-1")
    gap_open: Number = 0
    gap: Number | None = None


BLASTN = Defaults(("S", "2", "-3", "-2"), -5, -2)
BLASTP = Defaults(("M", BundledName("BLOSUM62")), -11, -1)


def preset(name: str | None, dna: bool) -> Defaults:
    if name is None:
        return Defaults()
    emboss = Defaults(("M", BundledName("EDNAFULL" if dna else "BLOSUM62")), -9.5, -0.5)
    presets = {"blastn": BLASTN, "blastp": BLASTP, "emboss": emboss}
    return presets[choice("preset", name, tuple(presets))]


def algorithm(name: str, preset: str | None) -> dict[str, Any]:
    """The options of `align` for NW, SW, CLZG or CLZL. EMBOSS's global alignment has free ends."""
    local = name in ("SW", "CLZL")
    method, free_ends = "clz" if name.startswith("CLZ") else "dp", preset == "emboss" and not local
    return {"mode": "local" if local else "global", "method": method, "free_ends": free_ends}


def number(name: str, word: str) -> Number:
    if (value := parse_number(word)) is None:
        raise OptionError(f"{name} is {word!r}: give a number, such as -1 or 0.5")
    return value


def scoring_of(
    words: list[str] | None,
    gap_open: str | None,
    gap: str | None,
    case_sensitive: bool,
    defaults: Defaults,
) -> Scoring:
    kind, *values = words or defaults.words
    opening = defaults.gap_open if gap_open is None else number("--gap-open", gap_open)
    extension = None if gap is None else number("--gap", gap)
    if kind.upper() == "M" and len(values) == 1:
        console.protect(values[0])
        extension = defaults.gap if extension is None else extension
        return Scoring.from_matrix(
            values[0], gap=extension, gap_open=opening, case_sensitive=case_sensitive
        )
    if kind.upper() == "S" and (len(values) == 3 or (len(values) == 2 and gap is not None)):
        scores = list(map(number, ("MATCH", "MISMATCH", "GAP"), values))
        extension = scores[2] if extension is None else extension
        return Scoring(
            scores[0], scores[1], extension, gap_open=opening, case_sensitive=case_sensitive
        )
    given = " ".join([kind, *values]).replace("\u2212", "-")
    raise OptionError(f"{given[:80]!r} is no scoring scheme: {_USAGE}")
