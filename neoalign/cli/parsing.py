"""From a command's signature and its words to its arguments.

Typer shows the help and explains mistakes. But building its parser takes longer than most
alignments do, so a command line that is plainly well formed is read here, without it.
"""

import inspect
from collections.abc import Callable
from typing import NamedTuple, get_args


class Option(NamedTuple):
    """What annotates a parameter. With no names, it is an argument."""

    names: tuple[str, ...]
    help: str
    metavar: str | None
    panel: str | None = None
    shown_default: str = ""


class Parameter(NamedTuple):
    name: str
    annotation: type
    option: Option
    default: object

    @property
    def kind(self) -> type:
        """The annotation without its `| None`."""
        parts = get_args(self.annotation)
        return parts[0] if type(None) in parts else self.annotation


def parameters_of(command: Callable[..., None]) -> list[Parameter]:
    found = inspect.signature(command).parameters.values()
    return [
        Parameter._make([each.name, *get_args(each.annotation), each.default]) for each in found
    ]


def plain_arguments(parameters: list[Parameter], words: list[str]) -> dict[str, object] | None:
    """The command's keyword arguments, or None if there is anything for Typer to look at."""
    options = {name: each for each in parameters for name in each.option.names}
    values, loose, rest = dict[str, object](), [], iter(words)
    try:
        for word in rest:
            if word == "-" or not word.startswith("-"):
                loose.append(word)
                continue
            name, equals, value = word.partition("=") if word.startswith("--") else (word, "", "")
            option = options[name]
            if option.kind is bool and equals:
                return None
            values[option.name] = option.kind is bool or _converted(
                option.kind, value if equals else next(rest)
            )
    except (KeyError, ValueError, StopIteration):
        return None
    for each in parameters:
        if loose and not each.option.names:
            values[each.name], loose = (loose[0], loose[1:]) if each.kind is str else (loose, [])
    missing = any(
        each.default is inspect.Parameter.empty and each.name not in values for each in parameters
    )
    return None if loose or missing else values


def _converted(kind: type, word: str) -> object:
    if kind is not str and (not word.isascii() or "_" in word):
        raise ValueError(word)
    return kind(word)
