"""A cache that cannot grow without end."""

from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class Memo(dict[Key, Value]):
    """A dict that forgets everything when it is full, so that a look-up has no order to keep."""

    def __init__(self, most_entries: int) -> None:
        self._most_entries = most_entries

    def keep(self, key: Key, value: Value) -> None:
        if len(self) >= self._most_entries:
            self.clear()
        self[key] = value
