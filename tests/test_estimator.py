import dask.array as da
import numpy as np
import pytest
from conftest import unsuited
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import estimator_checks_generator

from ledht_core import DataWarning, InputError, LeDHT, Recipe, Spectra
from ledht_core.base.axis import Axis
from ledht_core.base.lineshapes import peak
from ledht_core.datasets.measured import MATERIALS, material
from ledht_core.datasets.synthetic import TestSet
from ledht_core.study.scores import mse

DO_NOT_APPLY = {
    "check_fit1d": "a 1-D array is one spectrum",
    "check_fit2d_predict1d": "a 1-D array is one spectrum",
    "check_fit_score_takes_y": "y is the true transform, with the shape of X",
    "check_pipeline_consistency": "it scores against class labels",
}


def name_of(check):
    return name_of(check.func) if hasattr(check, "func") else check.__name__


@pytest.mark.parametrize(
    ("estimator", "check"),
    [
        pytest.param(estimator, check, id=name_of(check))
        for estimator, check in estimator_checks_generator(LeDHT())
        if name_of(check) not in DO_NOT_APPLY
    ],
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@unsuited
def test_pipeline_clone_and_grid_search(x):
    f, g = TestSet(width=(3, 12), noise=0.03, count=60).draw(x)
    pipeline = make_pipeline(FunctionTransformer(np.negative), LeDHT(Recipe(part="odd"), x))
    np.testing.assert_allclose(
        clone(pipeline).fit_transform(f), -LeDHT(Recipe(part="odd"), x).fit().transform(f)
    )
    grid = {"ledht__recipe__noise": [1e-5, 1e-2], "ledht__recipe__part": ["even", "odd"]}
    search = GridSearchCV(pipeline, grid, cv=2).fit(-f, g)
    assert search.best_estimator_[-1].recipe_ == Recipe(part="odd", noise=1e-2)
    assert pipeline[-1].recipe == Recipe(part="odd")


def test_it_must_be_fitted_and_know_its_length():
    with pytest.raises(NotFittedError):
        LeDHT().transform([1, 2, 3])
    with pytest.raises(InputError, match="Give an axis"):
        LeDHT().fit()
    with pytest.raises(InputError, match="axis has 9 points, but the spectra have 8"):
        LeDHT(axis=range(9)).fit(np.ones(8))


def test_one_spectrum_a_stack_and_a_cube_agree(model, spectra):
    stack = model.transform(spectra)
    np.testing.assert_allclose(stack, spectra @ model.matrix_, atol=1e-12)
    np.testing.assert_allclose(model.transform(spectra[5]), stack[5], atol=1e-12)
    np.testing.assert_allclose(
        model.transform(spectra.reshape(3, 4, -1))[1, 1], stack[5], atol=1e-12
    )


@pytest.mark.parametrize("n", [600, 601])
@unsuited
def test_the_folded_product_is_the_plain_one(n):
    model, f = LeDHT(axis=range(n)).fit(), np.random.default_rng(0).integers(0, 256, (1100, n))
    np.testing.assert_allclose(model.transform(f.astype(np.uint8)), f @ model.matrix_, atol=1e-8)


def test_a_rising_spectrum_has_no_spike_at_the_edges(model, x):
    f, g = peak("gaussian", "odd", x, 20, 30)
    assert abs(f[0] - f[-1]) > 0.5
    assert np.abs(np.diff(model.transform(f) - g)).max() < 0.02


def test_a_constant_changes_nothing_unless_the_baseline_is_known(model, spectra, x):
    np.testing.assert_allclose(model.transform(spectra + 1e4), model.transform(spectra), atol=1e-6)
    known = LeDHT("known-baseline", x).fit()
    assert np.abs(known.transform(spectra + 1) - known.transform(spectra)).max() > 0.1


@pytest.mark.parametrize("dtype", [np.uint16, np.int32, np.float32])
@unsuited  # Rounding to whole numbers is noise.
def test_narrow_types_are_not_truncated_or_changed(model, spectra, dtype):
    f = (100 * spectra + 1000).astype(dtype)
    before = f.copy()
    np.testing.assert_allclose(model.transform(f), before.astype(float) @ model.matrix_, atol=1e-9)
    assert np.array_equal(f, before)


def test_float32_is_close_or_refused(model, spectra, x):
    g = model.transform(spectra, dtype=np.float32)
    assert g.dtype == np.float32
    np.testing.assert_allclose(g, model.transform(spectra), atol=1e-4)
    with pytest.raises(InputError, match="noise gain"):
        LeDHT("paper", x).fit().transform(spectra, dtype=np.float32)


def test_wrong_shapes_are_named(model):
    with pytest.raises(InputError, match=r"201 points, and the shape is \(201, 1\).*transpose"):
        model.transform(np.ones((201, 1)))
    with pytest.raises(InputError, match=r"shape is \(200,\)"):
        model.transform(np.ones(200))
    with pytest.raises(InputError, match="Complex"):
        model.transform(np.ones(201, complex))


@pytest.mark.parametrize("form", ["dense", "toeplitz"])
@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (-np.inf, "an infinity")])
def test_a_bad_point_costs_only_its_spectrum(x, spectra, value, word, form):
    model = LeDHT(axis=x, form=form).fit()
    clean = model.transform(spectra, return_std=True)
    spectra[3, 100] = value
    with pytest.raises(InputError, match=f"{word} at point 100"):
        model.transform(spectra[3])
    with pytest.warns(DataWarning, match=f"1 of 12.*spectrum 3 has {word} at point 100"):
        results = model.transform(spectra, return_std=True)
    for result, expected in zip(results, clean, strict=True):
        assert np.isnan(result[3]).all()
        np.testing.assert_allclose(np.delete(result, 3, 0), np.delete(expected, 3, 0), atol=1e-12)


