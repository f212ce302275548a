"""How far a whole site may differ from its pattern, as a scoring scheme."""

from typing import NamedTuple

from neoalign.core.scheme import Scheme, scheme_of
from neoalign.core.scoring import Scoring


class Tolerance(NamedTuple):
    most: int
    allows_gaps: bool

    @property
    def option(self) -> str:
        return "max_edits" if self.allows_gaps else "max_mismatches"

    @property
    def edit_cost(self) -> int:
        """In `scheme`. A gap costs 1 more, and all of a site's gaps add up to less than an edit."""
        return self.most + 1

    @property
    def least_score(self) -> int:
        return -self.most * (self.edit_cost + 1)

    @property
    def scheme(self) -> Scheme:
        """The one under which the better alignment scores more."""
        gap = -self.edit_cost - 1 if self.allows_gaps else self.least_score - self.edit_cost
        return scheme_of(Scoring(0, -self.edit_cost, gap, wildcards=True))
