"""A heading's factor, prefix, unit or logarithm is applied, or the user is warned."""

import io

import numpy as np
import pytest
from scipy import constants

from ledht_core.base.units import to_wavenumber
from ledht_core.files.reading import Options, read_file

NU = np.linspace(1000, 2000, 21)
#: Values that suit k, absorbance and R alike.
Y = 0.1 + 0.5 / (1 + ((NU - 1500) / 90) ** 2)
HERTZ = 100 * NU * constants.c
LN_10 = np.log(10)
ALPHA = "absorption-coefficient"


def read(heading, *columns, mark="\t", name="f.txt", **options):
    rows = (mark.join(map(repr, row)) for row in np.transpose(columns).tolist())
    content = "\n".join([heading, *rows]).encode()
    return read_file(io.BytesIO(content), name, Options(**options))


def levels(spectra):
    return [finding.level for finding in spectra.findings]


AXES = {
    "Wavenumber (10^4 cm-1)": NU / 1e4,
    "Wavenumber / 10³ cm⁻¹": NU / 1e3,
    "wavenumber [1e3 1/cm]": NU / 1e3,
    "Wavenumber (×1000 cm-1)": NU / 1e3,
    "Wavenumber (x10^3 cm^-1)": NU / 1e3,
    r"$\nu$ ($10^{3}$ cm$^{-1}$)": NU / 1e3,
    "Wavenumber (1000/cm)": NU / 1e3,
    "Wavenumber (m-1)": NU * 100,
    "Wavenumber (1/mm)": NU / 10,
    "1/λ (µm⁻¹)": NU / 1e4,
    "Wavenumber (kK)": NU / 1e3,
    "Wavelength (m)": 1e-2 / NU,
    "wavenumber_10_3_cm_1": NU / 1e3,
    "wavelength_m": 1e-2 / NU,
    "Wavelength / mm": 10 / NU,
    "lambda (cm)": 1 / NU,
    "Wavelength (10^-6 m)": 1e4 / NU,
    "Wavelength (10^2 nm)": 1e5 / NU,
    "Frequency (10^12 Hz)": HERTZ / 1e12,
    "Frequency (PHz)": HERTZ / 1e15,
    "Frequency (mHz)": HERTZ * 1e3,
    "omega (rad/s)": 2 * np.pi * HERTZ,
    "ω (10^15 s-1)": 2 * np.pi * HERTZ / 1e15,
    "Energy (Hartree)": NU * 100 / constants.value("hartree-inverse meter relationship"),
    "log10(Frequency/Hz)": np.log10(HERTZ),
    "Wavenumber\tAbsorbance\n10^3 cm-1": NU / 1e3,
    "Wavelength\tAbsorbance\n(m)": 1e-2 / NU,
}


@pytest.mark.parametrize("heading", AXES, ids=ascii)
def test_an_axis_is_converted_and_its_new_heading_reads_back(heading):
    spectra = read(f"{heading}\tAbs", AXES[heading], Y)
    np.testing.assert_allclose(to_wavenumber(spectra.axis, spectra.unit), NU, rtol=1e-8)
    assert levels(spectra) == ["note"]
    again = read(f"{spectra.axis_name}\tAbs", spectra.axis, Y)
    assert (again.unit, again.axis.tolist()) == (spectra.unit, spectra.axis.tolist())


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Energy (keV)", "keV"),
        ("λ / nm", "nm"),
        ("Wavelength/µm", "um"),
        ("nu_cm_1", "cm-1"),
        ("x1 (nm)", "nm"),
        ("Wavelength_log (nm)", "nm"),
        ("Wavenumber (cm)", "cm-1"),
        ("Wavenumber (vacuum)", "cm-1"),
        ("Raman shift (cm-1) at 532 nm", "cm-1"),
        ("Wavelength (A)", "angstrom"),
        ("Frequency (1/s)", "Hz"),
        ("Position (mm)", None),
        ("x10", None),
    ],
    ids=ascii,
)
def test_an_axis_with_nothing_to_convert_is_left_alone(heading, unit):
    spectra = read(f"{heading}\ta", NU, Y)
    assert (spectra.unit, spectra.axis.tolist(), spectra.findings) == (unit, NU.tolist(), ())


