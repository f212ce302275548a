"""The feature table that GenBank and EMBL share. What cannot be understood is passed over."""

import re
from collections.abc import Iterator, Mapping

from neoalign.core.features import Feature

_NAMES = ("label", "gene", "standard_name", "locus_tag", "product", "note")
_FEATURE = re.compile(r"^ {1,9}(\S+) +(\S.*(?:\n {10,}.*)*)", re.MULTILINE)
_QUALIFIER = re.compile(rf'\n +/({"|".join(_NAMES)}|codon_start|transl_table)=(?:"([^"]*)|(.*))')
_LONGEST_NAME = 60


def feature_of(kind: str, location: str, qualifiers: Mapping[str, str]) -> Feature:
    name = next((qualifiers[key] for key in _NAMES if qualifiers.get(key)), "")
    start, code = (qualifiers.get(key, "").strip() for key in ("codon_start", "transl_table"))
    phase, code = {"2": 1, "3": 2}.get(start, 0), code if re.fullmatch("[0-9]{1,2}", code) else "1"
    return Feature(kind, " ".join(name.split())[:_LONGEST_NAME], location, phase, int(code))


def features_in(table: str) -> Iterator[Feature]:
    """Without EMBL's `FT`. The `source`, which spans everything, is left out."""
    for kind, body in _FEATURE.findall(table):
        if kind != "source":
            found = {
                key: quoted or bare for key, quoted, bare in reversed(_QUALIFIER.findall(body))
            }
            yield feature_of(kind, "".join(body.partition("/")[0].split()), found)
