"""The commands as a Typer application, for the help and for lines that are not plainly right."""

import inspect
import re
from collections.abc import Callable, Iterable
from typing import Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand, TyperGroup

from neoalign.cli.parsing import Parameter, parameters_of
from neoalign.support.errors import OptionError
from neoalign.support.version import __version__

_EXAMPLES = """Examples:

neoalign align plasmid.gb read.ab1

neoalign search queries.fa proteins.fa

neoalign CLZG a.fa b.fa M blosum62.txt
"""


class Command(NamedTuple):
    name: str
    run: Callable[..., None]
    text: str
    task: str


class _Plain:
    """For Typer's commands: help with the names of values, and none of Python's types."""

    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for each in parameters:
            shown = each.metavar if each.opts[0].startswith("-") else None
            each.display_type_rich = lambda ctx, shown=shown: shown
        return parameters


class _Group(_Plain, TyperGroup): ...


class _Command(_Plain, TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        loose = [each for each in self.params if not each.opts[0].startswith("-")]
        names = [str(each.metavar) if each.required else f"[{each.metavar}]" for each in loose]
        return [*names, "[OPTIONS]"]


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


def _for_typer(parameter: Parameter) -> inspect.Parameter:
    option = parameter.option
    if option.names:
        info = typer.Option(
            *option.names,
            help=option.help,
            metavar=option.metavar or " ",
            rich_help_panel=option.panel,
            show_default=option.shown_default or True,
        )
    else:
        info = typer.Argument(metavar=option.metavar, help=option.help)
    return inspect.Parameter(
        parameter.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=parameter.default,
        annotation=Annotated[parameter.annotation, info],
    )


def _callback(run: Callable[..., None]) -> Callable[..., None]:
    """The command, with a signature in Typer's terms."""

    def callback(**arguments: object) -> None:
        run(**arguments)

    parameters = list(map(_for_typer, parameters_of(run)))
    vars(callback)["__signature__"] = inspect.Signature(parameters)
    callback.__annotations__ = {each.name: each.annotation for each in parameters}
    return callback


def _unwrapped(docstring: str) -> str:
    """Without its indent, and with a line to a paragraph, so that Typer can wrap it afresh."""
    dedented = re.sub("(?m)^ {4}", "", docstring)
    return re.sub(r"(?<=\S)\n(?=\S)", " ", dedented)


def run_with_typer(commands: Iterable[Command], words: list[str]) -> int:
    app = typer.Typer(
        cls=_Group,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(epilog=_EXAMPLES)(_top)
    for name, run, text, task in commands:
        text = _unwrapped(text).replace("COMMAND", name)
        app.command(name, cls=_Command, help=text, rich_help_panel=task)(_callback(run))
    try:
        code = app(words, prog_name="neoalign", standalone_mode=False)
    except typer.TyperException as error:
        command = "neoalign" if words[0].startswith("-") else f"neoalign {words[0]}"
        cause = " ".join(error.format_message().split()).rstrip(".")
        raise OptionError(f"{cause} (see '{command} --help')") from None
    return code if isinstance(code, int) else 0
