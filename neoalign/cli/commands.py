"""Finds the command, and turns every mistake into one line and an exit code."""

import functools
import importlib
import re
import sys
import warnings
from collections.abc import Callable
from typing import NamedTuple

from neoalign.cli import console
from neoalign.cli.interrupt import INTERRUPTED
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
    "Align a family": {"msa": "family", "tree": "tree"},
    "Repeats and compression": {
        **dict.fromkeys(("suffixes", "repeat", "common", "bwt"), "indexes"),
        "factor": "factor",
    },
    "Set-up": {"matrices": "about", "info": "about", "compile": "compiling"},
}
"""Each command's module. Only the wanted one is loaded: that keeps a small job quick."""

_BAD_DATA = 1
_BAD_USAGE = 2
_MINUS_SIGN = "\u2212"
"""A number that starts with this, unlike a hyphen, does not look like an option."""
_FIRST_SCHEME_WORD = 3
"""After the command and its two sequences."""
_SCORES_AFTER_S = 3
_MOST_REMEMBERED_WARNINGS = 1000
"""A warning is shown once. Millions of reads might each have their own, and fill the memory."""


class _Listing(NamedTuple):
    task: str
    """Its heading in the help."""
    module: str


COMMANDS = {
    name: _Listing(task, module)
    for task, modules in _TASKS.items()
    for name, module in modules.items()
}


def command_of(name: str) -> tuple[Callable[..., None], str]:
    """A command's function, and its help."""
    module = importlib.import_module(f"neoalign.cli.{COMMANDS[name].module}")
    if name not in ALGORITHMS:
        function = getattr(module, name)
        return function, function.__doc__
    # The four algorithms share a function, and all of its help but the first line.
    _, _, shared_help = module.by_algorithm.__doc__.partition("\n")
    return functools.partial(module.by_algorithm, name), f"{ALGORITHMS[name]}\n{shared_help}"


def _execute(words: list[str]) -> int:
    """Typer is slow to load, so it sees only what is not plainly a well-formed command."""
    if words[0] in COMMANDS:
        function, _ = command_of(words[0])
        parameters = parameters_of(function)
        if sys.platform == "win32":
            from neoalign.cli.windows import expanded

            words = list(expanded(words, parameters))
        arguments = plain_arguments(parameters, words[1:])
        if arguments is not None:
            function(**arguments)
            return 0
    from neoalign.cli.typer_app import Command, run_with_typer

    names = [words[0]] if words[0] in COMMANDS else COMMANDS
    commands = (Command(name, *command_of(name), COMMANDS[name].task) for name in names)
    return run_with_typer(commands, words)


def _score_places(words: list[str]) -> range:
    """Where the words that follow `S` are."""
    for k in range(_FIRST_SCHEME_WORD, len(words)):
        if words[k] in ("S", "s"):
            return range(k + 1, min(k + 1 + _SCORES_AFTER_S, len(words)))
    return range(0)


def _normalised(arguments: list[str]) -> list[str]:
    """Any case will do for a command, and the numbers after `S` are no options."""
    words = list(arguments) or ["--help"]
    by_lower_case = {name.lower(): name for name in COMMANDS}
    words[0] = by_lower_case.get(words[0].lower(), words[0])
    for k in _score_places(words):
        is_negative_number = re.match(r"-[\d.]", words[k])
        follows_an_option = words[k - 1].startswith("--")
        if is_negative_number and not follows_an_option:
            words[k] = _MINUS_SIGN + words[k][1:]
    return words


def _fail(message: str, code: int) -> int:
    console.note(f"error: {plain(message)}")
    return code


def _with_flag(message: str) -> str:
    """The API says "max_hits is 0", and the user has typed --max-hits."""
    return re.sub(r"^[a-z_]+(?= is )", lambda name: console.flag(name[0]), message)


def _dispatch(words: list[str]) -> int:
    if words[0] not in COMMANDS and not words[0].startswith("-"):
        from neoalign.cli.hints import for_command

        meant = for_command(words, COMMANDS)
        fix = f"try {meant}" if meant else f"choose from {', '.join(COMMANDS)}"
        return _fail(f"unknown command {words[0]!r}: {fix}", _BAD_USAGE)
    # This cannot wait for a refusal: -outfmt=6 would pass, as -o with a file's name.
    if words[0] == "search" and any(re.match("-[a-z]{2}", word) for word in words):
        from neoalign.cli.hints import for_blast_options

        if advice := for_blast_options(words):
            return _fail(advice, _BAD_USAGE)
    try:
        return _execute(words)
    except OptionError as error:
        from neoalign.cli.hints import for_scheme

        if words[0] in (*ALGORITHMS, "search") and (meant := for_scheme(words)):
            return _fail(f"scores go after S, and a matrix after M: try {meant}", _BAD_USAGE)
        return _fail(_with_flag(str(error)), _BAD_USAGE)
    except NeoalignError as error:
        return _fail(str(error), _BAD_DATA)
    except BrokenPipeError:  # -o named a pipe, whose reader has had enough
        return 0
    except MemoryError:
        return _fail("out of memory: use shorter input, or a lower --max-memory", _BAD_DATA)
    except KeyboardInterrupt:
        return INTERRUPTED


def run(arguments: list[str]) -> int:
    """Run one command line, and return its exit code."""
    seen: set[str] = set()
    console.input_files.clear()

    def show_warning(message: object, *_: object, **__: object) -> None:
        if str(message) not in seen:
            console.note(f"warning: {plain(str(message))}")
        if len(seen) < _MOST_REMEMBERED_WARNINGS:
            seen.add(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", NeoalignWarning)
        warnings.showwarning = show_warning
        try:
            return _dispatch(_normalised(arguments))
        finally:
            State.one_pair = False