@pytest.mark.parametrize(
    "order", [slice(None, None, -1), np.random.default_rng(0).permutation(201)]
)
def test_any_order_gives_the_same_value_at_each_position(model, spectra, x, order):
    expected, other = model.transform(spectra)[:, order], LeDHT(axis=x[order]).fit()
    np.testing.assert_allclose(other.transform(spectra[:, order]), expected, atol=1e-10)
    np.testing.assert_allclose(spectra[:, order] @ other.matrix_, expected, atol=1e-10)
    np.testing.assert_allclose(model.transform(spectra[:, order], axis=x[order]), expected)


def test_bad_axes_are_named():
    with pytest.raises(InputError, match=r"repeats the value 2\.5"):
        LeDHT(axis=[1, 2.5, 3, 2.5]).fit()
    with pytest.raises(InputError, match="NaN or an infinity at point 1"):
        LeDHT(axis=[1, np.nan, 3]).fit()


def test_a_spectrometers_axis_is_as_accurate_as_a_uniform_one():
    uneven = 1e7 / np.linspace(568.7, 834, 400) - 1e7 / 771.461
    errors = []
    for x in (uneven, np.linspace(uneven[0], uneven[-1], 400)):
        f, g = TestSet(width=(60, 300), noise=1e-3).draw(x)
        errors.append(np.median(mse(LeDHT(Recipe(width=(40, 400)), x).fit().transform(f), g)))
    assert errors[0] < 1.3 * errors[1]


@pytest.mark.parametrize(("step", "digits"), [(0.48213, 2), (0.48213, 1), (1.92847, 0)])
def test_a_rounded_axis_is_uniform(step, digits):
    assert Axis(np.round(399.7 + step * np.arange(500), digits)).uniform


@pytest.mark.parametrize("name", MATERIALS)
def test_an_axis_from_rounded_wavelengths_is_uniform(name):
    assert Axis(material(name).x).uniform


def test_a_gap_or_a_curve_is_not_rounding():
    assert not Axis(np.delete(np.arange(500), 200)).uniform
    assert not Axis(np.round(1e7 / np.linspace(600, 610, 200), 1)).uniform


def test_another_axis_is_refused_or_resampled_on_request(model, x):
    other = np.linspace(-103, 104, 201)
    f = peak("gaussian", "even", other, 10, 8)[0]
    with pytest.raises(InputError, match="is not the model's"):
        model.transform(Spectra(other, f[None], ["a"], "x"))
    np.testing.assert_allclose(
        model.transform(f, axis=other, resample=True),
        model.transform(peak("gaussian", "even", x, 10, 8)[0]),
        atol=1e-5,
    )
    with pytest.raises(InputError, match="do not cover"):
        model.transform(f, axis=other / 2, resample=True)


def test_dask_arrays_stay_lazy(model, spectra):
    calls = []

    def count(block):
        calls.append(block.size)
        return block

    cube = da.from_array(spectra.reshape(3, 4, -1), chunks=(2, 2, 50))
    g, std = model.transform(cube.map_blocks(count, meta=spectra[:0, :0, None]), return_std=True)
    assert isinstance(g, da.Array)
    assert not calls
    for lazy, expected in zip((g, std), model.transform(spectra, return_std=True), strict=True):
        np.testing.assert_allclose(lazy.compute().reshape(12, -1), expected, atol=1e-12)


def test_a_causal_matrix_of_numbered_points_is_not_carried_to_a_shifted_axis():
    """Its mirror image is about the first point, which must then be the frequency zero."""
    model = LeDHT(Recipe(lineshape="oscillator", offset=0)).fit(np.zeros(100))
    x = 5.0 * np.arange(100)
    f, g = peak("oscillator", "even", x, 200, 20)
    np.testing.assert_allclose(model.transform(f, axis=x), g, atol=0.01)
    with pytest.raises(InputError, match="is not the model's"):
        model.transform(f, axis=x + 700)
