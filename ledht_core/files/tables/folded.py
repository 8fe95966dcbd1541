"""One spectrum folded into a block, with several points on each line."""

import numpy as np

from ...base.validation import Array
from ..notices import Notice
from ..options import CONVINCING, looks_like_axis
from .cells import Row

#: How much one step of an axis may differ from the next.
_STEP_CHANGE = 0.2
#: A folded spectrum runs on from a line's end to the next line's start. That step is this much
#: smaller than the one from start to start, which for columns of spectra it never is.
_RUNS_ON = 0.4
#: Lines are folded to be read on a screen, so a wider table is not folded.
_WIDEST = 32
#: Two pairs to a line, on enough lines to show the pattern.
_NARROWEST = 4
_FEWEST_LINES = 3


def unfold(rows: list[Row]) -> tuple[list[Row], Notice] | None:
    """Return the rows with one point in each, if lines hold "x y x y …" or "x y y y …"."""
    body = [row for row in rows if row.filled and not row.texts]
    if len(body) < _FEWEST_LINES:
        return None
    width = len(body[len(body) // 2].numbers)
    full = [k for k, row in enumerate(body) if len(row.numbers) == width]
    block = body[full[0] : full[-1] + 1]
    if not _NARROWEST <= width <= _WIDEST or len(block) != len(full) or len(block) < _FEWEST_LINES:
        return None
    block += [row for row in body[full[-1] + 1 :][:1] if row.line == block[-1].line + 1]
    before = [row for row in rows if row.line < block[0].line]
    after = [row for row in rows if row.line > block[-1].line]
    if len(before) + len(block) + len(after) != len(rows):
        return None

    is_headed = bool(before) and len(before[-1].texts) >= width
    # Columns of values that have names of their own are separate spectra.
    if is_headed and len(set(list(before[-1].texts.values())[1::2])) > 1:
        return None
    points = _from_pairs(block)
    notice = Notice("unfolded", "Each line holds several pairs of a position and a value.")
    if points is None and not is_headed:
        points = _from_runs(block, width)
        words = (
            "Each line seems to hold a position and then several points of one spectrum, and is "
            'read so. If each column is a spectrum, give the layout "columns".'
        )
        notice = Notice("unfolded", words, "warning")
    if points is None:
        return None
    lines = np.linspace(block[0].line, block[-1].line, len(points)).astype(int).tolist()
    unfolded = [Row(line, point, {}, 2) for line, point in zip(lines, points, strict=True)]
    return [*before, *unfolded, *after], notice


def _from_pairs(block: list[Row]) -> Array | None:
    if any(len(row.numbers) % 2 for row in block):
        return None
    points = np.concatenate([row.numbers for row in block]).reshape(-1, 2)
    steps = np.diff(points[:, 0])
    if not looks_like_axis(points[:, 0]) or not steps.all():
        return None
    # Two spectra on axes that are a little apart interleave too, but in long and short steps.
    change = np.abs(np.diff(steps) / steps[1:])
    return points if np.median(change) < _STEP_CHANGE else None


def _from_runs(block: list[Row], width: int) -> Array | None:
    whole = np.array([row.numbers for row in block if len(row.numbers) == width])
    starts = whole[:, 0]
    if len(whole) < CONVINCING or not looks_like_axis(starts):
        return None
    end_to_start = np.abs(whole[1:, 1] - whole[:-1, -1]).mean()
    start_to_start = np.abs(np.diff(whole[:, 1])).mean()
    if not end_to_start < _RUNS_ON * start_to_start or not np.allclose(
        np.diff(starts), np.diff(starts).mean(), rtol=_STEP_CHANGE, atol=0
    ):
        return None
    y = np.concatenate([row.numbers[1:] for row in block])
    step = np.diff(starts).mean() / (width - 1)
    return np.column_stack([starts[0] + step * np.arange(len(y)), y])
