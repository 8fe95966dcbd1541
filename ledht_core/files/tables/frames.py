"""Named columns, from pandas or JSON, read by the same rules as a table of text."""

from collections.abc import Sequence

import numpy as np

from ...base.validation import Array
from ..options import Options
from ..parts import Part
from .cells import Row, parse_row
from .layout import interpret
from .table import check_cells, find_tables


def read_frame(
    names: Sequence[str | float],
    numbers: Array,
    options: Options,
    notes: list[str],
    labels: Sequence[str] = (),
) -> list[Part]:
    """Return the spectra in `numbers`, which has a name for each column and may label each row."""
    check_cells(numbers.size)
    if labels:
        names = ["name", *names]
        numbers = np.column_stack([np.full(len(numbers), np.nan), numbers])
    filled = np.count_nonzero(~np.isnan(numbers), axis=1).tolist()
    rows = [parse_row(1, names, ".")]
    for k, values in enumerate(numbers):
        rows.append(Row(k + 2, values, {0: labels[k]} if labels else {}, filled[k]))
    return interpret(find_tables(rows, aligned=True), options, notes)
