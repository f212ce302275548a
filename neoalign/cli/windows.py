"""What a Unix shell and terminal do for a program, and Windows leaves to it."""

import ctypes
import glob
from collections.abc import Iterator

from neoalign.cli.parsing import Parameter

_STANDARD_OUTPUT = -11
_VIRTUAL_TERMINAL_PROCESSING = 0x4


def expanded(words: list[str], parameters: list[Parameter]) -> Iterator[str]:
    """With the files that `*.ab1` stands for. An option's value may be a regular expression."""
    flags_with_values = {
        flag for each in parameters if each.kind is not bool for flag in each.option.names
    }
    previous = ""
    for word in words:
        is_pattern = "*" in word or "?" in word
        is_argument = not word.startswith("-") and previous not in flags_with_values
        paths = []
        if is_pattern and is_argument:
            paths = glob.glob(word.replace("[", "[[]"))  # a bracket is plain on Windows
        yield from sorted(paths) or [word]
        previous = word


def enable_colour() -> bool:
    """The classic console shows colour codes as text, unless it is told. False if it cannot be."""
    system = vars(ctypes)["WinDLL"]("kernel32")
    system.GetStdHandle.restype = ctypes.c_void_p
    console = ctypes.c_void_p(system.GetStdHandle(_STANDARD_OUTPUT))
    mode = ctypes.c_ulong()
    if not system.GetConsoleMode(console, ctypes.byref(mode)):
        return False
    return bool(system.SetConsoleMode(console, mode.value | _VIRTUAL_TERMINAL_PROCESSING))
