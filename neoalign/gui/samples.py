"""What the page shows of a comparison. It asks for a sample, or a close-up, when one is chosen."""

import itertools
from typing import Any, NamedTuple

import neoalign
from neoalign.comparison.results import Comparison, basis_of, listed_reads_of
from neoalign.writers.drawing import sections
from neoalign.writers.drawing.sites import Site, first_choice, sites_of
from neoalign.writers.shared.read_words import identity
from neoalign.writers.shared.wording import percentage

MOST_ROWS = 2000
"""Of any table, to keep what the browser has to draw small. The downloads are whole."""


class PartRow(NamedTuple):
    """A row of the page's table of matches. Positions are from 1."""

    query: str
    reference: str
    first: int
    last: int
    strand: str
    identity: str
    number: int
    """By which the page asks for its alignment."""


def part_row(number: int, part: neoalign.Alignment) -> PartRow:
    share = percentage(*identity([part]))
    return PartRow(part.id2, part.id1, part.start1 + 1, part.end1, part.strand, share, number)


class Samples:
    """The parts of all samples are numbered in one series."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self.parts: list[neoalign.Alignment] = []
        self._first_parts = [0]
        for sample in comparison.samples:
            self.parts += [part for read in listed_reads_of(sample) for part in read.parts]
            self._first_parts.append(len(self.parts))

    def __len__(self) -> int:
        return len(self._comparison.samples)

    def overview(self) -> dict[str, Any]:
        comparison = self._comparison
        nodes = sections.products(comparison)
        if len(self) > 1:
            nodes += sections.plate(comparison, MOST_ROWS, range(len(self)))
            nodes.append(sections.together(comparison, MOST_ROWS))
        first, *_ = sections.by_urgency(comparison.samples)
        return {"headline": sections.headline(comparison), "nodes": nodes, "first": first}

    def _parts_of(self, number: int) -> dict[int, neoalign.Alignment]:
        return {k: self.parts[k] for k in range(*self._first_parts[number : number + 2])}

    def sample(self, number: int) -> dict[str, Any]:
        sites = sites_of(self._comparison.samples[number])
        parts = self._parts_of(number)
        return {
            "nodes": sections.sample_section(self._comparison, number, MOST_ROWS),
            "first": first_choice(sites) if sites else None,
            "parts": [part_row(*each) for each in itertools.islice(parts.items(), MOST_ROWS)],
            "total": len(parts),
        }

    def _part_at(self, number: int, site: Site) -> int | None:
        """The part of the site's read that is nearest to it."""
        query = site.difference.query if site.difference else site.read and site.read.id
        distances = {
            k: max(part.start1 - site.position, site.position - part.end1)
            for k, part in self._parts_of(number).items()
            if (part.id1, part.id2) == (site.reference, query)
        }
        return min(distances, key=distances.__getitem__, default=None)

    def site(self, number: int, site_number: int) -> dict[str, Any] | None:
        sample = self._comparison.samples[number]
        sites = sites_of(sample)
        if site_number >= len(sites):
            return None
        site = sites[site_number]
        return {
            "nodes": sections.site_section(basis_of(self._comparison), sample, site),
            "part": self._part_at(number, site),
            "position": site.position + 1,
        }
