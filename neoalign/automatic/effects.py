"""Which of a reference's features a difference lies in, and what it does to a protein."""

import numpy as np

from neoalign.core.alignment import Variant
from neoalign.core.features import Feature, Span, features_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import Record
from neoalign.core.translation import checked_code, translated
from neoalign.support.errors import OptionError


class Annotation:
    def __init__(self, reference: Record) -> None:
        self._text, self._features = reference.sequence, features_of(reference)
        self._spans = [each.spans(len(reference)) for each in self._features]
        rows = [(k, start, end) for k, spans in enumerate(self._spans) for start, end, _ in spans]
        self._owners, self._starts, self._ends = np.array(rows, np.int64).reshape(-1, 3).T.copy()

    def _codon_change(
        self, feature: Feature, spans: list[Span], position: int, changed: dict[int, str]
    ) -> str:
        offset = -feature.phase
        for start, end, way in spans:
            if start <= position < end:
                offset += position - start if way > 0 else end - 1 - position
                break
            offset += end - start
        first, codon = offset // 3 * 3 + feature.phase, list[tuple[int, int]]()
        for start, end, way in spans:
            codon += [
                (place, way)
                for place in range(start, end)[::way][max(first, 0) : max(first + 3, 0)]
            ]
            first -= end - start
        if offset < 0 or len(codon) < 3:
            return ""
        try:
            code = checked_code(feature.genetic_code)
        except OptionError:
            return ""
        old, new = (
            "".join(
                letter if way > 0 else reverse_complement(letter)
                for place, way in codon
                for letter in known.get(place, self._text[place].upper())
            )
            for known in (dict[int, str](), changed)
        )
        if offset < 3 and not feature.phase and not set("<>") & set(feature.location):
            return f"start codon {old}>{new}"
        old, new = translated(old, code), translated(new, code)
        remark = (
            " (silent)"
            if old == new
            else " (new stop)"
            if new == "*"
            else " (stop lost)" * (old == "*")
        )
        return f"{old}{offset // 3 + 1}{new}{remark}"

    def of(self, variant: Variant, changed: dict[int, str]) -> tuple[str, str]:
        """The features and the effects. `changed` has all of the query's substitutions."""
        position, old, new = variant
        if not self._features:
            return "", ""
        inside = (self._starts < position + len(old)) & (position < self._ends)
        numbers = sorted(
            dict.fromkeys(self._owners[inside].tolist()),
            key=lambda k: self._features[k].kind != "CDS",
        )
        names, effects = dict[str, str](), list[str]()
        for number in numbers:
            feature = self._features[number]
            names.setdefault(
                feature.name or feature.kind,
                f"{feature.name} ({feature.kind})" if feature.name else feature.kind,
            )
            if feature.kind == "CDS" and old and new:
                effects.append(self._codon_change(feature, self._spans[number], position, changed))
            elif feature.kind == "CDS":
                lost = sum(
                    max(min(end, position + len(old)) - max(start, position), 0)
                    for start, end, _ in self._spans[number]
                )
                effects.append(
                    "frameshift"
                    if (lost + len(new)) % 3
                    else f"in-frame {'deletion' if old else 'insertion'}"
                )
        return "; ".join(names.values()), "; ".join(filter(None, effects))
