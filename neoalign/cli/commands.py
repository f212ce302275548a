"""Finds the command, and turns every mistake into one line and an exit code."""

import importlib
import re
import warnings
from typing import Annotated, Any

import typer

from neoalign.cli import console
from neoalign.support.errors import NeoalignError, NeoalignWarning, OptionError, plain
from neoalign.support.version import __version__

ALGORITHMS = {
    "NW": "Global alignment by Needleman-Wunsch.",
    "SW": "Local alignment by Smith-Waterman.",
    "CLZG": "Global alignment by Crochemore, Landau and Ziv-Ukelson.",
    "CLZL": "Local alignment by Crochemore, Landau and Ziv-Ukelson.",
}
_MODULES = {
    **dict.fromkeys(ALGORITHMS, "align"),
    "distance": "distance",
    "chain": "chain",
    "search": "search",
    "factor": "factor",
    **dict.fromkeys(("suffixes", "repeat", "common", "mums", "bwt"), "indexes"),
    "plot": "plot",
    "gui": "gui",
    "matrices": "about",
    "info": "about",
}
_EXAMPLES = """Examples:

neoalign CLZG a.fa b.fa M blosum62.txt

neoalign SW a.fa b.fa S 2 -3 -2 --gap-open -5 --format sam

neoalign NW asis:ACTGA asis:ACGA
"""


def _show_version(asked: bool) -> None:
    if asked:
        print(f"neoalign {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            metavar=" ",
            help="Show the version.",
        ),
    ] = False,
) -> None:
    """Exact sequence alignment at any length. 'neoalign COMMAND --help' explains a command."""


def _app(wanted: str) -> typer.Typer:
    """Only the wanted command is loaded, if it is known: that keeps a small job quick."""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(epilog=_EXAMPLES)(_top)
    for name in [wanted] if wanted in _MODULES else _MODULES:
        module = importlib.import_module(f"neoalign.cli.{_MODULES[name]}")
        function = getattr(module, "align" if name in ALGORITHMS else name)
        summary, _, rest = (function.__doc__ or "").partition("\n")
        text = f"{ALGORITHMS.get(name, summary)}\n{re.sub('(?m)^ {4}', '', rest)}"
        text = re.sub(r"(?<=\S)\n(?=\S)", " ", text).replace("COMMAND", name)
        app.command(name, help=text)(function)
    return app


def _normalised(arguments: list[str]) -> list[str]:
    """Any case will do for a command, and the numbers after `S` are no options."""
    words = list(arguments) or ["--help"]
    words[0] = next((name for name in _MODULES if name.lower() == words[0].lower()), words[0])
    scheme = next((k for k in range(3, len(words)) if words[k] in ("S", "s")), len(words))
    for k in range(scheme + 1, min(scheme + 4, len(words))):
        if re.match(r"-[\d.]", words[k]) and not words[k - 1].startswith("--"):
            words[k] = "\u2212" + words[k][1:]
    return words


def _fail(message: str, code: int) -> int:
    console.note(f"error: {plain(message)}")
    return code


def _dispatch(words: list[str]) -> int:
    if words[0] not in _MODULES and not words[0].startswith("-"):
        return _fail(f"unknown command {words[0]!r}: choose from {', '.join(_MODULES)}", 2)
    try:
        code = _app(words[0])(words, prog_name="neoalign", standalone_mode=False)
        return code if isinstance(code, int) else 0
    except typer.TyperException as error:
        command = f"neoalign {words[0]}" if words[0] in _MODULES else "neoalign"
        cause = " ".join(error.format_message().split()).rstrip(".")
        return _fail(f"{cause} (see '{command} --help')", 2)
    except OptionError as error:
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

    def show_warning(message: Any, *_: Any, **__: Any) -> None:
        if str(message) not in seen:
            console.note(f"warning: {plain(str(message))}")
        if len(seen) < 1000:
            seen.add(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", NeoalignWarning)
        warnings.showwarning = show_warning
        return _dispatch(_normalised(arguments))
