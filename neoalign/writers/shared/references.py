"""The references that the headers of SAM and VCF list."""

import functools
import re
from collections.abc import Callable, Iterable, Sequence

from neoalign.core.alignment import Alignment, context_of
from neoalign.support.errors import InputError, plain, warn
from neoalign.writers.shared.names import word

References = Iterable[tuple[str, str]]
"""Ids and letters."""

_NOT_IN_A_NAME = r'^[*=[]|[\s,<>"\\]'
"""These would end or open a field of a header or a tag. SAM 1.6 forbids brackets and apostrophes
too, but samtools and bcftools take them, and find a record only under the name in its FASTA."""
_REMEMBERED_NAMES = 4096
"""Each line of SAM asks for a name, and few genomes have more records than this."""


@functools.lru_cache(maxsize=_REMEMBERED_NAMES)
def reference_name(id: str) -> str:
    """With `_` for each character that cannot stand there."""
    printable = "".join(character if character.isprintable() else "_" for character in id)
    return re.sub(_NOT_IN_A_NAME, "_", printable)


def references_of(alignments: Iterable[Alignment]) -> References:
    return [(context.id1, context.text1) for context in map(context_of, alignments)]


def _warn_of_new_names(ids: Iterable[str]) -> None:
    renamed = [id for id in dict.fromkeys(ids) if reference_name(id) != id]
    if renamed:
        others = f" (and {len(renamed) - 1:,} more likewise)" if len(renamed) > 1 else ""
        warn(
            f"SAM and VCF cannot hold the name '{plain(renamed[0])}', so it is written as "
            f"'{reference_name(renamed[0])}'{others}: give it that name in the reference's file "
            "too, or samtools will not find it there"
        )


def lengths_by_name(
    ids: Sequence[str], lengths: Sequence[int], letters_at: Callable[[int], str]
) -> dict[str, int]:
    """In order, without repeats or empty records. Letters are asked for only if a name repeats."""
    numbers: dict[str, int] = {}
    for number, id in enumerate(ids):
        first = numbers.setdefault(reference_name(id), number)
        if first != number and letters_at(first) != letters_at(number):
            raise InputError(
                f"two references are named '{word(id)}', which SAM and VCF forbid: rename one"
            )
    _warn_of_new_names(ids)
    return {name: lengths[number] for name, number in numbers.items() if lengths[number]}


def reference_lengths(references: References) -> dict[str, int]:
    listed = list(references)
    texts = [text for _, text in listed]
    return lengths_by_name([id for id, _ in listed], list(map(len, texts)), texts.__getitem__)
