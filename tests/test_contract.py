"""Every kind gives the same numbers and the same warnings from every entry point.

A new kind is picked up from the table. It needs one line in `measured`.
"""

import warnings
from pathlib import Path

import h5py
import numpy as np
import pytest
from test_data_page import check_code, move, pick, upload, warned

from ledht_core import DataWarning, LeDHT, kramers_kronig, raman_from_cars, read_spectra
from ledht_core.kinds import KINDS
from ledht_core.widgets import Dashboard

X = np.linspace(800, 1800, 161)
SHAPES = {"spectrum": (1,), "stack": (3,), "image": (2, 3)}


def measured(kind, count):
    """Return noisy spectra of a kind, with a band that the window cuts, and its options."""
    rng = np.random.default_rng(0)
    strength = rng.uniform(0.5, 1, (count, 1))
    epsilon = 2 + strength * sum(5e4 / (c**2 - X**2 - 50j * X) for c in (1200, 1790))
    index = np.sqrt(epsilon)
    depth = 4e-4 * np.pi * X * index.imag
    anchors = {"anchors": {1000: 1.5}}
    values, options = {
        "hilbert": (index.imag, {}),
        "k": (index.imag, anchors),
        "absorbance": (depth * 2 / np.log(10), {"thickness": 2}),
        "transmittance": (100 * np.exp(-2 * depth), {"thickness": 2}),
        "absorption-coefficient": (1e4 * depth, {"anchors": {16969: 1.5}}),
        "atr": (index.imag, {"crystal": "diamond", "form": "absorbance", "angle": 50, **anchors}),
        "n": (index.real, {}),
        "real-permittivity": (epsilon.real, {}),
        "permittivity": (epsilon.imag, anchors),
        "reflectance": (abs((index - 1) / (index + 1)) ** 2, {}),
        "cars": (1000 * abs(epsilon / 2) ** 2, {"reference": np.full(len(X), 1000.0)}),
    }[kind]
    return values * (1 + rng.normal(0, 0.05, values.shape)), options


def by_library(path, kind, options):
    spectra = read_spectra(path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        if kind == "hilbert":
            values = LeDHT().fit(spectra).transform(spectra, **options)
        elif kind == "cars":
            values = raman_from_cars(spectra, **options).raman
        else:
            values = kramers_kronig(spectra, quantity=kind, **options)
    return values, [str(warning.message) for warning in caught]


def by_command(ledht, path, kind, options):
    declared = KINDS[kind]
    line = f"{declared.command} {path} -o out.npy" + f" --kind {kind}" * (declared.command != kind)
    for name, value in options.items():
        option = declared.options()[name]
        if option.type == "anchors":
            [value] = [f"{x}={known}" for x, known in value.items()]
        elif option.type == "spectra":
            np.savetxt(f"{name}.csv", np.c_[X, value], delimiter=",")
            value = f"{name}.csv"
        line += f" --{option.flag or name} {value}"
    code, printed = ledht(line)
    assert code == 0, printed
    said = [line.partition("ledht: warning: ")[2] for line in printed.splitlines()]
    return np.load("out.npy").reshape(-1, len(X)), list(filter(None, said))


def by_dashboard(ledht, path, kind, options):
    """Work the page's controls. The Python and the command that it shows must agree too."""
    page = Dashboard("Use my data").data
    upload(page.upload, path.name, path.read_bytes())
    move(page.controls.form, kind=kind)
    if page.answer.asks == "sample":
        pick(page.controls.picker, "cell")
    for name, value in options.items():
        declared = KINDS[kind].options()[name].type
        if declared == "spectra":
            np.savetxt(f"{name}.csv", np.c_[X, value], delimiter=",")
            upload(page.controls.uploads[name], f"{name}.csv", Path(f"{name}.csv").read_bytes())
            continue
        if declared == "anchors":
            [value] = [f"{x}={known}" for x, known in value.items()]
        typed = value if declared == "flag" else str(value)
        page.controls.options_of(KINDS[kind]).form.fields[name].control.value = typed
    return check_code(page), warned(page)


def write(values, shape, order):
    if len(shape) == 1:
        header = ",".join(["cm-1", *"pqs"[: len(values)]])
        np.savetxt("in.csv", np.c_[X, values.T][order], delimiter=",", header=header, comments="")
        return Path("in.csv")
    with h5py.File("in.h5", "w") as file:
        file["image"], file["wavenumber"] = values[:, order].reshape(*shape, -1), X[order]
    return Path("in.h5")


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", KINDS)
def test_every_entry_point_agrees(ledht, capsys, kind, shape):
    values, options = measured(kind, np.prod(SHAPES[shape]))
    if shape != "spectrum":
        values[1, 80] = np.nan
    results = []
    for order in (slice(None), slice(None, None, -1)):
        path = write(values, SHAPES[shape], order)
        expected, said = by_library(path, kind, options)
        for found, told in (way(ledht, path, kind, options) for way in (by_command, by_dashboard)):
            np.testing.assert_allclose(found, expected, atol=1e-9)
            assert told == said
        capsys.readouterr()  # What the page's own command printed.
        assert any("NaN at point 80" in warning for warning in said) == (shape != "spectrum")
        assert np.isfinite(expected[0]).all()
        results.append(expected[:, order])
    np.testing.assert_allclose(*results, atol=1e-7)
