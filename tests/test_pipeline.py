"""What the one pipeline promises, whichever kind runs through it."""

from dataclasses import replace
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from sklearn import config_context
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ledht_core import (
    DataWarning,
    InputError,
    LeDHT,
    Recipe,
    Spectra,
    dht,
    kramers_kronig,
    raman_from_cars,
    raman_shift,
    read_spectra,
)
from ledht_core.matrix import learned, training

X = np.linspace(2000, 1000, 201)
INDEX = np.sqrt(2 + 6e4 / (1500**2 - X**2 - 50j * X))
K = Spectra(X, INDEX.imag[None], ["film"], "wavenumber", "cm-1")
NOISE = np.random.default_rng(0).normal(0, 0.05, len(X))


def save(name, header, *columns):
    np.savetxt(name, np.transpose([X, *columns]), delimiter=",", header=header, comments="")


def heading(name):
    return Path(name).read_text("utf-8-sig").partition("\n")[0]


def test_every_function_takes_spectra():
    np.testing.assert_array_equal(dht(K, pad=1), dht(K.values, pad=1, axis=X))
    np.testing.assert_array_equal(kramers_kronig(K), kramers_kronig(K.values, X))
    assert kramers_kronig(replace(K, values=INDEX.imag)).shape == (201,)
    assert kramers_kronig(replace(K, values=np.tile(INDEX.imag, (2, 3, 1)))).shape == (2, 3, 201)
    microns = replace(K, axis=1e4 / X, unit="um")
    np.testing.assert_allclose(kramers_kronig(microns), kramers_kronig(K), atol=1e-9)
    np.testing.assert_allclose(raman_shift(microns, 20_000), X - 500)
    sample = replace(microns, values=1e4 * abs(INDEX[None]) ** 2)
    reference = replace(microns, axis=microns.axis[::-1], values=np.full((1, 201), 2e4))
    np.testing.assert_allclose(
        raman_from_cars(sample, reference, probe=20_000).raman,
        raman_from_cars(sample.values, reference.values, X - 500).raman,
        atol=1e-9,
    )


@pytest.mark.parametrize("name", ["absorption", "known-baseline", "noisy"])
def test_a_presets_name_is_a_method(name):
    recipe = Recipe.preset(name)
    np.testing.assert_array_equal(kramers_kronig(K, method=name), kramers_kronig(K, method=recipe))
    with pytest.raises(InputError, match=r"method must be one of.*absorption.*dht-pad"):
        kramers_kronig(K, method=name[:-1])


def test_the_check_of_fit_reaches_python_and_points_at_the_caller():
    calls = [
        lambda: LeDHT(axis=X).fit().transform(INDEX.imag + NOISE),
        lambda: kramers_kronig(INDEX.imag + NOISE, X, method="default"),
        lambda: raman_from_cars(abs(INDEX) ** 2 + NOISE, np.full(201, 2), X, method="cars"),
        lambda: LeDHT(axis=X).fit().transform(da.from_array([INDEX.imag + NOISE])).compute(),
    ]
    for call in calls:
        with pytest.warns(DataWarning, match="too noisy") as caught:
            call()
        assert caught[0].filename == __file__ or call is calls[-1]


def test_a_second_call_does_not_train_again_and_the_cache_is_bounded(monkeypatch):
    trained, train = [], training.train
    monkeypatch.setattr(training, "train", lambda *a: trained.append(a) or train(*a))
    recipes = [Recipe(noise=1.234e-3 + k * 1e-6) for k in range(learned.CACHED + 1)]
    LeDHT(recipes[0], X).fit().matrix_[:] = 0
    assert np.ptp(kramers_kronig(K, method=recipes[0])) > 0.2
    assert len(trained) == 1
    for recipe in [*recipes[1:], recipes[0]]:
        kramers_kronig(K, method=recipe)
    assert len(trained) == len(recipes) + 1


def test_a_model_in_points_puts_anchors_on_the_axis_given():
    g = LeDHT().fit(K.values).transform(INDEX.imag, axis=X, anchors={1100: 7})
    assert g[X == 1100] == pytest.approx(7)


def test_set_output(spectra):
    steps = make_pipeline(StandardScaler(with_mean=False, with_std=False), LeDHT())
    expected = LeDHT().fit_transform(spectra)
    assert np.array_equal(steps.set_output(transform="default").fit_transform(spectra), expected)
    frame = steps.set_output(transform="pandas").fit_transform(spectra)
    np.testing.assert_allclose(frame.to_numpy(), expected, atol=1e-12)
    with config_context(transform_output="pandas"):
        assert LeDHT().fit_transform(spectra.reshape(3, 4, -1)).shape == (3, 4, 201)


def test_an_option_that_cannot_apply_is_refused(ledht):
    with pytest.raises(InputError, match=r'thickness does not apply to "k".*absorbance'):
        kramers_kronig(K, thickness=2)
    save("in.csv", "cm-1,a", INDEX.imag)
    for line in ("transform in.csv -o out.csv", "tune in.csv -o m.npz"):
        code, printed = ledht(f"{line} --thickness 2")
        assert (code, "thickness does not apply" in printed) == (1, True)


def test_what_a_file_states_is_used_refused_or_reported():
    with pytest.raises(InputError, match="holds transmittance"):
        kramers_kronig(replace(K, quantity="transmittance"), quantity="absorbance", thickness=1)
    with pytest.raises(InputError, match="thickness"):
        kramers_kronig(replace(K, quantity="absorbance"))
    with pytest.warns(DataWarning, match="holds absorbance, and it is taken as k"):
        kramers_kronig(replace(K, quantity="absorbance"), quantity="k")
    with pytest.warns(DataWarning, match="axis is in cm⁻¹, and it is taken to be in THz"):
        kramers_kronig(K, unit="THz")


def test_a_result_says_what_it_is(ledht):
    save("one.csv", "cm-1,film", INDEX.imag)
    save("two.csv", "cm-1,a,b", INDEX.imag, INDEX.imag)
    for line, expected in {
        "one.csv --kind k": "cm-1,n − constant",
        "one.csv --kind k --anchor 1000=1.4 --std": "cm-1,n,n std",
        "two.csv --kind k --anchor 1000=1.4 --std": "cm-1,n a,n b,n std a,n std b",
        "two.csv --kind permittivity": "cm-1,ε′ − constant a,ε′ − constant b",
    }.items():
        assert ledht(f"transform {line} -o out.csv")[0] == 0
        assert heading("out.csv") == expected


def test_a_window_crops(ledht):
    save("in.csv", "cm-1,a", INDEX.imag)
    assert ledht("transform in.csv --window 1200 1800 --method dht -o out.csv")[0] == 0
    inside = (X >= 1200) & (X <= 1800)
    out = read_spectra("out.csv")
    np.testing.assert_array_equal(out.axis, X[inside])
    np.testing.assert_allclose(out.values[0], dht(INDEX.imag[inside], axis=X[inside]), atol=1e-12)
    assert "holds 0 of the 201 points" in ledht("transform in.csv --window 1 2 -o out.csv")[1]
