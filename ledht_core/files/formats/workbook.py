"""Excel workbooks."""

import warnings
import zipfile
from typing import Any

from ...base.validation import InputError
from ..options import CONVINCING, check_size
from ..parts import Format, Part
from ..source import Source, UnknownName
from ..tables.cells import find_decimal, parse_row
from ..tables.layout import interpret
from ..tables.table import find_tables
from .npz import zipped_names

#: Of the XML inside, which is about 40 bytes a cell.
MAX_BYTES = 256 * 2**20


def _read(source: Source) -> list[Part]:
    """Read the sheet that `options.dataset` names, or else the first that holds spectra."""
    import openpyxl  # noqa: PLC0415 (slow to import, and seldom needed)

    file = source.file
    options = source.options
    with zipfile.ZipFile(file) as archive:
        check_size("It unpacks to", sum(item.file_size for item in archive.infolist()), MAX_BYTES)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # About styles and extensions, not values.
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if options.dataset is not None:
            if options.dataset not in sheets:
                raise UnknownName(f"It has no sheet {options.dataset!r}, only {', '.join(sheets)}.")
            candidates = [sheets[options.dataset]]
        else:
            candidates = [sheet for sheet in sheets.values() if sheet.sheet_state == "visible"]
        for sheet in candidates:
            cells = _cells(sheet)
            texts = [[cell for cell in row if isinstance(cell, str)] for row in cells]
            decimal = options.decimal or find_decimal(texts, doubt_points=False)
            rows = [parse_row(k + 1, row, decimal) for k, row in enumerate(cells)]
            # A cover sheet may hold a few numbers, such as a date or a setting.
            enough = CONVINCING if len(candidates) > 1 and sheet is not candidates[-1] else 1
            if sum(row.filled for row in rows) >= enough:
                others = ", ".join(name for name in sheets if name != sheet.title)
                note = f"Read sheet {sheet.title}" + (f", and not {others}." if others else ".")
                return interpret(find_tables(rows, aligned=True), options, [note])
    raise InputError(
        "No sheet holds a table of numbers. Formulas count only once Excel has saved their values."
    )


def _cells(sheet: Any) -> list[list[str | float]]:
    sheet.reset_dimensions()  # Some programs record the sheet's size wrongly.
    rows = []
    for values in sheet.iter_rows(values_only=True):
        row = [v if type(v) in (int, float) else "" if v is None else str(v) for v in values]
        while row and row[-1] == "":
            row.pop()
        rows.append(row)
    return rows


FORMAT = Format(
    "Excel workbook",
    lambda source: "xl/workbook.xml" in zipped_names(source),
    _read,
    has_datasets=True,
)
