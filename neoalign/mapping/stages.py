"""A batch of queries through the mapper's stages.

match    exact matches, from minimizers          seeds/matches.py, seeds/seeding.py
chain    matches that run the same way           seeds/chains.py, candidates/choosing.py
align    a candidate for each chain              candidates/blocks.py, candidates/stitching.py
pair     for mates: rescue, and choose together  pairing/pairs.py
split    each base to one candidate              parts/splitting.py, parts/claims.py
join     claims that earn the gaps between them  parts/joining.py, parts/building.py

`finding.py` runs the first four, and `reporting.py` the rest. All weigh by `costs.py`.
"""

import numpy as np

from neoalign.mapping.finding import USUAL, Finder
from neoalign.mapping.pairing.inserts import Inserts
from neoalign.mapping.reference import Indexed
from neoalign.mapping.reporting import Placed, reported
from neoalign.mapping.rows import Queries
from neoalign.support.arrays import Array


def placed(
    reference: Indexed, queries: Queries, salts: Array, inserts: Inserts | None, secondary: int
) -> Placed:
    """Map a batch. With `inserts`, queries 2k and 2k + 1 are mates."""
    finder = Finder(reference, queries, salts)
    aligned = finder.candidates(np.arange(len(salts)), USUAL)
    if inserts is not None:
        aligned = finder.paired(aligned, inserts)
    return reported(finder, aligned, secondary)
