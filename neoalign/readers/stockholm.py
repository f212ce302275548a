"""Stockholm: blocks in which every line names its row or is markup, and then `//`."""

from neoalign.core.record import Record
from neoalign.readers.lines import Lines
from neoalign.readers.rows import named_rows, records_of
from neoalign.support.errors import InputError


def _refuse_more(lines: Lines, name: str) -> None:
    for number, line in lines:
        if line.strip():
            raise InputError(
                f"{name}, line {number}: a second alignment starts: keep one to a file"
            )


def _without_markup(lines: Lines, name: str) -> Lines:
    """The lines up to `//`, which must be there, and be the last."""
    for number, line in lines:
        if line.startswith("//"):
            _refuse_more(lines, name)
            return
        if not line.startswith("#"):
            yield number, line
    raise InputError(f"{name}: the alignment is cut off before its '//': get the whole file")


def stockholm_records(_title: str, lines: Lines, name: str) -> list[Record]:
    """`lines` are those below the title."""
    return records_of(named_rows(_without_markup(lines, name), name))
