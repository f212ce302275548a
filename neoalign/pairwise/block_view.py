"""`inspect_block`: checks its arguments for `clz.anatomy`."""

from neoalign.clz.anatomy import Block, dissect
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.record import SequenceLike, named_text
from neoalign.core.scoring import Scoring
from neoalign.routes.request import Request
from neoalign.support.errors import InputError
from neoalign.support.options import whole_number

_LONGEST = 500
"""The view is for teaching on small examples."""


def inspect_block(
    seq1: SequenceLike,
    seq2: SequenceLike,
    scoring: Scoring | None = None,
    *,
    row: int,
    column: int,
    mode: ModeName = "global",
    free_ends: FreeEnds = False,
) -> Block:
    """The CLZ block of factor `row` of seq1 and factor `column` of seq2, both counted from 1.

    It is for teaching, and takes sequences of up to 500 letters.

    >>> inspect_block("ACAAGACAGCGT", "AGAACAAGGCGT", row=7, column=5).output_border
    (-1, -1, -1, 1, 2, 3)
    """
    request = Request.checked(scoring, mode=mode, method="clz", free_ends=free_ends)
    name1, text1 = named_text(seq1, "seq1")
    name2, text2 = named_text(seq2, "seq2")
    if max(len(text1), len(text2)) > _LONGEST:
        raise InputError(f"blocks are shown for up to {_LONGEST} letters: take a region")
    problem = request.problem(name1, name2, text1, text2)
    return dissect(problem, text1, text2, whole_number("row", row), whole_number("column", column))
