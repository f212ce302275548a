"""From the scheme's words and options to a `Scoring`."""

from typing import NamedTuple

from neoalign.cli import console
from neoalign.core.matrix import BundledName
from neoalign.core.matrix_text import parse_number
from neoalign.core.modes import ModeName
from neoalign.core.scoring import PRESETS, Scoring, as_blastn
from neoalign.core.units import Number
from neoalign.routes.request import Method
from neoalign.support.errors import OptionError
from neoalign.support.options import choice

_USAGE = "after the two sequences give 'M MATRIX' or 'S MATCH MISMATCH GAP', as in S 1 -1 -1"


class Algorithm(NamedTuple):
    mode: ModeName
    method: Method


ALGORITHMS = {
    "NW": Algorithm("global", "dp"),
    "SW": Algorithm("local", "dp"),
    "CLZG": Algorithm("global", "clz"),
    "CLZL": Algorithm("local", "clz"),
}


def number(name: str, word: str) -> Number:
    if (value := parse_number(word)) is None:
        raise OptionError(f"{name} is {word!r}: give a number, such as -1 or 0.5")
    return value


def _words_of(scoring: Scoring) -> list[str]:
    if scoring.name:
        return ["M", BundledName(scoring.name)]
    return ["S", str(scoring.match), str(scoring.mismatch), str(scoring.gap)]


class Choices(NamedTuple):
    """What the command line says about scoring. Each part overrides that part of the preset."""

    words: list[str] | None
    gap_open: str | None
    gap: str | None
    preset: str | None
    case_sensitive: bool = False
    wildcards: bool = False

    @property
    def frees_ends(self) -> bool:
        """EMBOSS's global alignment has free ends."""
        return (self.preset or "").startswith("emboss")

    def scoring(self, dna: bool) -> Scoring:
        """`dna` decides which of EMBOSS's matrices the preset `emboss` means."""
        base = self._base(dna)
        kind, *values = self.words or _words_of(base)
        gap_open = base.gap_open if self.gap_open is None else number("--gap-open", self.gap_open)
        gap = None if self.gap is None else number("--gap", self.gap)
        if kind.upper() == "M" and len(values) == 1:
            if gap is None and self.preset:
                gap = base.gap
            return self._by_matrix(values[0], gap_open, gap)
        has_every_score = len(values) == 3 or (len(values) == 2 and gap is not None)
        if kind.upper() == "S" and has_every_score:
            return self._by_scores(values, gap_open, gap)
        given = " ".join([kind, *values]).replace("\u2212", "-")
        raise OptionError(f"{given[:80]!r} is no scoring scheme: {_USAGE}")

    def _base(self, dna: bool) -> Scoring:
        if self.preset is None:
            return Scoring()
        name = choice("preset", self.preset, (*PRESETS, "emboss"))
        if name == "emboss":
            name = "emboss-dna" if dna else "emboss-protein"
        return Scoring.preset(choice("preset", name, PRESETS))

    def _by_matrix(self, matrix: str, gap_open: Number, gap: Number | None) -> Scoring:
        console.protect(matrix)
        return Scoring.from_matrix(
            matrix,
            gap=gap,
            gap_open=gap_open,
            case_sensitive=self.case_sensitive,
            wildcards=self.wildcards,
        )

    def _by_scores(self, words: list[str], gap_open: Number, gap: Number | None) -> Scoring:
        """--gap overrides the third word, or stands in for it."""
        match, mismatch, *third = map(number, ("MATCH", "MISMATCH", "GAP"), words)
        scoring = Scoring(
            match,
            mismatch,
            third[0] if gap is None else gap,
            gap_open=gap_open,
            case_sensitive=self.case_sensitive,
            wildcards=self.wildcards,
        )
        return as_blastn(scoring) if self.preset == "blastn" else scoring
