"""Results go to standard output or a file; notes and progress go to standard error."""

import contextlib
import io
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from typing import Any

from neoalign.compiler import kernels
from neoalign.formats.endings import format_named_by
from neoalign.formats.summary import Style
from neoalign.support.destination import writing
from neoalign.support.errors import NeoalignError, OptionError, plain
from neoalign.support.options import choice
from neoalign.support.progress import Progress

_QUIET_SECONDS = 0.4
_FLAGS = {"k": "--top", "count_only": "--count", "match": "MATCH", "mismatch": "MISMATCH"}


class _Bar:
    """A progress bar that appears once work has gone on for a while."""

    def __init__(self) -> None:
        self._shown: Any = None
        self._since = time.monotonic()

    def update(self, done: int, total: int) -> None:
        if self._shown is None and time.monotonic() > self._since + _QUIET_SECONDS:
            from rich import console, progress

            terminal = console.Console(stderr=True)
            self._shown = progress.Progress(console=terminal, transient=True, redirect_stdout=False)
            self._task = self._shown.add_task("Working", total=total or None, completed=done)
            self._shown.start()
        if self._shown is not None:
            self._shown.update(self._task, completed=done, total=total or None)

    def clear(self) -> None:
        if self._shown is not None:
            self._shown.stop()
        self._shown, self._since = None, time.monotonic()


_bar = _Bar()
input_files: list[str] = []
"""The files that the running command reads."""


def prepare() -> None:
    """Set up the streams of a process that runs one command."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace", write_through=False)
    if sys.stderr.isatty():
        kernels.compile_listeners.append(_announce_compiling)


def _announce_compiling() -> None:
    kernels.compile_listeners.remove(_announce_compiling)
    note("compiling the kernels for this processor; later runs will skip this")


def flag(name: str) -> str:
    """The command line's name for an argument of the API."""
    return _FLAGS.get(name, "--" + name.replace("_", "-"))


def note(message: str) -> None:
    _bar.clear()
    print(f"neoalign: {message}", file=sys.stderr)


def protect(path: str) -> None:
    if os.path.isfile(path):
        input_files.append(path)


def destination(output: str) -> str:
    """`output`, unless writing it would destroy an input."""
    if os.path.isfile(output) and any(os.path.samefile(output, path) for path in input_files):
        raise OptionError(f"-o {output} would replace an input: choose another name")
    return output


def on_terminal(output: str | None) -> bool:
    return output in (None, "-") and sys.stdout.isatty()


def format_of(format: str | None, output: str | None, formats: Iterable[str], default: str) -> str:
    """For a command whose default stands whatever the file's ending: that gets a warning."""
    named = format_named_by(output or "")
    if (
        format is None
        and named not in (None, default)
        and not (named == "tsv" and default == "blast")
    ):
        fix = f"add --format {named}" if named in formats else "choose another ending"
        note(f"warning: {plain(str(output))} gets the {default} format, not {named}: {fix}")
    return format or default


def format_by_ending(
    format: str | None, output: str | None, formats: tuple[str, ...], default: str
) -> str:
    """For a command that takes its format from the file's ending."""
    named = None if format else format_named_by(output or "")
    if named and named not in formats:
        raise OptionError(
            f"-o {plain(str(output))} names the {named} format, which this command does not write: "
            f"choose from {', '.join(formats)}"
        )
    return choice("format", format or named or default, formats)


def line_width(output: str | None) -> int | None:
    return shutil.get_terminal_size().columns if on_terminal(output) else None


def style(output: str | None, labelled: bool = False, stranded: bool = False) -> Style:
    if not on_terminal(output):
        return Style(labelled, stranded)
    width = min(120, max(10, (shutil.get_terminal_size().columns - 35) // 10 * 10))
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return Style(labelled, stranded, width, colour)


@contextlib.contextmanager
def working(verbose: bool = False) -> Iterator[Progress | None]:
    """Gives the progress callback, if there is a terminal to show it on."""
    if verbose:
        from neoalign.routes.planner import taken

        taken.clear()
    start = time.perf_counter()
    _bar.clear()
    try:
        yield _bar.update if sys.stderr.isatty() else None
    finally:
        _bar.clear()
    if verbose:
        routes = f", by the route {' and '.join(sorted(taken))}" if taken else ""
        loaded = "with" if kernels.State.loaded else "without"
        note(f"done in {time.perf_counter() - start:.3f} s{routes}, {loaded} the compiled kernels")


def write(pieces: Iterable[str], output: str | None) -> bool:
    """Whether there was any text. A file is replaced only when all pieces have come."""
    wrote = False
    if output not in (None, "-"):
        with writing(destination(str(output))) as stream:
            for piece in filter(None, pieces):
                wrote = bool(stream.write(piece.encode(errors="backslashreplace")))
        return wrote
    shares_terminal = sys.stdout.isatty()
    for piece in filter(None, pieces):
        wrote = True
        if shares_terminal:
            _bar.clear()
        if not _put(piece, flush=shares_terminal):
            break
    _put("", flush=True)
    return wrote


def _put(piece: str, flush: bool) -> bool:
    """False if the reader has closed the pipe, which is its way to say that it has enough."""
    try:
        sys.stdout.write(piece)
        if flush:
            sys.stdout.flush()
    except BrokenPipeError:
        return False
    except OSError as error:
        raise NeoalignError(f"the output cannot be written ({error.strerror}): use -o") from None
    return True