@pytest.mark.parametrize(
    "heading", ["Wavenumber × 10^-3 (cm-1)", "Wavenumber (103 cm-1)"], ids=ascii
)
def test_a_doubtful_factor_on_an_axis_is_applied_with_a_warning(heading):
    spectra = read(f"{heading}\ta", NU / 1e3, Y)
    np.testing.assert_allclose(spectra.axis, NU)
    assert levels(spectra) == ["warning"]


@pytest.mark.parametrize("heading", ["Wavenumber (10? cm?1)", "Wavenumber (rad/m2)", "nm x 2.5"])
def test_an_axis_that_is_not_understood_has_no_unit(heading):
    spectra = read(f"{heading}\ta", NU, Y)
    assert (spectra.unit, levels(spectra)) == (None, ["warning"])


#: What a file holds under each heading, if the quantity is Y in the unit that is given.
VALUES = {
    "Absorbance (mAU)": (Y * 1e3, "absorbance", None),
    "Abs (mOD)": (Y * 1e3, "absorbance", None),
    "DAD1 A [µAU]": (Y * 1e6, "absorbance", None),
    "ABSORBANCE (MAU)": (Y * 1e3, "absorbance", None),
    "Absorbance\uff08mAU\uff09": (Y * 1e3, "absorbance", None),
    "ATTENUATION (DB/CM)": (Y * 10 / LN_10, ALPHA, "cm-1"),
    "mAbs": (Y * 1e3, "absorbance", None),
    "Absorbance ×1000": (Y * 1e3, "absorbance", None),
    "Absorbance (x10^-3)": (Y * 1e3, "absorbance", None),
    "Absorbance / 10⁻³": (Y * 1e3, "absorbance", None),
    "Insertion loss (dB)": (Y * 10, "absorbance", None),
    "Optical depth": (Y * LN_10, "absorbance", None),
    "-ln(T)": (Y * LN_10, "absorbance", None),
    "k × 10^4": (Y * 1e4, "k", None),
    "k*1e3": (Y * 1e3, "k", None),
    "10^3 k": (Y * 1e3, "k", None),
    "k (1e-6)": (Y * 1e6, "k", None),
    "log10(k)": (np.log10(Y), "k", None),
    "eps'' (10^-3)": (Y * 1e3, "permittivity", None),
    "Attenuation (dB/cm)": (Y * 10 / LN_10, ALPHA, "cm-1"),
    "Loss [dB/km]": (Y * 1e6 / LN_10, ALPHA, "cm-1"),
    "Absorption coefficient (dB m-1)": (Y * 10 / LN_10, ALPHA, "m-1"),
    "α (10⁴ cm⁻¹)": (Y / 1e4, ALPHA, "cm-1"),
    "alpha (x10^5 1/m)": (Y / 1e5, ALPHA, "m-1"),
    "Absorbance (1/mm)": (Y / LN_10, ALPHA, "mm-1"),
    "Absorbance per cm": (Y / LN_10, ALPHA, "cm-1"),
    "Decadic absorption coefficient (cm-1)": (Y / LN_10, ALPHA, "cm-1"),
    "log alpha (cm-1)": (np.log10(Y), ALPHA, "cm-1"),
    "Molar absorption coefficient (L mol-1 cm-1)": (Y, ALPHA, "M-1 cm-1"),
    "Molar Extinction (cm-1/M)": (Y, ALPHA, "M-1 cm-1"),
    "ε (10^4 M⁻¹ cm⁻¹)": (Y / 1e4, ALPHA, "M-1 cm-1"),
    "epsilon [L/(mol·cm)]": (Y, ALPHA, "M-1 cm-1"),
    "Extinction coefficient (mM-1 cm-1)": (Y / 1e3, ALPHA, "M-1 cm-1"),
    "Molar absorptivity (m2/mol)": (Y / 10, ALPHA, "M-1 cm-1"),
    "Cross section (cm2/molecule)": (Y * 1e3 * LN_10 / constants.N_A, ALPHA, "M-1 cm-1"),
    "log(1/R)": (-np.log10(Y), "reflectance", None),
    "Log 1/R": (-np.log10(Y), "reflectance", None),
    "-log10(Reflectance)": (-np.log10(Y), "reflectance", None),
    "Absorbance (log 1/R)": (-np.log10(Y), "reflectance", None),
    "log R": (np.log10(Y), "reflectance", None),
    "ln(R)": (np.log(Y), "reflectance", None),
    "1-R": (1 - Y, "reflectance", None),
    "100 − %T": (100 - Y, "transmittance", "%"),
    "Reflectance x 10000": (Y * 1e4, "reflectance", None),
    "Transmission (dB)": (10 * np.log10(Y), "transmittance", None),
}


