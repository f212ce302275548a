"""Ends the program soon after Ctrl-C, even inside the compiler or a long kernel."""

import contextlib
import os
import signal
import socket
import sys
import threading
import time

from neoalign.formats.destination import drafts

_GRACE_SECONDS = 0.6
"""How long the program has to unwind by itself."""


def guard() -> None:
    """Python runs signal handlers between bytecodes, but writes to a wake-up socket at once."""
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.fileno())
    threading.Thread(target=_watch, args=(reader, writer), daemon=True).start()


def stand_down() -> None:
    """For a server, which ends in its own time."""
    if threading.current_thread() is threading.main_thread():
        signal.set_wakeup_fd(-1)


def _watch(reader: socket.socket, _kept_open: socket.socket) -> None:
    while reader.recv(1) != bytes([signal.SIGINT]):
        pass
    time.sleep(_GRACE_SECONDS)
    for draft in list(drafts):
        with contextlib.suppress(OSError):
            os.unlink(draft)
    if sys.stderr.isatty():
        os.write(2, b"\x1b[?25h\n")  # a progress bar hides the cursor
    os._exit(130)
