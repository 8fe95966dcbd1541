"""Optical constants, as functions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from ..base.anchors import Anchor, check_anchors
from ..base.spectra import QUANTITIES, Spectra
from ..base.transform import Beyond
from ..base.validation import Array, InputError, check_choice, warn
from ..kinds import KINDS
from ..kinds.optical import Optical
from ..matrix.recipe import Recipe
from ..methods.sample.derived import conductivity
from ..pipeline import Plan, Request
from .calling import call, gather
from .reported import Reported

if TYPE_CHECKING:
    from .estimator import LeDHT

KnownValues = Mapping[float, float | tuple[float, float]]


@dataclass(frozen=True, eq=False)
class OpticalConstants(Reported):
    """What `optical_constants` returns. Each array has the input's shape and order.

    Attributes
    ----------
    n, k : array
        The complex refractive index is n + ik. With no anchor, n may lack its constant.
    n_std, k_std : array
        Standard deviations. They are NaN for a classical method, which has none.
    thickness, thickness_std : float or array, or None
        A film's thickness in µm, as given or as fitted, with one value for each spectrum.
    notes : tuple of str
        What was assumed, in words.

    Examples
    --------
    >>> x = np.linspace(800, 1600, 401)
    >>> k = 0.2 / (1 + ((x - 1200) / 20) ** 2)
    >>> found = optical_constants(k, x, anchors={1200: 1.5})
    >>> found.permittivity[200].round(2)
    np.complex128(2.21+0.6j)
    >>> found.conductivity[200].round(1)
    np.float64(12.0)
    """

    n: Array
    k: Array
    n_std: Array
    k_std: Array
    notes: tuple[str, ...]
    _plan: Plan = field(repr=False)
    _spectra: Spectra = field(repr=False)
    thickness: Array | None = None
    thickness_std: Array | None = None

    @property
    def permittivity(self) -> Array:
        """The complex (n + ik)². It warns if it rests on an n that lacks its constant."""
        for finding in self.findings:
            if finding.code == "no-anchor":
                warn(finding.message)
        return (self.n + 1j * self.k) ** 2

    @property
    def permittivity_std(self) -> Array:
        """The standard deviation of the complex permittivity."""
        return 2 * np.hypot(self.n, self.k) * np.hypot(self.n_std, self.k_std)

    @property
    def conductivity(self) -> Array:
        """The real part of the optical conductivity, ε₀ωε″, in S/cm."""
        return conductivity(self.permittivity, self._kind.wavenumbers)

    @cached_property
    def predicted(self) -> Array:
        """The measurement again, from n and k, in the form in which it was given."""
        axis = self._kind.axis
        thickness = None if self.thickness is None else np.asarray(self.thickness)[..., None]
        index = axis.sort(np.asarray(self.n + 1j * self.k))
        with np.errstate(all="ignore"):
            return axis.unsort(self._kind.predict(index, thickness))

    @property
    def _kind(self) -> Optical:
        return cast(Optical, self._plan.kind)

    @cached_property
    def beyond(self) -> Beyond | None:
        """The signal assumed outside the window: `axis`, `values`, and the band `low` to `high`.

        It has a row for each spectrum, and is None if the method does not make it explicit.
        """
        rows = self._plan.select(np.asarray(self._spectra.values))
        return self._plan.kind.beyond(rows, self._plan.transform)


def _request(
    values: Any, unit: str | None, quantity: str | None, anchors: KnownValues | None, **options: Any
) -> Request:
    stated = values if isinstance(values, Spectra) else None
    optical = [name for name, kind in KINDS.items() if issubclass(kind, Optical)]
    if quantity is None and stated and stated.quantity not in (None, *optical):
        raise InputError(
            f"The file holds {QUANTITIES.get(str(stated.quantity), stated.quantity)}, not one of "
            f"{', '.join(optical)}. Choose among its columns, which `ledht info` lists, or give "
            "the quantity."
        )
    if unit is None and stated and stated.unit is None and stated.positions is not None:
        warn("The spectra do not state their axis's unit, so it is taken as cm⁻¹.")
    known = {
        x: Anchor(*v) if isinstance(v, tuple | list) and len(v) == 2 else Anchor(v)
        for x, v in check_anchors(anchors or {}).items()
    }
    return Request(
        kind=check_choice("quantity", quantity or (stated and stated.quantity) or "k", optical),
        options={"anchors": known or None, **options},
        unit=unit or (stated.unit if stated else None) or "cm-1",
    )


def optical_constants(
    values: ArrayLike | Spectra,
    axis: ArrayLike | None = None,
    *,
    quantity: str | None = None,
    unit: str | None = None,
    anchors: KnownValues | None = None,
    method: "LeDHT | Recipe | str | None" = None,
    **options: Any,
) -> OpticalConstants:
    """Return n, k and the permittivity, with error bars, from what an instrument measures.

    Parameters
    ----------
    values : array, shape (..., N), or Spectra
    axis : array, shape (N,), optional
        In any order and spacing. `Spectra` bring their own.
    quantity : str, optional
        What `values` are: "k", "absorbance", "transmittance" (a fraction or per cent),
        "atr", "absorption-coefficient" (in cm⁻¹), "reflectance" (of one surface), "permittivity"
        (ε″), "n" or "real-permittivity" (ε′). Left out, it is what the file states, or else "k".
    unit : {"cm-1", "nm", "um", "eV", "THz", "Hz", "angstrom", "meV", "GHz", "MHz", "kHz"}, optional
        The unit of `axis`. Left out, it is what the file states, or else "cm-1".
    anchors : {position: value or (value, standard deviation)}, optional
        Known values of n, or of ε′ if ε″ is given. A position may lie outside the window, and
        `math.inf` stands for n∞: the n that is left far above all the bands that are accounted for.
    method : LeDHT, Recipe or str, optional
        As for `kramers_kronig`.
    **options
        The quantity's own. One that does not apply is refused.

        - Absorbance and transmittance: `thickness` in µm, and `sample`. That is "internal" if
          the losses by reflection are removed, "film" with its `substrate`, or "plate" with any
          `reflectance`.
        - ATR: `crystal`, `bounces`, and the `form` of the values: "absorbance", "R" or "1-R".
        - Reflectance: `ends`, `falloff` and `transparent`.
        - ATR, films, plates and reflectance: `angle` in degrees, and `polarisation`.

    Examples
    --------
    A liquid with one band, on a diamond crystal at 45°:

    >>> x = np.linspace(800, 1600, 401)
    >>> A = 0.1 / (1 + ((x - 1200) / 15) ** 2)
    >>> found = optical_constants(A, x, quantity="atr", crystal="diamond", anchors={1600: 1.4})
    >>> found.k.max().round(2)
    np.float64(0.06)
    >>> np.allclose(found.predicted, A)
    True
    """
    request = _request(values, unit, quantity, anchors, **options)
    names = ("n", "k", "n_std", "k_std")
    of_film = ("thickness", "thickness_std") if options.get("sample") == "film" else ()
    result = call(values, axis, replace(request, method=method, arrays=names + of_film))
    return OpticalConstants(
        **{name: result.arrays[name] for name in names},
        # The pipeline repeats a spectrum's one value at each of its points.
        **{name: result.arrays[name][..., 0][()] for name in of_film},
        notes=tuple(result.notes),
        _plan=result.plan,
        _spectra=gather(values, axis),
        _result=result,
    )


@overload
def kramers_kronig(
    values: ArrayLike | Spectra,
    axis: ArrayLike | None = None,
    *,
    return_std: Literal[False] = False,
    **options: Any,
) -> Array: ...
@overload
def kramers_kronig(
    values: ArrayLike | Spectra,
    axis: ArrayLike | None = None,
    *,
    return_std: Literal[True],
    **options: Any,
) -> tuple[Array, Array]: ...
def kramers_kronig(  # type: ignore[misc]
    values: ArrayLike | Spectra,
    axis: ArrayLike | None = None,
    *,
    unit: str | None = None,
    quantity: str | None = None,
    thickness: float | None = None,
    anchors: KnownValues | None = None,
    method: "LeDHT | Recipe | str | None" = None,
    return_std: bool = False,
    **options: Any,
) -> Array | tuple[Array, Array]:
    """Return the part of the response that was not measured: n from k, ε′ from ε″, or the reverse.

    No window determines the constant of n or ε′. Without anchors, only their shape has meaning.

    Parameters
    ----------
    values, axis, unit, quantity, anchors, **options
        As for `optical_constants`. Anchors are values of the result.
    thickness : float, optional
        The path length in µm, which absorbance and transmittance need.
    method : LeDHT, Recipe or str, optional
        A fitted model, a recipe, a preset's name, "auto", "causal", "dht", "dht-pad", "haar" or
        "maclaurin". Wavelengths are converted to cm⁻¹, in which a recipe's widths and a model's
        axis must then be.
    return_std : bool
        Whether to return a standard deviation for each point as well.

    Examples
    --------
    >>> x = np.linspace(800, 1600, 401)
    >>> k = 0.2 / (1 + ((x - 1200) / 20) ** 2)
    >>> n = kramers_kronig(k, x, anchors={1200: 1.5})
    >>> n[[190, 210]].round(2)
    array([1.6, 1.4])
    """
    request = _request(values, unit, quantity, anchors, thickness=thickness, **options)
    arrays = call(values, axis, replace(request, method=method, std=return_std)).arrays
    result = next(iter(arrays.values()))
    return (result, arrays["std"]) if return_std else result