@pytest.mark.parametrize("heading", VALUES, ids=ascii)
def test_values_are_converted(heading):
    written, quantity, unit = VALUES[heading]
    spectra = read(f"Wavenumber (cm-1)\t{heading}", NU, written)
    assert (spectra.quantity, spectra.value_unit) == (quantity, unit)
    np.testing.assert_allclose(spectra.values[0], Y, rtol=1e-8)
    assert levels(spectra) == ["note"]


@pytest.mark.parametrize(
    ("heading", "quantity"),
    [
        ("Absorbance (1e-5 M)", "absorbance"),
        ("Absorbance 2×10^-5 M", "absorbance"),
        ("Absorbance (10 mg/mL)", "absorbance"),
        ("Absorbance (1 cm)", "absorbance"),
        ("Absorbance (a.u.)", "absorbance"),
        ("Absorbance at 1650 cm-1", "absorbance"),
        ("Absorbance 100", "absorbance"),
        ("Absorbance (100)", "absorbance"),
        ("log(1/T)", "absorbance"),
        ("Reflectance (s)", "reflectance"),
        ("Reflectance Si(100)", "reflectance"),
        ("Transmittance 10 nm", "transmittance"),
        ("Attenuation coefficient (1/cm)", ALPHA),
        ("n Absorbance (mAU)", "n"),
        ("k k ×1000", "k"),
        ("n log(1/R)", "n"),
        ("n std Absorbance (mAU)", None),
        ("PS x100", None),
        ("Sample 1-R", None),
        ("Absorbance 0.1 mg/mL", "absorbance"),
        ("Reflectance [%/100]", "reflectance"),
        ("run 1/10", None),
        ("12/10", None),
        ("log book 3", None),
        ("LG film", None),
        ("LN reflectance", None),
        ("Mau", None),
    ],
    ids=ascii,
)
def test_a_name_is_not_taken_for_a_factor(heading, quantity):
    spectra = read(f"Wavenumber (cm-1)\t{heading}", NU, Y)
    assert (spectra.quantity, spectra.findings) == (quantity, ())
    np.testing.assert_array_equal(spectra.values[0], Y)


@pytest.mark.parametrize(
    "heading",
    [
        "Absorbance ×5",
        "Absorbance (%)",
        "Absorbance (normalized)",
        "Reflectance (a.u.)",
        "Transmittance (ppm)",
        "Absorption coefficient (Np/m)",
        "Mass absorption coefficient (cm2/g)",
        "Extinction coefficient (1/cm)",
        "k (cm-1)",
        "Kubelka-Munk",
        "Absorbance^2",
        "Absorption (%)",
        "Absorptance",
        "log(signal)",
        "film ×1000",
    ],
    ids=ascii,
)
def test_what_is_not_understood_is_a_warning(heading):
    spectra = read(f"Wavenumber (cm-1)\t{heading}", NU, Y)
    assert levels(spectra) == ["warning"]
    assert heading in spectra.findings[0].message
    np.testing.assert_array_equal(spectra.values[0], Y)


@pytest.mark.parametrize("heading", ["k (x 10-3)", "eps2 x 1000"])
def test_a_doubtful_factor_on_values_is_applied_with_a_warning(heading):
    spectra = read(f"nm\t{heading}", NU, 1e3 * Y)
    np.testing.assert_allclose(spectra.values[0], Y)
    assert levels(spectra) == ["warning"]


