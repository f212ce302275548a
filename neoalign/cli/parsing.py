"""From a command's signature and its words to its arguments.

Typer shows the help and explains mistakes. But building its parser takes longer than most
alignments do, so a command line that is plainly well formed is read here, without it.
"""

import inspect
from collections.abc import Callable, Iterator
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
    parameters = []
    for each in inspect.signature(command).parameters.values():
        annotation, option = get_args(each.annotation)
        parameters.append(Parameter(each.name, annotation, option, each.default))
    return parameters


class _NotPlainError(Exception):
    """The command line has something for Typer to look at."""


def _converted(kind: type, word: str) -> object:
    if kind is not str and (not word.isascii() or "_" in word):
        raise _NotPlainError
    try:
        return kind(word)
    except ValueError:
        raise _NotPlainError from None


def _value_of(parameter: Parameter, attached: str | None, rest: Iterator[str]) -> object:
    """An option's value is `attached` to it by `=`, or is the next word. A flag has none."""
    if parameter.kind is bool:
        if attached is not None:
            raise _NotPlainError
        return True
    word = next(rest, None) if attached is None else attached
    if word is None:
        raise _NotPlainError
    return _converted(parameter.kind, word)


def _read_options(
    parameters: list[Parameter], words: list[str]
) -> tuple[dict[str, object], list[str]]:
    """The options' values by their parameters' names, and the words that are left."""
    by_flag = {flag: each for each in parameters for flag in each.option.names}
    values = {}
    positional = []
    rest = iter(words)
    for word in rest:
        if word == "-" or not word.startswith("-"):
            positional.append(word)
            continue
        flag = word
        attached = None
        if word.startswith("--") and "=" in word:
            flag, attached = word.split("=", 1)
        if flag not in by_flag:
            raise _NotPlainError
        parameter = by_flag[flag]
        values[parameter.name] = _value_of(parameter, attached, rest)
    return values, positional


def _read_arguments(parameters: list[Parameter], words: list[str]) -> dict[str, object]:
    """An argument takes a word, or all that are left if it is a list."""
    values: dict[str, object] = {}
    for parameter in parameters:
        if parameter.option.names or not words:
            continue
        if parameter.kind is str:
            values[parameter.name] = words[0]
            words = words[1:]
        else:
            values[parameter.name] = words
            words = []
    if words:
        raise _NotPlainError
    return values


def plain_arguments(parameters: list[Parameter], words: list[str]) -> dict[str, object] | None:
    """The command's keyword arguments, or None if there is anything for Typer to look at."""
    try:
        values, positional = _read_options(parameters, words)
        values |= _read_arguments(parameters, positional)
    except _NotPlainError:
        return None
    required = [each.name for each in parameters if each.default is inspect.Parameter.empty]
    return values if all(name in values for name in required) else None
