"""Ends the program soon after Ctrl-C, even inside an import, the compiler or a long kernel."""

import _thread
import contextlib
import os
import signal
import sys
import time

INTERRUPTED = 130
"""The exit code, as a shell gives it: 128 and the number of SIGINT."""
_GRACE_SECONDS = 0.6
"""How long the program has to unwind by itself."""


def _leave(*_: object) -> None:
    os._exit(INTERRUPTED)


def leave_at_once() -> None:
    """While there is nothing to undo.

    An import would turn the interrupt into an error of its own.
    """
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave)


def guard(drafts: set[str]) -> None:
    """Python runs signal handlers between bytecodes, but writes to a wake-up pipe at once."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if os.name == "posix":
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer)
        _thread.start_new_thread(_watch, (reader, drafts))


def stand_down() -> None:
    """For a server, which ends in its own time."""
    with contextlib.suppress(ValueError):  # not on the main thread
        signal.set_wakeup_fd(-1)


def _watch(reader: int, drafts: set[str]) -> None:
    while os.read(reader, 1) != bytes([signal.SIGINT]):
        pass
    time.sleep(_GRACE_SECONDS)
    for draft in list(drafts):
        with contextlib.suppress(OSError):
            os.unlink(draft)
    if sys.stderr.isatty():
        os.write(2, b"\x1b[?25h\n")  # a progress bar hides the cursor
    _leave()
