"""The learned discrete Hilbert transform, as a scikit-learn transformer."""

import dataclasses
import io
from collections.abc import Mapping
from numbers import Integral
from typing import Any, ClassVar, Literal, Self, overload

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted

from ..base.anchors import Anchor, check_anchors
from ..base.atomic import PathLike, replacing
from ..base.axis import Axis
from ..base.spectra import Spectra
from ..base.stack import Stack
from ..base.units import WAVELENGTHS
from ..base.validation import (
    Array,
    InputError,
    check_choice,
    check_count,
    check_number,
    finite_rows,
)
from ..matrix.auto.choice import Choice, choose
from ..matrix.learned import LearnedMatrix, learn
from ..matrix.operators import Dense
from ..matrix.own_materials.blending import blend
from ..matrix.own_materials.examples import Example, as_examples, frequencies
from ..matrix.recipe import Recipe, is_causal
from ..matrix.saving import read_model, write_model
from ..matrix.training import SAMPLED, SOLVERS, dense, orthogonal, sampled
from ..pipeline import Request, run
from .calling import call, gather

_SETTINGS = ("solver", "n_samples", "alpha", "form")
#: The solvers other than "exact" work on the whole N × N problem, which limits N.
MAX_SOLVER_POINTS = 2048
MAX_SAMPLES = 10_000_000
#: `matrix_` takes 2 GB at this many points.
MAX_MATRIX_POINTS = 16_384


