"""Formats for programs: TSV and JSON lines with `Alignment`'s own fields, and variants."""

import json
from collections.abc import Mapping

from neoalign.core.alignment import FIELDS, Alignment, Variant
from neoalign.formats.summary import Style, cell

TSV_HEAD = "\t".join(FIELDS) + "\n"
VARIANTS_HEAD = "reference\tposition\tref\talt\tquery\n"


def tsv(alignment: Alignment, style: Style) -> str:
    values = {name: getattr(alignment, name) for name in FIELDS}
    values.update(id1=cell(alignment.id1), id2=cell(alignment.id2))
    values.update(identity=f"{alignment.identity:.4f}")
    return "\t".join(map(str, values.values())) + "\n"


def json_line(values: Mapping[str, object]) -> str:
    """One line of ASCII that is also safe inside an HTML page."""
    return json.dumps(values).replace("<", "\\u003c").replace("\x7f", "\\u007f") + "\n"


def json_object(alignment: Alignment, style: Style) -> str:
    return json_line(alignment.to_dict())


def variants(alignment: Alignment, style: Style) -> str:
    """Positions are from 1. An insertion stands before its position, and its `ref` is empty."""
    reference, query = alignment.id1, alignment.id2
    return "".join(variant_fields(reference, each, query) + "\n" for each in alignment.variants())


def variant_fields(reference: str, variant: Variant, query: str) -> str:
    position, old, new = variant
    return f"{cell(reference)}\t{position + 1}\t{cell(old)}\t{cell(new)}\t{cell(query)}"
