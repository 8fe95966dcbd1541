"""Learning from a lab's own wide spectra."""

from dataclasses import replace

import numpy as np
import pytest

from ledht_core import DataWarning, InputError, LeDHT, Spectra, kramers_kronig, load
from ledht_core.app.widgets.pages.own_materials import OwnMaterials
from ledht_core.app.widgets.panel import Panel
from ledht_core.datasets.labs import wide_spectra
from ledht_core.study.scores import shape_error

WIDE, X = np.linspace(5, 6000, 3000), np.linspace(700, 1200, 151)
FILMS = wide_spectra("Silicon oxide films")


def oscillators(x, count, seed, mirrored=True):
    """Simulated relatives: ε of a band below the window, one in it and one cut by its top."""
    rng = np.random.default_rng(seed)
    centre = rng.normal([400, 900, 1230], 5, (count, 3))[..., None]
    strength = rng.uniform(0.5, 2, (count, 1)) * rng.normal([600, 30, 60], [12, 1, 2], (count, 3))
    poles = 1 / (centre - x - 40j) + mirrored / (centre + x + 40j)
    return np.sum(strength[..., None] * poles, axis=1)


def gain(model, x, seed=1):
    truth = oscillators(x, 20, seed)
    found = kramers_kronig(truth.imag, x, method=model)
    even = np.linspace(x.min(), x.max(), len(x))
    rival = oscillators(even, 20, seed)
    padded = shape_error(kramers_kronig(rival.imag, even, method="dht-pad"), rival.real)
    return np.median(padded / shape_error(found, truth.real))


EXAMPLES = WIDE, oscillators(WIDE, 6, 0).imag


@pytest.fixture(scope="module")
def own():
    return LeDHT(axis=X, examples=EXAMPLES).fit()


def test_the_score_foretells_the_gain_on_new_relatives(own):
    found = gain(own, X)
    assert found > 100
    assert 0.2 < np.median(own.leave_one_out_.gains) / found < 5
    assert "6 of 6 won" in str(own.leave_one_out_)


def test_the_truth_is_the_analytic_one(own):
    exact = oscillators(X, 6, 0)
    mirror = np.trapezoid(exact.imag[:, None] / (X + X[:, None]), X) / np.pi
    assert shape_error(mirror - own.leave_one_out_.truth, exact.real).max() < 1e-5


def test_a_left_out_example_plays_no_part_in_its_own_result(own):
    others = LeDHT(axis=X, examples=(WIDE, EXAMPLES[1][1:])).fit()._learned()
    f = np.interp(X, WIDE, EXAMPLES[1][0])[None]
    found = others(f) - others.mirror_outside(f)
    assert shape_error(found, own.leave_one_out_.learned[0]) < 1e-9


def test_transform_stays_a_plain_hilbert_transform():
    model = LeDHT(axis=X, examples=(WIDE, oscillators(WIDE, 6, 0, False).imag)).fit()
    exact = oscillators(X, 20, 1, False)
    assert np.median(shape_error(model.transform(exact.imag), -exact.real)) < 1e-3
    np.testing.assert_allclose(model.transform(exact.imag), exact.imag @ model.matrix_, atol=1e-9)


@pytest.mark.parametrize(
    ("x", "form"),
    [
        (X[::-1], "toeplitz"),
        (1 / np.linspace(1 / 700, 1 / 1200, 151), "auto"),
        (np.r_[np.arange(700, 1000, 2.0), np.arange(1000, 1201, 5.0)], "auto"),
    ],
)
def test_any_axis_and_form(x, form):
    assert gain(LeDHT(axis=x, examples=EXAMPLES, form=form).fit(), x) > 100


def test_units_quantities_and_axes_may_differ(own):
    def spectra(k, axis, unit, quantity="k"):
        return Spectra(axis, k, ["a"] * len(k), "x", unit, quantity=quantity)

    k = EXAMPLES[1].copy()
    k[0, -100:] = np.nan
    examples = [
        spectra(k[:2], 1e7 / WIDE, "nm"),
        spectra(k[2:4], WIDE / 8065.543937, "eV"),
        spectra(0.01 * k[4:] * WIDE, WIDE, "cm-1", "absorbance"),
    ]
    f = oscillators(X, 3, 1).imag
    model = LeDHT(examples=examples).fit(spectra(f, 1e4 / X, "um"))
    found = kramers_kronig(f, 1e4 / X, unit="um", method=model)
    assert shape_error(found, kramers_kronig(f, X, method=own)).max() < 1e-8


@pytest.mark.parametrize("noise", [0, 1e-3])
@pytest.mark.filterwarnings("ignore:[12] of 200 spectra.*unlike the examples")
def test_error_bars_cover_and_are_not_idle(own, noise):
    exact = oscillators(X, 200, 2)
    k = exact.imag + noise * np.random.default_rng(0).normal(size=exact.shape)
    found, std = kramers_kronig(k, X, method=own, return_std=True)
    error = found - exact.real - np.mean(found - exact.real, axis=1, keepdims=True)
    assert np.mean(np.abs(error) < 2 * std) > 0.9
    assert np.median(std) < 3 * error.std()
    anchored = kramers_kronig(k[0], X, method=own, anchors={X[70]: exact.real[0, 70]})
    assert anchored[70] == pytest.approx(exact.real[0, 70])


