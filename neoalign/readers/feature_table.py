"""The feature table that GenBank and EMBL share. What cannot be understood is passed over."""

import re
from collections.abc import Iterator, Mapping

from neoalign.core.features import Feature

_NAMES = ("label", "gene", "standard_name", "locus_tag", "product", "note")
"""The qualifiers that can name a feature, the best first."""
_FEATURE = re.compile(r"^ {1,9}(\S+) +(\S.*(?:\n {10,}.*)*)", re.MULTILINE)
"""A kind near the margin, and its body, whose further lines are indented far more."""
_QUALIFIER = re.compile(rf'\n +/({"|".join(_NAMES)}|codon_start|transl_table)=(?:"([^"]*)|(.*))')
_LONGEST_NAME = 60
_PHASES = {"2": 1, "3": 2}
"""By `codon_start`."""
_STANDARD_CODE = 1


def feature_of(kind: str, location: str, qualifiers: Mapping[str, str]) -> Feature:
    name = next((qualifiers[key] for key in _NAMES if qualifiers.get(key)), "")
    name = " ".join(name.split())[:_LONGEST_NAME]
    phase = _PHASES.get(qualifiers.get("codon_start", "").strip(), 0)
    table = qualifiers.get("transl_table", "").strip()
    genetic_code = int(table) if re.fullmatch("[0-9]{1,2}", table) else _STANDARD_CODE
    return Feature(kind, name, location, phase, genetic_code)


def features_in(table: str) -> Iterator[Feature]:
    """Without EMBL's `FT`. The `source`, which spans everything, is left out."""
    for kind, body in _FEATURE.findall(table):
        if kind == "source":
            continue
        qualifiers: dict[str, str] = {}
        for key, quoted, bare in _QUALIFIER.findall(body):
            qualifiers.setdefault(key, quoted or bare)
        location, _, _ = body.partition("/")
        yield feature_of(kind, "".join(location.split()), qualifiers)
