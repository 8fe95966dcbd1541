"""The learned discrete Hilbert transform, as a scikit-learn transformer."""

import dataclasses
import io
from collections.abc import Mapping
from numbers import Integral
from typing import Any, Literal, Self, overload

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted

from ..base.atomic import PathLike, replacing
from ..base.axis import Axis
from ..base.lazy import is_lazy, map_spectra, sample
from ..base.spectra import Spectra
from ..base.validation import (
    Array,
    InputError,
    as_spectra,
    check_choice,
    check_count,
    check_number,
    report_bad,
)
from . import training
from .auto import choose
from .learned import LearnedMatrix
from .operators import Operator
from .recipe import Recipe
from .saving import read_model, write_model
from .training import dense, sampled
from .uncertainty import ErrorModel, point_anchors

_SETTINGS = ("solver", "n_samples", "alpha", "form")


class LeDHT(OneToOneFeatureMixin, TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A Hilbert transform learned from synthetic peaks: g = f H.

    Parameters
    ----------
    recipe : Recipe or str, optional
        What to train on: a `Recipe`, a preset's name, or "auto" to choose one from the spectra
        given to `fit`. Its fields are parameters too, as in `set_params(recipe__noise=0.01)`.
    axis : array, shape (N,), optional
        The points' positions: in any order, evenly spaced or not. Left out, they are 0 … N − 1.
    solver : {"exact", "lstsq", "ridge", "lasso"}
        "exact" averages over every peak that the recipe allows. The others fit a random sample,
        as the paper does.
    n_samples, alpha, random_state
        The sample's size, the penalty of ridge and LASSO, and the seed. Unused by "exact".
    form : {"auto", "dense", "toeplitz"}
        A full matrix, or a convolution with a thin correction. "auto" takes the second above
        2,048 points where it applies.

    Attributes
    ----------
    matrix_ : array, shape (N, N)
        H, in the order of the axis.
    recipe_ : Recipe
        The recipe that was used.
    reasons_ : tuple of str
        Why "auto" chose it.
    axis_ : array, shape (N,)
    noise_gain_ : float
        ‖H‖_F/√N: the factor by which white noise grows. The DHT's is 1.
    """

    def __init__(
        self,
        recipe: Recipe | str | None = None,
        axis: ArrayLike | None = None,
        *,
        solver: str = "exact",
        n_samples: int = 100_000,
        alpha: float = 1e-6,
        random_state: Any = None,
        form: str = "auto",
    ) -> None:
        self.recipe = recipe
        self.axis = axis
        self.solver = solver
        self.n_samples = n_samples
        self.alpha = alpha
        self.random_state = random_state
        self.form = form

    def fit(self, X: ArrayLike | Spectra | None = None, y: object = None) -> Self:
        """Train the matrix. Spectra `X` give N if there is no axis, and are read by "auto"."""
        positions = self.axis
        if isinstance(X, Spectra):
            positions = X.positions if positions is None else positions
            X = X.values
        if X is None:
            if positions is None:
                raise InputError("Give an axis, or spectra from which to take the length.")
            f, axis = None, Axis(positions)
        else:
            f = X if is_lazy(X) else as_spectra(X)
            axis = Axis.of(positions, np.shape(f)[-1])
        reasons: tuple[str, ...] = ()
        if isinstance(self.recipe, str) and self.recipe == "auto":
            if f is None:
                raise InputError('The recipe "auto" needs spectra: call fit(spectra).')
            recipe, reasons = choose(axis.sort(sample(f)), axis)
        else:
            recipe = self._fixed_recipe()
        trained = LearnedMatrix(recipe, axis, *self._train(recipe, axis))
        return self._adopt(trained, positions is not None, reasons)

    def _fixed_recipe(self) -> Recipe:
        if self.recipe is None or isinstance(self.recipe, Recipe):
            return self.recipe or Recipe()
        return Recipe.preset(self.recipe)

    def _train(self, recipe: Recipe, axis: Axis) -> tuple[Operator, ErrorModel]:
        if check_choice("solver", self.solver, ("exact", *sampled.SOLVERS)) == "exact":
            return training.train(recipe, axis, self.form)
        check_choice("With a sampled solver, form", self.form, ("auto", "dense"))
        check_count("With a sampled solver, N", axis.n, 2, 2048)
        samples = check_count("n_samples", self.n_samples, 1, 10_000_000)
        alpha = check_number("alpha", self.alpha, 0)
        rng = np.random.default_rng(check_random_state(self.random_state).randint(2**31))
        return dense.train(
            recipe, axis, sampled.fit(recipe, axis, self.solver, samples, alpha, rng)
        )

    def _adopt(self, trained: LearnedMatrix, has_axis: bool, reasons: tuple[str, ...]) -> Self:
        self._trained, self._axis, self._has_axis = trained, trained.axis, has_axis
        self.recipe_, self.reasons_ = trained.recipe, reasons
        self.axis_, self.n_features_in_ = trained.axis.values, trained.axis.n
        self.noise_gain_ = trained.operator.noise_gain
        return self

    @property
    def matrix_(self) -> Array:
        """H in the order of the axis, so that `transform(f)` is `f @ matrix_`."""
        check_is_fitted(self)
        if self._axis.n > 16_384:
            raise InputError(
                f"A dense matrix of {self._axis.n:,} points would take "
                f"{8e-9 * self._axis.n**2:.0f} GB. Use transform, which does not need one."
            )
        return self._axis.unsort_matrix(self._trained.operator.matrix)

    @overload
    def transform(
        self, X: ArrayLike | Spectra, *, return_std: Literal[False] = False, **options: Any
    ) -> Array: ...
    @overload
    def transform(
        self, X: ArrayLike | Spectra, *, return_std: Literal[True], **options: Any
    ) -> tuple[Array, Array]: ...
    def transform(  # type: ignore[misc]
        self,
        X: ArrayLike | Spectra,
        *,
        return_std: bool = False,
        anchors: Mapping[float, Any] | None = None,
        axis: ArrayLike | None = None,
        resample: bool = False,
        dtype: Any = np.float64,
    ) -> Array | tuple[Array, Array]:
        """Return the Hilbert transform of each spectrum.

        Parameters
        ----------
        X : array, shape (..., N), or Spectra
            A Dask array stays lazy. A spectrum that holds NaN or an infinity comes back as NaN,
            with a `DataWarning`; if there is no other, that is an error.
        return_std : bool
            Whether to return a standard deviation for each point as well.
        anchors : {position: value}, optional
            Known values of the transform, which the result then meets.
        axis : array, optional
            The spectra's own positions, to be checked against the model's. `Spectra` bring theirs.
        resample : bool
            Whether to interpolate spectra on another axis to the model's, instead of refusing.
        dtype : {float64, float32}
            float32 is about twice as fast, and is refused if the noise gain makes it unsafe.
        """
        check_is_fitted(self)
        if isinstance(X, Spectra):
            axis = X.positions if axis is None else axis
            X = X.values
        own = self._own_axis(axis, resample)
        dtype = self._trained.check_dtype(dtype)
        out = own if own is not None and not resample else self._axis
        if is_lazy(X):
            as_spectra(np.zeros((1, np.shape(X)[-1])), (own or self._axis).n)
            if anchors:
                point_anchors(anchors, self._axis, ())
            options = (own, resample, anchors, return_std, dtype)
            results = map_spectra(self._block, X, options, out.n, 1 + return_std, dtype)
        else:
            f = as_spectra(X, (own or self._axis).n)
            results = self._block(f, own, resample, anchors, return_std, dtype)
            if (bad := np.isnan(results[0][..., 0])).any():
                report_bad(f, bad)
        return (results[0], results[1]) if return_std else results[0]

    def _own_axis(self, positions: ArrayLike | None, resample: bool) -> Axis | None:
        if positions is None:
            if resample:
                raise InputError("Resampling needs the spectra's own axis.")
            return None
        own = Axis(positions)
        in_points = not self._has_axis and own.uniform and own.n == self._axis.n
        if resample and not self._has_axis:
            raise InputError("This model has no axis to resample to. Train one with an axis.")
        if not (resample or in_points or own.matches(self._axis)):
            spacing = "" if own.uniform == self._axis.uniform else ", and only one is uniform"
            raise InputError(
                f"The spectra's axis ({own}) is not the model's ({self._axis}){spacing}. "
                "Train a model on their axis, or ask for resampling."
            )
        return own

    def _block(
        self,
        f: Array,
        own: Axis | None,
        resample: bool,
        anchors: Mapping[float, Any] | None,
        return_std: bool,
        dtype: Any,
    ) -> tuple[Array, ...]:
        """Transform checked spectra in the caller's order. Bad ones quietly become NaN."""
        if own is not None and resample:
            f, own = own.resample(f, self._axis), None
        order = own or self._axis
        known = point_anchors(anchors, self._axis, f.shape[:-1]) if anchors else None
        rows = order.sort(f.reshape(-1, order.n))
        results = self._trained.apply(rows, known, return_std, dtype)
        return tuple(order.unsort(result).reshape(f.shape) for result in results)

    def predict(self, X: ArrayLike) -> Array:
        """Return `transform(X)`, under the name that scikit-learn's regression scorers call."""
        return self.transform(X)

    def score(self, X: ArrayLike, y: ArrayLike) -> float:
        """Return minus the mean squared error against the true transforms `y`."""
        g, truth = self.transform(X), np.asarray(y, float)
        if truth.shape != g.shape:
            raise InputError(f"y must have the shape of X, {g.shape}; got {truth.shape}.")
        return -float(np.mean((g - truth) ** 2))

    def check(self, X: ArrayLike | Spectra) -> list[str]:
        """Return warnings if the spectra are too noisy for the matrix, or unlike its training."""
        check_is_fitted(self)
        own = None
        if isinstance(X, Spectra):
            own = self._own_axis(X.positions, resample=False)
            X = X.values
        f = (own or self._axis).sort(as_spectra(sample(X), self._axis.n))
        return self._trained.check(f)

    def save(self, path: PathLike) -> None:
        """Write the model to an .npz file, whole or not at all."""
        content = to_bytes(self)
        with replacing(path) as partial:
            partial.write_bytes(content)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the parameters. With `deep`, the recipe's fields are among them."""
        params: dict[str, Any] = super().get_params(deep)
        if deep and isinstance(self.recipe, Recipe):
            params |= {f"recipe__{k}": v for k, v in dataclasses.asdict(self.recipe).items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Set parameters, including `recipe__field`."""
        nested = [name for name in params if name.startswith("recipe__")]
        fields = {name.removeprefix("recipe__"): params.pop(name) for name in nested}
        super().set_params(**params)
        if fields:
            self.recipe = self._fixed_recipe().replace(**fields)
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.three_d_array = True
        return tags


def trained_for(model: LeDHT, axis: Axis) -> LearnedMatrix:
    """Return a fitted model's transform, if it is for this axis."""
    check_is_fitted(model)
    model._own_axis(axis.values, resample=False)
    return model._trained


def to_bytes(model: LeDHT) -> bytes:
    """Return the contents of a model's file."""
    check_is_fitted(model)
    settings = {name: np.asarray(getattr(model, name)).item() for name in _SETTINGS} | {
        "random_state": int(model.random_state)
        if isinstance(model.random_state, Integral)
        else None,
        "has_axis": model._has_axis,
        "reasons": model.reasons_,
    }
    file = io.BytesIO()
    write_model(file, model._trained, settings)
    return file.getvalue()


def load(path: PathLike) -> LeDHT:
    """Read a model that `LeDHT.save` wrote. It is ready to use without `fit`."""
    trained, settings = read_model(path)
    has_axis = bool(settings.get("has_axis", True))
    params = {name: settings[name] for name in (*_SETTINGS, "random_state") if name in settings}
    model = LeDHT(trained.recipe, trained.axis.values if has_axis else None, **params)
    return model._adopt(trained, has_axis, tuple(settings.get("reasons", ())))
