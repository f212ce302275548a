"""The errors and warnings that neoalign raises on purpose. Each message is one line."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class NeoalignError(Exception):
    """The base of every error that neoalign raises on purpose."""


class InputError(NeoalignError, ValueError):
    """A sequence, a matrix or a file cannot be used."""


class OptionError(InputError):
    """An option has a wrong value, or does not go with another."""


class NeoalignWarning(UserWarning):
    """The work goes on, but perhaps not as the caller meant."""


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """This thread's warnings go to the list, each once, for somebody else to issue."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def warn(message: str) -> None:
    """Issue a `NeoalignWarning` that points at the caller's own code."""
    messages = _collector.get()
    if messages is not None:
        if message not in messages:
            messages.append(message)
        return
    level = 1
    frame = sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        level += 1
        frame = frame.f_back
    warnings.warn(message, NeoalignWarning, stacklevel=level)


def plain(text: str) -> str:
    """Spell out control characters, so that a user's text cannot steer a terminal or a table."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
