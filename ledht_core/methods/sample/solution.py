"""What the inversion of any case returns."""

from collections.abc import Sequence
from typing import NamedTuple

from ...base.findings import Flag
from ...base.validation import Array


class Solution(NamedTuple):
    """n and k of some spectra on the sorted axis, with any standard deviations asked for."""

    n: Array
    k: Array
    n_std: Array | None = None
    k_std: Array | None = None
    flags: Sequence[Flag] = ()
    #: A film's thickness in µm and its standard deviation, as columns.
    thickness: Array | None = None
    thickness_std: Array | None = None
