"""JSON Lines: an object for each result, with the result's own fields."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING

from neoalign.core.alignment import Alignment
from neoalign.writers.shared.style import Style, Writer

if TYPE_CHECKING:
    from neoalign.fragments.result import Chain


def json_line(values: Mapping[str, object]) -> str:
    """One line of ASCII that is also safe inside an HTML page."""
    return json.dumps(values).replace("<", "\\u003c").replace("\x7f", "\\u007f") + "\n"


def _alignment(alignment: Alignment, style: Style) -> str:
    return json_line(alignment.to_dict())


def _chain(chain: "Chain", style: Style) -> str:
    fields = {
        "id1": chain.id1,
        "id2": chain.id2,
        "score": chain.score,
        "candidates": chain.candidates,
        "max_stored": chain.max_stored,
        "fragments": [fragment._asdict() for fragment in chain.fragments],
    }
    return json_line(fields)


ALIGNMENTS = Writer(_alignment)
CHAINS = Writer(_chain)
