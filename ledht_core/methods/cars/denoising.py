"""SVD denoising of a stack of spectra."""

from collections.abc import Iterable

import numpy as np

from ...base.validation import Array, InputError, check_count

MAX_POINTS = 4096
FEWEST_SPECTRA = 4
#: Gavish and Donoho's threshold over the median singular value, as a polynomial in the matrix's
#: aspect ratio (IEEE Trans. Inf. Theory 60, 5040, 2014).
THRESHOLD = (0.56, -0.95, 1.82, 1.43)


def leading_components(blocks: Iterable[Array], n: int, rank: int | str) -> Array:
    """Return, as rows, the components of a stack that comes in blocks of rows.

    "auto" keeps those above Gavish and Donoho's threshold for white noise of unknown size.
    """
    check_count("For SVD denoising, the number of points", n, 2, MAX_POINTS)
    gram = np.zeros((n, n))
    count = 0
    for block in blocks:
        rows = block[np.isfinite(block).all(axis=1)]
        gram += rows.T @ rows
        count += len(rows)
    most = min(count, n)
    if most < FEWEST_SPECTRA:
        raise InputError(
            f"SVD denoising needs a stack of {FEWEST_SPECTRA} spectra or more; got {count}."
        )
    power, vectors = np.linalg.eigh(gram)
    values = np.sqrt(power[::-1][:most].clip(0))
    if rank == "auto":
        aspect = most / max(count, n)
        threshold = np.polyval(THRESHOLD, aspect) * np.median(values)
        rank = max(1, int(np.sum(values > threshold)))
    kept = check_count("The SVD rank", rank, 1, most)
    strongest_first = vectors.T[::-1]
    return np.array(strongest_first[:kept])
