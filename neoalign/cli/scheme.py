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


def algorithm(name: str) -> tuple[ModeName, Method]:
    """Of NW, SW, CLZG or CLZL."""
    return "local" if name in ("SW", "CLZL") else "global", "clz" if name.startswith(
        "CLZ"
    ) else "dp"


def number(name: str, word: str) -> Number:
    if (value := parse_number(word)) is None:
        raise OptionError(f"{name} is {word!r}: give a number, such as -1 or 0.5")
    return value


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
        base = Scoring()
        if self.preset is not None:
            name = choice("preset", self.preset, (*PRESETS, "emboss"))
            name = name if name != "emboss" else "emboss-dna" if dna else "emboss-protein"
            base = Scoring.preset(choice("preset", name, PRESETS))
        own = (
            ["M", BundledName(base.name)]
            if base.name
            else ["S", *map(str, (base.match, base.mismatch, base.gap))]
        )
        kind, *values = self.words or own
        opening = base.gap_open if self.gap_open is None else number("--gap-open", self.gap_open)
        gap = None if self.gap is None else number("--gap", self.gap)
        flags = {"case_sensitive": self.case_sensitive, "wildcards": self.wildcards}
        if kind.upper() == "M" and len(values) == 1:
            console.protect(values[0])
            gap = base.gap if gap is None and self.preset else gap
            return Scoring.from_matrix(
                values[0], alphabet=None, source=None, gap=gap, gap_open=opening, **flags
            )
        if kind.upper() == "S" and (len(values) == 3 or (len(values) == 2 and gap is not None)):
            scores = list(map(number, ("MATCH", "MISMATCH", "GAP"), values))
            scoring = Scoring(
                scores[0], scores[1], scores[2] if gap is None else gap, gap_open=opening, **flags
            )
            return as_blastn(scoring) if self.preset == "blastn" else scoring
        given = " ".join([kind, *values]).replace("\u2212", "-")
        raise OptionError(f"{given[:80]!r} is no scoring scheme: {_USAGE}")