class LeDHT(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """A Hilbert transform learned from synthetic peaks: g = f H.

    Parameters
    ----------
    recipe : Recipe or str, optional
        What to train on: a `Recipe`, a preset's name, or "auto" to choose one from the spectra
        given to `fit`. Its fields are parameters too, as in `set_params(recipe__noise=0.01)`.
    axis : array, shape (N,), optional
        The points' positions: in any order, evenly spaced or not. Left out, they are 0 … N − 1.
    examples : Spectra, (positions, values) or a list of these, optional
        From 2 to 200 spectra of k, ε″ or absorbance that reach beyond the axis, each on any axis
        of its own. The matrix learns from them what lies outside. Wavelengths become cm⁻¹.
    solver : {"exact", "lstsq", "ridge", "lasso", "orthogonal"}
        "exact" averages over every peak that the recipe allows. The next three fit a random
        sample, as the paper does. "orthogonal" is exact with the constraint HᵀH = I: it never
        amplifies noise, but cannot ignore a baseline, and is less accurate than padding.
    n_samples, alpha, random_state
        The sample's size, the penalty of ridge and LASSO, and the seed, for those three.
    form : {"auto", "dense", "toeplitz"}
        A full matrix, or a convolution with a thin correction. "auto" takes the second above
        2,048 points where it applies, or above 768 on an uneven axis or for the typical error.

    Attributes
    ----------
    matrix_ : array, shape (N, N)
        H, in the order of the axis.
    recipe_ : Recipe
        The recipe that was used.
    reasons_ : tuple of str
        Why "auto" chose it.
    leave_one_out_ : LeaveOneOut or None
        How each of the examples fares when trained on the others. Print it, or read its `names`
        and `gains`: the padded FFT's squared error over the matrix's.
    axis_ : array, shape (N,)
    noise_gain_ : float
        ‖H‖_F/√N: the factor by which white noise grows. The DHT's is 1.

    Examples
    --------
    A Lorentzian band near the edge of the window, whose true transform is known:

    >>> import numpy as np
    >>> from ledht_core import LeDHT, dht
    >>> x = np.linspace(400, 1800, 201)
    >>> z = 1 / (1 - 1j * (x - 1700) / 40)
    >>> model = LeDHT("absorption", axis=x).fit()
    >>> print(f"{np.abs(model.transform(z.real) - z.imag).max():.2f}")
    0.01
    >>> print(f"{np.abs(dht(z.real, pad=1) - z.imag).max():.2f}")
    0.15
    """

    #: Data frames come only from `set_output`, not from a global setting: an image fits in none.
    _sklearn_output_config: ClassVar[dict[str, str]] = {"transform": "default"}

    def __init__(
        self,
        recipe: Recipe | str | None = None,
        axis: ArrayLike | None = None,
        *,
        examples: Any = None,
        solver: str = "exact",
        n_samples: int = 100_000,
        alpha: float = 1e-6,
        random_state: Any = None,
        form: str = "auto",
    ) -> None:
        self.recipe = recipe
        self.axis = axis
        self.examples = examples
        self.solver = solver
        self.n_samples = n_samples
        self.alpha = alpha
        self.random_state = random_state
        self.form = form

    def fit(self, X: ArrayLike | Spectra | None = None, y: object = None) -> Self:
        """Train the matrix. Spectra `X` give N if there is no axis, and are read by "auto".

        >>> import numpy as np
        >>> from ledht_core import LeDHT
        >>> LeDHT(axis=np.linspace(400, 1800, 101)).fit().matrix_.shape
        (101, 101)
        >>> LeDHT().fit(np.zeros((5, 64))).matrix_.shape
        (64, 64)
        """
        if X is None and self.axis is None:
            raise InputError("Give an axis, or spectra from which to take the length.")
        spectra = None if X is None else gather(X, self.axis)
        axis = Axis(spectra.axis if spectra else self.axis)  # type: ignore[arg-type]
        in_points = spectra is not None and spectra.positions is None
        unit = spectra.unit if spectra else None
        examples = []
        if self.examples is not None:
            if in_points:
                raise InputError("With examples, the window needs an axis, to place it in them.")
            axis = Axis(frequencies(axis.values, unit, unit))
            examples = as_examples(self.examples, axis, unit)
            if unit in WAVELENGTHS:
                unit = "cm-1"

        choice = self._choose(spectra, examples, axis)
        learned = dataclasses.replace(
            self._train(choice.recipe, axis),
            reasons=choice.reasons,
            in_points=in_points,
            unseen=choice.unseen,
            unit=unit,
        )
        return self._adopt(blend(learned, examples) if examples else learned)

    def _choose(self, spectra: Spectra | None, examples: list[Example], axis: Axis) -> Choice:
        """Return the recipe that was given, or the one that "auto" finds."""
        if not (isinstance(self.recipe, str) and self.recipe == "auto"):
            return Choice(self._fixed_recipe(), reasons=())
        rows = [np.interp(axis.x, example.x, example.values) for example in examples]
        if spectra:
            rows.extend(axis.sort(finite_rows(Stack(spectra).sample)))
        if not rows:
            raise InputError('The recipe "auto" needs spectra: call fit(spectra).')
        return choose(np.array(rows), axis)

    def _fixed_recipe(self) -> Recipe:
        if self.recipe is None or isinstance(self.recipe, Recipe):
            return self.recipe or Recipe()
        return Recipe.preset(self.recipe)

    def _train(self, recipe: Recipe, axis: Axis) -> LearnedMatrix:
        solver = check_choice("solver", self.solver, SOLVERS)
        if solver == "exact":
            return learn(recipe, axis, self.form)
        check_choice(f'With the solver "{solver}", form', self.form, ("auto", "dense"))
        check_count(f'With the solver "{solver}", N', axis.n, 2, MAX_SOLVER_POINTS)
        if recipe.loss != "mean":
            raise InputError(f'The typical error needs the solver "exact"; got "{solver}".')
        if is_causal(recipe):
            raise InputError(f'Causal lineshapes need the solver "exact"; got "{solver}".')
        if solver not in SAMPLED:
            return LearnedMatrix(recipe, axis, *orthogonal.train(recipe, axis))

        samples = check_count("n_samples", self.n_samples, 1, MAX_SAMPLES)
        alpha = check_number("alpha", self.alpha, 0)
        seed = check_random_state(self.random_state).randint(2**31)
        matrix = sampled.fit(recipe, axis, solver, samples, alpha, np.random.default_rng(seed))
        errors = dense.errors_of_matrix(recipe, axis, matrix)
        return LearnedMatrix(recipe, axis, Dense(matrix), errors)

    def _adopt(self, learned: LearnedMatrix) -> Self:
        self._matrix = learned
        self.recipe_ = learned.recipe
        self.reasons_ = learned.reasons
        self.axis_ = learned.axis.values
        self.n_features_in_ = learned.axis.n
        self.noise_gain_ = learned.operator.noise_gain
        self.leave_one_out_ = learned.materials.left_out if learned.materials else None
        return self

    def _learned(self) -> LearnedMatrix:
        """Return the fitted transform. The pipeline calls this on a model given as `method`."""
        check_is_fitted(self)
        return self._matrix

    @property
    def matrix_(self) -> Array:
        """H in the order of the axis, so that `transform(f)` is `f @ matrix_`."""
        axis = self._learned().axis
        if axis.n > MAX_MATRIX_POINTS:
            gigabytes = np.dtype(float).itemsize * axis.n**2 / 1e9
            raise InputError(
                f"A dense matrix of {axis.n:,} points would take {gigabytes:.0f} GB. "
                "Use transform, which does not need one."
            )
        # A copy, because other models may share the matrix through the cache.
        return axis.unsort_matrix(self._matrix.operator.matrix).copy()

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
        anchor_std: float | Mapping[float, float] = 0.0,
        axis: ArrayLike | None = None,
        resample: bool = False,
        dtype: Any = np.float64,
    ) -> Array | tuple[Array, Array]:
        """Return the Hilbert transform of each spectrum.

        Spectra that do not suit the matrix get the warnings of `check`, as `DataWarning`.

        Parameters
        ----------
        X : array, shape (..., N), or Spectra
            A Dask array stays lazy. A spectrum that holds NaN or an infinity comes back as NaN,
            with a `DataWarning`; if there is no other, that is an error.
        return_std : bool
            Whether to return a standard deviation for each point as well.
        anchors : {position: value}, optional
            Known values of the transform, which the result then meets. A value is a number, or an
            array with one for each spectrum.
        anchor_std : float or {position: float}
            The anchors' standard deviations. Zero means exact.
        axis : array, optional
            The spectra's own positions, to be checked against the model's. `Spectra` bring theirs.
        resample : bool
            Whether to interpolate spectra on another axis to the model's, instead of refusing.
        dtype : {float64, float32}
            float32 is about twice as fast, and is refused if the noise gain makes it unsafe.

        Examples
        --------
        >>> import numpy as np
        >>> from ledht_core import LeDHT
        >>> x = np.linspace(-50, 50, 101)
        >>> f = 1 / (1 + (x / 5) ** 2)
        >>> model = LeDHT(axis=x).fit()
        >>> g, std = model.transform(np.array([f, 2 * f]), return_std=True)
        >>> g.shape, std.shape
        ((2, 101), (2, 101))

        The transform of this band is 0.5 at x = 5. An anchor there fixes the result's constant:

        >>> print(model.transform(f, anchors={5: 0.5})[55].round(6))
        0.5
        """
        learned = self._learned()
        known = {} if anchors is None else check_anchors(anchors)
        stds = anchor_std if isinstance(anchor_std, Mapping) else dict.fromkeys(known, anchor_std)
        if stds.keys() - known.keys() or (anchor_std and not known):
            raise InputError("anchor_std is given for a position that has no anchor.")
        request = Request(
            kind="hilbert",
            options={"anchors": {x: Anchor(value, stds.get(x, 0)) for x, value in known.items()}},
            method=learned,
            resample=resample,
            std=return_std,
            dtype=dtype,
        )
        g, *std = call(X, axis, request, None if resample else learned.axis.n).arrays.values()
        return (g, std[0]) if return_std else g

    def predict(self, X: ArrayLike | Spectra) -> Array:
        """Return `transform(X)`, under the name that scikit-learn's regression scorers call.

        >>> import numpy as np
        >>> from ledht_core import LeDHT
        >>> x = np.linspace(-50, 50, 101)
        >>> LeDHT(axis=x).fit().predict(np.exp(-((x / 8) ** 2))).shape
        (101,)
        """
        return self.transform(X)

    def score(self, X: ArrayLike | Spectra, y: ArrayLike | Spectra) -> float:
        """Return minus the mean squared error against the true transforms `y`.

        >>> import numpy as np
        >>> from ledht_core import LeDHT
        >>> x = np.linspace(-50, 50, 101)
        >>> z = 1 / (1 - 1j * x / 5)
        >>> -LeDHT("absorption", x).fit().score(z.real, z.imag) < 1e-5
        True
        """
        g = np.asarray(self.transform(X))
        truth = np.asarray(y.values if isinstance(y, Spectra) else y, float)
        if truth.shape != g.shape:
            raise InputError(f"y must have the shape of X, {g.shape}; got {truth.shape}.")
        return -float(np.mean((g - truth) ** 2))

    def check(self, X: ArrayLike | Spectra) -> list[str]:
        """Return warnings if the spectra are too noisy for the matrix, or unlike its training.

        >>> import numpy as np
        >>> from ledht_core import LeDHT
        >>> x = np.linspace(-50, 50, 101)
        >>> f = np.exp(-((x / 8) ** 2))
        >>> model = LeDHT(axis=x).fit()
        >>> model.check(f)
        []
        >>> model.check(f + np.random.default_rng(0).normal(0, 0.05, 101))
        ['...too noisy for this matrix...']
        """
        learned = self._learned()
        spectra = gather(X, None, learned.axis.n)
        return run(spectra, Request(kind="hilbert", method=learned)).warnings

    def save(self, path: PathLike) -> None:
        """Write the model to an .npz file, whole or not at all.

        >>> from ledht_core import LeDHT
        >>> LeDHT(axis=range(64)).fit().save("model.npz")
        """
        content = to_bytes(self)
        with replacing(path) as partial:
            partial.write_bytes(content)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the parameters. With `deep`, the recipe's fields are among them.

        >>> from ledht_core import LeDHT, Recipe
        >>> LeDHT(Recipe(noise=0.01)).get_params()["recipe__noise"]
        0.01
        """
        params: dict[str, Any] = super().get_params(deep)
        if deep and isinstance(self.recipe, Recipe):
            params |= {f"recipe__{k}": v for k, v in dataclasses.asdict(self.recipe).items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Set parameters, including `recipe__field`.

        >>> from ledht_core import LeDHT
        >>> LeDHT("noisy").set_params(recipe__offset=0).recipe
        Recipe(noise=0.01, offset=0.0)
        """
        nested = [name for name in params if name.startswith("recipe__")]
        fields = {name.removeprefix("recipe__"): params.pop(name) for name in nested}
        super().set_params(**params)
        if fields:
            self.recipe = self._fixed_recipe().replace(**fields)
        return self

    def set_output(self, *, transform: str | None = None) -> Self:
        """Choose what `transform` returns for a stack: "default", "pandas" or "polars".

        >>> from ledht_core import LeDHT
        >>> model = LeDHT(axis=range(64)).set_output(transform="default")
        """
        # A copy of its own, so that the class's setting stays as it is.
        self.__dict__.update(_sklearn_output_config=dict(self._sklearn_output_config))
        return super().set_output(transform=transform)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.three_d_array = True
        return tags


def as_model(learned: LearnedMatrix, **params: Any) -> LeDHT:
    """Return the fitted estimator that holds a matrix."""
    axis = learned.axis.values if learned.has_axis else None
    examples = learned.materials.examples if learned.materials else None
    return LeDHT(learned.recipe, axis, examples=examples, **params)._adopt(learned)


def to_bytes(model: LeDHT) -> bytes:
    """Return the contents of a model's file."""
    learned = model._learned()
    settings = {name: np.asarray(getattr(model, name)).item() for name in _SETTINGS}
    seed = model.random_state
    settings["random_state"] = int(seed) if isinstance(seed, Integral) else None
    file = io.BytesIO()
    write_model(file, learned, settings)
    return file.getvalue()


def load(path: PathLike) -> LeDHT:
    """Read a model that `LeDHT.save` wrote. It is ready to use without `fit`.

    >>> from ledht_core import LeDHT, load
    >>> LeDHT("noisy", axis=range(64)).fit().save("model.npz")
    >>> load("model.npz").recipe_
    Recipe(noise=0.01)
    """
    learned, settings = read_model(path)
    params = {name: settings[name] for name in (*_SETTINGS, "random_state") if name in settings}
    return as_model(learned, **params)
