"""Optical constants, as functions."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, overload

from numpy.typing import ArrayLike

from ..base.spectra import Spectra
from ..base.validation import Array
from ..model.recipe import Recipe
from ..pipeline import Request
from .calling import call

if TYPE_CHECKING:
    from .estimator import LeDHT


@overload
def kramers_kronig(
    values: ArrayLike | Spectra,
    axis: ArrayLike | None = None,
    *,
    return_std: Literal[False] = False,
    **options: object,
) -> Array: ...
@overload
def kramers_kronig(
    values: ArrayLike | Spectra,
    axis: ArrayLike | None = None,
    *,
    return_std: Literal[True],
    **options: object,
) -> tuple[Array, Array]: ...
def kramers_kronig(  # type: ignore[misc]
    values: ArrayLike | Spectra,
    axis: ArrayLike | None = None,
    *,
    unit: str | None = None,
    quantity: str | None = None,
    thickness: float | None = None,
    anchors: Mapping[float, float] | None = None,
    method: "LeDHT | Recipe | str | None" = None,
    return_std: bool = False,
) -> Array | tuple[Array, Array]:
    """Return n from k or absorbance, or the real from the imaginary permittivity.

    No window determines the result's constant. Without anchors, only its shape has meaning.

    Parameters
    ----------
    values : array, shape (..., N)
    axis : array, shape (N,)
    unit : {"cm-1", "nm", "um", "eV", "THz"}
        The unit of `axis`. Wavelengths are converted to cm⁻¹, in which a recipe's widths and a
        model's axis must then be.
    quantity : {"k", "absorbance", "permittivity"}
        What `values` are. Absorbance is −log₁₀ of the internal transmittance.
    thickness : float, optional
        The path length in µm, which absorbance needs.
    anchors : {position: value}, optional
        Known values of the result, at positions in `unit`.
    method : LeDHT, Recipe or str, optional
        A fitted model, a recipe to train, "auto", "dht", "dht-pad", "haar" or "maclaurin".
        Left out, the default recipe is trained.
    return_std : bool
        Whether to return a standard deviation for each point as well.
    """
    stated = values if isinstance(values, Spectra) else None
    request = Request(
        kind=quantity or (stated and stated.quantity) or "k",
        options={"thickness": thickness, "anchors": anchors or None},
        method=method,
        unit=unit or (stated and stated.unit) or "cm-1",
        std=return_std,
    )
    result, *std = call(values, axis, request).arrays.values()
    return (result, std[0]) if return_std else result