def test_a_stranger_gets_a_warning(own):
    with pytest.warns(DataWarning, match="unlike the examples"):
        own.transform(np.exp(-(((X - 760) / 15) ** 2)) + np.exp(-(((X - 1100) / 15) ** 2)) + 1)


def test_a_measured_film_against_its_published_n():
    x = np.linspace(850, 1150, 151)
    model = LeDHT(axis=x, examples=FILMS[:3] + FILMS[4:]).fit()
    n, k = (np.interp(x, FILMS[3].axis, rows[0]) for rows in (FILMS[3].real_part, FILMS[3].values))
    errors = [shape_error(kramers_kronig(k, x, method=m), n) for m in (model, "dht-pad")]
    assert errors[1] > 20 * errors[0]


def test_examples_that_teach_nothing_are_said_not_to_help():
    rng = np.random.default_rng(0)
    centres = rng.uniform(850, 1050, (30, 1))
    k = np.exp(-(((WIDE - centres) / 20) ** 2))
    k += rng.normal(size=(30, 1)) * np.exp(-(((WIDE - 1400) / 50) ** 2))
    score = LeDHT(axis=X, examples=(WIDE, k)).fit().leave_one_out_
    assert len(score.gains) == 30
    assert "did not help" in str(score)


@pytest.mark.parametrize(
    ("examples", "message"),
    [
        (EXAMPLES[1], "need their axis"),
        ("wide.csv", "need their axis"),
        ([], "from 2 to 200"),
        (FILMS[0], "from 2 to 200"),
        ((WIDE, np.ones((201, 3000))), "from 2 to 200"),
        ((WIDE[1:], EXAMPLES[1]), "2999 points"),
        ((WIDE + 800, EXAMPLES[1]), "'example 1' runs from 805"),
        ((X, np.eye(151)), "reach beyond"),
        ((WIDE, np.ones((2, 3000))), "is flat"),
        ((WIDE, np.full((2, 3000), np.nan)), "no numbers"),
        ([replace(film, unit="nm") for film in FILMS], "Wavelengths become"),
        ([replace(film, quantity="transmittance") for film in FILMS], "is transmittance"),
    ],
)
def test_unusable_examples_are_explained(examples, message):
    with pytest.raises(InputError, match=message):
        LeDHT(axis=X, examples=examples).fit()


def table(x, rows, heading="Wavenumber (cm-1)"):
    lines = [",".join([heading, *(f"<b>{k}</b>" for k in range(len(rows)))])]
    return "\n".join(lines + [",".join(map(str, row)) for row in np.vstack([x, rows]).T])


def test_from_the_command_line(ledht, own, tmp_path):
    exact = oscillators(X, 1, 1)
    (tmp_path / "a.csv").write_text(table(WIDE, EXAMPLES[1][:3]))
    (tmp_path / "b.csv").write_text(table(1e4 / WIDE, EXAMPLES[1][3:], "x"))
    (tmp_path / "new.csv").write_text(table(1e7 / X, exact.imag, "Wavelength (nm)"))
    code, said = ledht("train default --examples a.csv b.csv --unit um --axis new.csv -o m.npz")
    assert (code, str(own.leave_one_out_) in said) == (0, True)
    assert ledht("transform new.csv --kind k --model m.npz -o n.npy")[0] == 0
    assert shape_error(np.load("n.npy").ravel(), exact.real[0]) < 1e-3
    assert ledht("report m.npz -o report.html")[0] == 0
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "On examples left out of training" in report
    assert "on 6 of 6" in report
    assert "<b>0</b>" not in report
    assert ledht("train auto --examples a.csv --window 700 1200 --points 64 -o m.npz")[0] == 0
    np.testing.assert_allclose(load("m.npz").axis_, np.linspace(700, 1200, 64))
    assert "give the narrow window" in ledht("train default --examples a.csv -o m.npz")[1]
    assert "go with --examples" in ledht("train default --window 1 2 -o m.npz")[1]


def test_the_panel_shows_nothing_that_outlives_its_files():
    view = OwnMaterials(Panel("test"))
    assert "beats DHT-Pad on 6 of 6" in view.update()
    view.add("one.csv", table(WIDE, EXAMPLES[1][:1]).encode())
    assert "from 2 to 200" in view.said.value
    with pytest.raises(InputError, match="no model"):
        view.downloads["Model"].make()
    view.form.fields["low"].control.value = 700
    view.form.fields["high"].control.value = 1200
    view.add("<i>more.csv", table(WIDE, EXAMPLES[1][1:3]).encode())
    assert "beats DHT-Pad on 3 of 3" in view.said.value
    assert "<i>" not in view.said.value
    assert b"beats DHT-Pad on 3 of 3" in view.downloads["Report"].make()[1]
    view.form.fields["lab"].control.value = "Alcohols"
    assert view.model.leave_one_out_.names[1] == "ethanol"
