"""Cutting a stream into batches, so that a job holds little at a time and has few steps."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


def in_batches(
    items: Iterable[Item],
    size_of: Callable[[Item], int],
    full_size: int,
    most_items: float = math.inf,
) -> Iterator[list[Item]]:
    """A batch ends with the item that brings it to `full_size`, or to `most_items`.

    If reading or sizing an item fails, the items before it come out first, and then the error.
    """
    batch: list[Item] = []
    size = 0
    try:
        for item in items:
            size += size_of(item)
            batch.append(item)
            if size >= full_size or len(batch) >= most_items:
                yield batch
                batch = []
                size = 0
    except Exception:
        if batch:
            yield batch
        raise
    if batch:
        yield batch
