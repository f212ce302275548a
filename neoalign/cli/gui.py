"""`neoalign gui`."""

import socket
import threading
import webbrowser
from typing import Annotated

from neoalign.cli import interrupt
from neoalign.cli.options import option
from neoalign.support.errors import NeoalignError, OptionError
from neoalign.support.extras import extra_module

_HIGHEST_PORT = 65535


def gui(
    port: Annotated[int, option("--port", metavar="N", help="0 picks any free port.")] = 0,
    no_browser: Annotated[bool, option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the aligner as a page in your browser.

    It listens on this computer alone, and works offline. Ctrl-C stops it. Example:

    neoalign gui --port 8000
    """
    if not 0 <= port <= _HIGHEST_PORT:
        raise OptionError(f"port is {port}: give a number from 0 to {_HIGHEST_PORT}")
    extra_module("starlette", "gui")
    extra_module("uvicorn", "gui")
    from neoalign.gui.server import new_server

    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        raise NeoalignError(
            f"port {port} is taken or forbidden: choose another, or leave --port out"
        ) from None
    with listener:
        _, port = listener.getsockname()
        address = f"http://127.0.0.1:{port}/"
        print(address, flush=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        interrupt.stand_down()
        new_server().run([listener])
