"""Formats for programs, with `Alignment`'s own field names and coordinates: TSV and JSON lines."""

import json
from typing import Any

from neoalign.core.alignment import Alignment
from neoalign.formats.summary import Style, cell

_FIELDS = ("id1", "id2", "score", "start1", "end1", "start2", "end2", "strand", "identity", "cigar")
TSV_HEAD = "\t".join(_FIELDS) + "\n"


def tsv(alignment: Alignment, style: Style) -> str:
    values = {name: getattr(alignment, name) for name in _FIELDS}
    values.update(id1=cell(alignment.id1), id2=cell(alignment.id2))
    values.update(identity=f"{alignment.identity:.4f}")
    return "\t".join(map(str, values.values())) + "\n"


def json_line(values: dict[str, Any]) -> str:
    """One line of ASCII that is also safe inside an HTML page."""
    return json.dumps(values).replace("<", "\\u003c").replace("\x7f", "\\u007f") + "\n"


def json_fields(alignment: Alignment) -> dict[str, Any]:
    return {name: getattr(alignment, name) for name in (*_FIELDS, "gapped1", "tags", "gapped2")}


def json_object(alignment: Alignment, style: Style) -> str:
    return json_line(json_fields(alignment))
