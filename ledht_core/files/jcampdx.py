"""JCAMP-DX files, through the `jcamp` package."""

import contextlib
import io
import re

import numpy as np

from ..base.axis import Axis
from ..base.spectra import Spectra
from ..base.units import find_unit
from ..base.validation import InputError


def is_jcamp(text: str) -> bool:
    """Whether a text has the labels of JCAMP-DX."""
    return bool(re.search(r"^\s*##\s*(JCAMP|XYDATA|XYPOINTS)", text[:100_000], re.I | re.M))


def read_jcamp(text: str) -> Spectra:
    """Read one spectrum, or the blocks of a compound file if they share an axis."""
    import jcamp  # noqa: PLC0415 (seldom needed)

    lines = [line.strip() + "\n" for line in text.splitlines() if line.strip()]
    # The package prints its failed checks, and raises plain exceptions.
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            record = jcamp.read(lines)
        except Exception as error:
            raise InputError(f"Its JCAMP-DX data cannot be read: {error}") from None
    if failed := re.search(r"^(Y-Check|Mismatch).*", printed.getvalue(), re.M):
        raise InputError(f"Its JCAMP-DX data are damaged: {failed[0]}")
    blocks = [block for block in record.get("children") or [record] if len(block.get("y", ()))]
    if not blocks:
        raise InputError("It has no XYDATA or XYPOINTS table. NTUPLES files are not read.")
    x = Axis(blocks[0]["x"]).values
    for block in blocks:
        if block.get("npoints", len(block["y"])) != len(block["y"]):
            raise InputError(f"It declares {block['npoints']} points but holds {len(block['y'])}.")
        if not np.array_equal(block["x"], x):
            raise InputError("Its blocks have different axes. Split it.")
    heading = str(blocks[0].get("xunits", "x"))
    return Spectra(
        x,
        np.array([block["y"] for block in blocks], float),
        [str(block.get("title") or "spectrum") for block in blocks],
        heading,
        find_unit(heading),
        notes=(f"JCAMP-DX, with values in {blocks[0].get('yunits', 'unstated units')}.",),
    )
