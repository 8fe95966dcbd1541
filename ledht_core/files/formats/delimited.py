"""Text tables: CSV and its kin, and most instruments' exports."""

from ..options import check_size
from ..parts import Format, Part
from ..source import MAX_FILE_BYTES, Source
from ..tables.bulk import read_bulk
from ..tables.folded import unfold
from ..tables.layout import interpret
from ..tables.table import find_tables
from ..tables.text import find_dialect, read_rows, split_lines
from .unreadable import has_signature


def _read(source: Source) -> list[Part]:
    check_size("It is", source.size, MAX_FILE_BYTES)
    if found := read_bulk(source):
        return interpret([found[0]], source.options, found[1])
    text, notes = source.text()
    lines = split_lines(text)
    del text
    dialect = find_dialect(lines, source.options)
    rows = read_rows(lines, dialect)
    del lines
    notes.append(str(dialect))
    if source.options.layout is None and (unfolded := unfold(rows)):
        rows, notice = unfolded
        notes.append(notice)
    tables = find_tables(rows, aligned=dialect.aligned)
    del rows
    return interpret(tables, source.options, notes)


FORMAT = Format("text table", lambda source: source.opening and not has_signature(source), _read)
