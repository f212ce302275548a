"""The changes that one query has in one gene, read together from its start.

A second gap can restore the frame, and what lies after a frameshift or a new stop is not
translated as it would be alone.
"""

from collections.abc import Iterable, Sequence

from neoalign.comparison.effects.genes import CODON, Gene, Harm, Outcome


def _order(outcome: Outcome) -> tuple[int, int]:
    return outcome.patch.start, outcome.patch.end


def _is_translated(outcome: Outcome) -> bool:
    return Harm.NONE < outcome.harm <= Harm.END_LOST


class Frame:
    """Of the outcomes that are sure. `letters` are the coding bases with the substitutions made."""

    def __init__(
        self, gene: Gene, letters: str, gaps: Iterable[Outcome], codons: Iterable[Outcome]
    ) -> None:
        self._gene = gene
        self._letters = letters
        self._gaps = sorted(filter(_is_translated, gaps), key=_order)
        self._restored: list[Sequence[Outcome]] = []
        """Each run of gaps that leaves the frame, and comes back to it before any stop."""
        self._ending = self._first_ending()
        """The change after which nothing is translated as it was."""
        for codon in sorted(codons, key=_order):
            if codon.harm == Harm.NEW_STOP and not self._setting_of_codon(codon):
                self._ending = codon
                break

    def _first_ending(self) -> Outcome | None:
        run: list[Outcome] = []
        for gap in self._gaps:
            if not run and gap.harm == Harm.NEW_STOP:
                return gap
            if run or gap.harm == Harm.FRAMESHIFT:
                run.append(gap)
            if run and sum(each.patch.growth for each in run) % CODON == 0:
                if not self._is_read_through(run):
                    break
                self._restored.append(run)
                run = []
        return run[0] if run else None

    def _is_read_through(self, run: Sequence[Outcome]) -> bool:
        after = self._letters
        for gap in reversed(run):
            after = gap.patch.applied_to(after)
        protein = self._gene.protein
        keeps_its_stop = protein(after).endswith("*") or not protein(self._letters).endswith("*")
        return keeps_its_stop and not self._gene.gains_a_stop(self._letters, after)

    def _after_the_ending(self, outcome: Outcome, reach: int) -> str:
        """`reach` is where the outcome's bases end."""
        ending = self._ending
        if ending is None or outcome == ending or reach <= ending.first_changed:
            return ""
        if ending.harm == Harm.FRAMESHIFT:
            return "after a frameshift"
        return "after a new stop" if outcome.patch.start >= ending.patch.end else ""

    def _setting_of_codon(self, codon: Outcome) -> str:
        start, end, _ = codon.patch
        if setting := self._after_the_ending(codon, end):
            return setting
        for run in self._restored:
            if run[0].first_changed < end and start < run[-1].last_changed:
                return "in a shifted frame"
        if any(gap.first_changed < end and start < gap.last_changed for gap in self._gaps):
            return "in a codon that a gap changes too"
        return ""

    def of_codon(self, codon: Outcome) -> str:
        setting = self._setting_of_codon(codon) if _is_translated(codon) else ""
        return f"{setting} (alone: {codon.text})" if setting else codon.text

    def of_gap(self, gap: Outcome) -> str:
        if not _is_translated(gap):
            return gap.text
        if setting := self._after_the_ending(gap, gap.first_changed + 1):
            return f"{setting} (alone: {gap.text})"
        for run in self._restored:
            if gap in run:
                first = run[0].first_changed // CODON + 1
                last = max((run[-1].last_changed - 1) // CODON + 1, first)
                codons = f"codons {first} to {last}" if first < last else f"codon {first}"
                return f"frame shifted in {codons}, then restored"
        return gap.text
