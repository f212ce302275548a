"""Which of a reference's features a difference lies in, and what it does to a protein."""

import numpy as np

from neoalign.core.alignment import Variant
from neoalign.core.features import Feature, Span, features_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import Record
from neoalign.core.translation import checked_code, translated
from neoalign.support.errors import OptionError
from neoalign.support.text import code_points, text_of

_MOST_NAMED = 4


class Annotation:
    def __init__(self, reference: Record) -> None:
        self._text, self._features = reference.sequence, features_of(reference)
        self._spans = [each.spans(len(reference)) for each in self._features]
        rows = [(k, start, end) for k, spans in enumerate(self._spans) for start, end, _ in spans]
        self._owners, self._starts, self._ends = np.array(rows, np.int64).reshape(-1, 3).T.copy()
        self._latest: tuple[int, _Gene] | None = None

    def _gene(self, number: int) -> "_Gene":
        if self._latest is None or self._latest[0] != number:
            self._latest = number, _Gene(self._features[number], self._spans[number], self._text)
        return self._latest[1]

    def of(self, variant: Variant, changed: dict[int, str]) -> tuple[str, str]:
        """The features and the effects. `changed` has all of the query's substitutions.

        A deletion may run on past the end of a circle.
        """
        (position, old, new), size = variant, len(self._text)
        if not self._features:
            return "", ""
        inside = (self._starts < position + len(old)) & (position < self._ends)
        inside |= self._starts < position + len(old) - size
        numbers = dict.fromkeys(self._owners[inside].tolist())
        names, effects = dict[str, str](), list[str]()
        for number in sorted(numbers, key=lambda k: self._features[k].kind != "CDS"):
            kind, name, *_ = self._features[number]
            names.setdefault(name or kind, f"{name} ({kind})" if name else kind)
            if kind == "CDS" and len(old) == len(new) == 1:
                effects.append(self._gene(number).substituted(position, changed))
            elif kind == "CDS" and not (old and new):
                effects.append(self._gene(number).gapped(variant, size))
        return _listed(list(names.values())), _listed(list(filter(None, effects)))


def _listed(texts: list[str]) -> str:
    return "; ".join(texts[:_MOST_NAMED]) + f"; {len(texts) - _MOST_NAMED:,} more" * (
        len(texts) > _MOST_NAMED
    )


class _Gene:
    """A CDS from its first whole codon on: each letter, its place, and its strand."""

    def __init__(self, feature: Feature, spans: list[Span], text: str) -> None:
        parts = [
            (np.arange(start, end)[::way], _facing(text[start:end].upper(), way), way)
            for start, end, way in spans
        ]
        self._places = np.concatenate([places for places, _, _ in parts])[feature.phase :]
        self._ways = np.concatenate([np.full(len(some), way) for some, _, way in parts])[
            feature.phase :
        ]
        self._letters = "".join(letters for _, letters, _ in parts)[feature.phase :]
        self._has_start = not feature.phase and "<>"[spans[0][2] < 0] not in feature.location
        self._code = feature.genetic_code

    def _protein(self, letters: str) -> str:
        try:
            return translated(letters, checked_code(self._code))
        except OptionError:
            return "X" * (len(letters) // 3)

    def substituted(self, position: int, changed: dict[int, str]) -> str:
        offsets = np.flatnonzero(self._places == position)
        if not len(offsets) or (first := int(offsets[0]) // 3 * 3) + 3 > len(self._letters):
            return ""
        old = self._letters[first : first + 3]
        new = "".join(
            _facing(changed[place], self._ways[k])
            if (place := int(self._places[k])) in changed
            else self._letters[k]
            for k in range(first, first + 3)
        )
        if first == 0 and self._has_start:
            return f"start codon {old}>{new}"
        old, new = self._protein(old), self._protein(new)
        remark = " (new stop)" if new == "*" else " (stop lost)" if old == "*" else ""
        return f"{old}{first // 3 + 1}{new}{' (silent)' if old == new != 'X' else remark}"

    def gapped(self, variant: Variant, size: int) -> str:
        position, old, new = variant
        if old:
            kept = (self._places - position) % size >= len(old)
            letters = text_of(code_points(self._letters)[kept])
        elif len(offsets := np.flatnonzero(self._places == position)):
            way = int(self._ways[offsets[0]])
            at = int(offsets[0]) + (way < 0)
            letters = self._letters[:at] + _facing(new, way) + self._letters[at:]
        else:
            return ""
        if not letters:
            return "gene deleted"
        if self._has_start and letters[:3] != self._letters[:3]:
            return "start codon lost"
        if (len(letters) - len(self._letters)) % 3:
            return "frameshift"
        before, after = self._protein(self._letters), self._protein(letters)
        remark = " (stop lost)" * (before.endswith("*") and not after.endswith("*"))
        remark = " (new stop)" if after[:-1].count("*") > before[:-1].count("*") else remark
        return f"in-frame {'deletion' if old else 'insertion'}{remark}"


def _facing(letters: str, way: int) -> str:
    return letters if way > 0 else reverse_complement(letters)
