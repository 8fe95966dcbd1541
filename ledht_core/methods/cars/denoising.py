"""SVD denoising of a stack of spectra."""

from collections.abc import Iterable

import numpy as np

from ...base.validation import Array, InputError, check_count

MAX_POINTS = 4096


def leading_components(blocks: Iterable[Array], n: int, rank: int | str) -> Array:
    """Return, as rows, the components of a stack that comes in blocks of rows.

    "auto" keeps those above Gavish and Donoho's threshold for white noise of unknown size.
    """
    check_count("For SVD denoising, the number of points", n, 2, MAX_POINTS)
    gram, count = np.zeros((n, n)), 0
    for block in blocks:
        rows = block[np.isfinite(block).all(axis=1)]
        gram += rows.T @ rows
        count += len(rows)
    most = min(count, n)
    if most < 4:
        raise InputError(f"SVD denoising needs a stack of 4 spectra or more; got {count}.")
    power, vectors = np.linalg.eigh(gram)
    values = np.sqrt(power[::-1][:most].clip(0))
    if rank == "auto":
        aspect = most / max(count, n)
        threshold = np.polyval([0.56, -0.95, 1.82, 1.43], aspect) * np.median(values)
        rank = max(1, int(np.sum(values > threshold)))
    return np.asarray(vectors[:, ::-1][:, : check_count("The SVD rank", rank, 1, most)].T)
