"""Finds the command, and turns every mistake into one line and an exit code."""

import functools
import importlib
import re
import warnings
from collections.abc import Callable

from neoalign.cli import console
from neoalign.cli.parsing import parameters_of, plain_arguments
from neoalign.compiler.kernels import State
from neoalign.support.errors import NeoalignError, NeoalignWarning, OptionError, plain

ALGORITHMS = {
    "NW": "Global alignment by Needleman-Wunsch.",
    "SW": "Local alignment by Smith-Waterman.",
    "CLZG": "Global alignment by Crochemore, Landau and Ziv-Ukelson.",
    "CLZL": "Local alignment by Crochemore, Landau and Ziv-Ukelson.",
}
_TASKS = {
    "Start here": {"align": "align", "gui": "gui"},
    "Align a pair your own way": {
        **dict.fromkeys(ALGORITHMS, "algorithms"),
        "distance": "distance",
        "chain": "chain",
    },
    "Search, map and compare genomes": {
        "search": "search",
        "map": "map",
        "mums": "indexes",
        "plot": "plot",
    },
    "Align a family": {"msa": "family", "tree": "family"},
    "Repeats and compression": {
        **dict.fromkeys(("suffixes", "repeat", "common", "bwt"), "indexes"),
        "factor": "factor",
    },
    "Set-up": {"matrices": "about", "info": "about", "compile": "compiling"},
}
"""Each command's module. Only the wanted one is loaded: that keeps a small job quick."""
COMMANDS = {name: (task, module) for task, some in _TASKS.items() for name, module in some.items()}


def command_of(name: str) -> tuple[Callable[..., None], str]:
    """A command's function, and its help."""
    module = importlib.import_module(f"neoalign.cli.{COMMANDS[name][1]}")
    if name not in ALGORITHMS:
        return getattr(module, name), getattr(module, name).__doc__
    return functools.partial(module.by_algorithm, name), ALGORITHMS[
        name
    ] + "\n" + module.by_algorithm.__doc__.partition("\n")[2]


def _execute(words: list[str]) -> int:
    if words[0] in COMMANDS:
        function = command_of(words[0])[0]
        if (arguments := plain_arguments(parameters_of(function), words[1:])) is not None:
            function(**arguments)
            return 0
    from neoalign.cli.helping import Command, run_with_typer

    names = [words[0]] if words[0] in COMMANDS else COMMANDS
    return run_with_typer(
        (Command(name, *command_of(name), COMMANDS[name][0]) for name in names), words
    )


def _normalised(arguments: list[str]) -> list[str]:
    """Any case will do for a command, and the numbers after `S` are no options."""
    words = list(arguments) or ["--help"]
    words[0] = next((name for name in COMMANDS if name.lower() == words[0].lower()), words[0])
    scheme = next((k for k in range(3, len(words)) if words[k] in ("S", "s")), len(words))
    for k in range(scheme + 1, min(scheme + 4, len(words))):
        if re.match(r"-[\d.]", words[k]) and not words[k - 1].startswith("--"):
            words[k] = "\u2212" + words[k][1:]
    return words


def _fail(message: str, code: int) -> int:
    console.note(f"error: {plain(message)}")
    return code


def _dispatch(words: list[str]) -> int:
    if words[0] not in COMMANDS and not words[0].startswith("-"):
        from neoalign.cli.hints import for_command

        meant = for_command(words, COMMANDS)
        fix = f"try {meant}" if meant else f"choose from {', '.join(COMMANDS)}"
        return _fail(f"unknown command {words[0]!r}: {fix}", 2)
    try:
        return _execute(words)
    except OptionError as error:
        from neoalign.cli.hints import for_scheme

        if words[0] in (*ALGORITHMS, "search") and (meant := for_scheme(words)):
            return _fail(f"scores go after S, and a matrix after M: try {meant}", 2)
        return _fail(re.sub(r"^[a-z_]+(?= is )", lambda name: console.flag(name[0]), str(error)), 2)
    except NeoalignError as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("out of memory: use shorter input, or a lower --max-memory", 1)
    except KeyboardInterrupt:
        return 130


def run(arguments: list[str]) -> int:
    """Run one command line, and return its exit code."""
    seen: set[str] = set()
    console.input_files.clear()

    def show_warning(message: object, *_: object, **__: object) -> None:
        if str(message) not in seen:
            console.note(f"warning: {plain(str(message))}")
        if len(seen) < 1000:
            seen.add(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", NeoalignWarning)
        warnings.showwarning = show_warning
        try:
            return _dispatch(_normalised(arguments))
        finally:
            State.one_pair = False
