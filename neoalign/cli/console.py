"""Results go to standard output or a file; notes and progress go to standard error."""

import contextlib
import io
import os
import sys
import time
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from neoalign.compiler import assistant, kernels
from neoalign.support.destination import is_closed_pipe, writing
from neoalign.support.errors import NeoalignError, OptionError, plain
from neoalign.support.options import choice
from neoalign.support.progress import Progress
from neoalign.writers.endings import format_named_by, own_ending
from neoalign.writers.shared.style import Style

_QUIET_SECONDS = 0.4
"""A job that ends sooner shows no progress bar, which would only flicker."""
_NOTICEABLE_SECONDS = 1.5
"""A job that has lost so much for want of stored kernels says so."""
_MARGIN_COLUMNS = 35
"""Of a terminal's line, for the name and the positions around an alignment's letters."""
_WIDTH_STEP = 10
"""A line holds a multiple of this many letters, so that positions are easy to count."""
_MAX_WIDTH = 120
_BINARY_FORMATS = ("bam", "png", "pdf")
"""No program could open text under such an ending."""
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
        self._shown = None
        self._since = time.monotonic()


_bar = _Bar()
input_files: list[str] = []
"""The files that the running command reads."""


def prepare() -> None:
    """Set up the streams of a process that runs one command."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(
            encoding=encoding, errors="backslashreplace", newline="\n", write_through=False
        )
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
    """Note an input, so that -o cannot replace it."""
    if os.path.isfile(path):
        input_files.append(path)


def destination(output: str) -> str:
    """`output`, unless writing it would destroy an input."""
    if os.path.isfile(output) and any(os.path.samefile(output, path) for path in input_files):
        raise OptionError(f"-o {output} would replace an input: choose another name")
    return output


def on_terminal(output: str | None) -> bool:
    return output in (None, "-") and sys.stdout.isatty()


def check_ending(output: str | None, format: str, formats: Collection[str] = ()) -> None:
    """Warn if a file's ending does not name the format that it gets, for want of `--format`."""
    ending = own_ending(output or "")
    named = format_named_by(output or "")
    if (
        ending in ("", ".txt", f".{format}")
        or named == format
        or (named, format) == ("tsv", "blast")
    ):
        return
    cause = f"not {named}" if named else f"as {plain(ending)} is no ending that we know"
    fix = "choose another ending, or a --format" if formats else "choose another ending"
    if named in formats:
        fix = f"add --format {named}"
    note(f"warning: {plain(str(output))} gets the {format} format, {cause}: {fix}")


def format_of(
    format: str | None, output: str | None, formats: Collection[str], default: str
) -> str:
    """For a command whose default stands whatever the file's ending: that gets a warning."""
    if format is None:
        check_ending(output, default, formats)
    return format or default


def pair_format(output: str | None) -> str:
    """The default for two sequences."""
    return "pair" if on_terminal(output) else "classic"


def format_by_ending(
    format: str | None, output: str | None, formats: tuple[str, ...], default: str
) -> str:
    """For a command that takes its format from the file's ending."""
    named = format_named_by(output or "")
    if format or named in formats:
        return choice("format", format or str(named), formats)
    if named in _BINARY_FORMATS:
        raise OptionError(
            f"-o {plain(str(output))} names the {named} format, which this command does not write: "
            f"choose from {', '.join(formats)}"
        )
    check_ending(output, default, formats)
    return default


def _terminal_columns() -> int:
    import shutil  # which is slow to load

    return shutil.get_terminal_size().columns


def line_width(output: str | None) -> int | None:
    return _terminal_columns() if on_terminal(output) else None


def _shows_colour() -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    if sys.platform == "win32":
        from neoalign.cli.windows import enable_colour

        return enable_colour()
    return True


def style(output: str | None, labelled: bool = False, stranded: bool = False) -> Style:
    if not on_terminal(output):
        return Style(labelled, stranded)
    free_columns = _terminal_columns() - _MARGIN_COLUMNS
    steps = max(free_columns // _WIDTH_STEP, 1)
    width = min(steps * _WIDTH_STEP, _MAX_WIDTH)
    return Style(labelled, stranded, width, _shows_colour())


@contextlib.contextmanager
def working(verbose: bool = False) -> Iterator[Progress | None]:
    """Gives the progress callback, if there is a terminal to show it on."""
    if verbose:
        from neoalign.routes.plans import taken

        taken.clear()
    start = time.perf_counter()
    _bar.clear()
    try:
        with assistant.assisted():
            yield _bar.update if sys.stderr.isatty() else None
    finally:
        _bar.clear()
    if kernels.State.seconds_lost > _NOTICEABLE_SECONDS and sys.stderr.isatty():
        note("part of this ran uncompiled: run 'neoalign compile' once, and it will be quicker")
    if verbose:
        routes = f", by the route {' and '.join(sorted(taken))}" if taken else ""
        loaded = "with" if kernels.State.loaded else "without"
        note(f"done in {time.perf_counter() - start:.3f} s{routes}, {loaded} the compiled kernels")


def write(pieces: Iterable[str | bytes], output: str | None) -> bool:
    """Whether there was any text, as str or in UTF-8. A file is replaced only when all has come."""
    if output is None or output == "-":
        return _write_standard_output(pieces)
    wrote = False
    with writing(destination(str(output))) as stream:
        for piece in filter(None, pieces):
            if isinstance(piece, str):
                piece = piece.encode(errors="backslashreplace")
            stream.write(piece)
            wrote = True
    return wrote


def _write_standard_output(pieces: Iterable[str | bytes]) -> bool:
    wrote = False
    shares_terminal = sys.stdout.isatty()
    for piece in filter(None, pieces):
        wrote = True
        if shares_terminal:
            _bar.clear()
        if not _put(piece, flush=shares_terminal):
            break
    _put("", flush=True)
    return wrote


def _put(piece: str | bytes, flush: bool) -> bool:
    """False if the reader has closed the pipe, which is its way to say that it has enough."""
    try:
        if isinstance(piece, str):
            sys.stdout.write(piece)
        elif hasattr(sys.stdout, "buffer"):
            sys.stdout.flush()  # the text that came before
            sys.stdout.buffer.write(piece)
        else:
            sys.stdout.write(piece.decode())
        if flush:
            sys.stdout.flush()
    except OSError as error:
        if is_closed_pipe(error):
            return False
        raise NeoalignError(f"the output cannot be written ({error.strerror}): use -o") from None
    return True