def test_numbered_headings_keep_their_own_factors():
    spectra = read("nm\tAbsorbance 10\tAbsorbance x100\tAbsorbance x1000", NU, Y, 100 * Y, 1e3 * Y)
    np.testing.assert_allclose(spectra.values, [Y, Y, Y])


def test_a_rising_spectrum_before_its_axis_is_not_the_axis():
    spectra = read("Absorbance\tWavenumber (cm-1)", NU**2 / 1e7, NU)
    np.testing.assert_array_equal([spectra.axis, *spectra.values], [NU, NU**2 / 1e7])


def test_each_column_has_its_own_factor_and_only_the_chosen_are_explained():
    spectra = read("nm\tn\tk (10^-3)", NU, 1 + Y, 1e3 * Y)
    np.testing.assert_allclose([spectra.real_part[0], spectra.values[0]], [1 + Y, Y])
    columns = "nm\tAbsorbance a\tAbsorbance b (mAU)", NU, Y, 1e3 * Y
    np.testing.assert_allclose(read(*columns).values, [Y, Y])
    assert read(*columns, columns=[1]).findings == ()


@pytest.mark.parametrize(
    ("heading", "mark"),
    [
        ("Wavenumber (10^3 cm-1) Absorbance (mAU)", " "),
        ("# Wavenumber [10^3 cm-1] Absorbance x 1000", " "),
        ("Wavenumber,Absorbance\n10^3 cm-1,mAU", ","),
        ("XUNITS;10^3 cm-1\nYUNITS;mAU\nXYDATA", ";"),
    ],
)
def test_factors_count_wherever_a_file_states_them(heading, mark):
    spectra = read(heading, NU / 1e3, Y * 1e3, mark=mark)
    np.testing.assert_allclose([spectra.axis, *spectra.values], [NU, Y])


JCAMP = "##TITLE=film\n##JCAMP-DX=4.24\n{}\n##XUNITS=1/CM\n##YUNITS={}\n##XYPOINTS=(XY..XY)"


@pytest.mark.parametrize(
    ("header", "settings"),
    [
        ("cm-1\tATR absorbance", {"form": "absorbance"}),
        ("cm-1\tATR reflectance", {"form": "R"}),
        ("cm-1\tATR (1-R)", {"form": "1-R"}),
        ("Accessory: UATR, Diamond/ZnSe\ncm-1\t%T", {"form": "R", "crystal": "diamond"}),
        (
            JCAMP.format("##SAMPLING PROCEDURE=ATR,\nGe, 45 deg, 10 reflections", "ABSORBANCE"),
            {"form": "absorbance", "crystal": "germanium", "angle": 45, "bounces": 10},
        ),
        (
            JCAMP.format("##$ACCESSORY=Golden Gate", "TRANSMITTANCE"),
            {"form": "R", "crystal": "diamond"},
        ),
        ("ATR correction: none\ncm-1\tAbsorbance", {}),
        ("File: C:\\ATR\\film.csv\nMatrix: KBr\ncm-1\tAbsorbance", {}),
    ],
    ids=range(8),
)
def test_a_header_that_says_atr(header, settings):
    spectra = read(header, NU, Y) if "##" not in header else read_jcamp(header)
    assert (spectra.quantity, spectra.settings) == ("atr" if settings else "absorbance", settings)
    np.testing.assert_array_equal(spectra.values[0], Y)


def read_jcamp(header):
    rows = "".join(f"{x},{y!r}\n" for x, y in zip(NU, Y.tolist(), strict=True))
    return read_file(io.BytesIO(f"{header}\n{rows}##END=\n".encode()), "f.jdx", Options())


def test_atr_that_was_corrected_or_is_only_in_a_name_is_pointed_out():
    header = JCAMP.format("##SAMPLING PROCEDURE=ATR\n##DATA PROCESSING=ATR corrected", "ABSORBANCE")
    corrected = read_jcamp(header)
    assert (corrected.quantity, levels(corrected)) == ("absorbance", ["warning"])
    named = read("", NU, Y, name="PDMS_ATR_data.txt")
    assert (named.quantity, [finding.code for finding in named.findings]) == (None, ["atr"])
